"""Joins results that stand side by side, such as blocks or partitions, into one mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.sites import ElementBlock, Sites
from fepost.readers.results import Field, Results

# The names of the sets that all of a block's cells are in, the outermost first, and the block.
Block = tuple[tuple[str, ...], Results]


def join_blocks(blocks: Sequence[Block]) -> Results:
    """One result of blocks that have the same steps. A field covers the cells of the blocks that have it."""
    members = [member for _, member in blocks]
    first = members[0]
    for member in members:
        if member.steps != first.steps:
            raise InputError(
                f"{member.name} has other steps than {first.name}, though both are parts of one model. "
                "Check that the solver finished, and that both come from the same run."
            )
    if len(blocks) == 1 and not blocks[0][0]:
        return first
    labels = [names[-1] if names else f"block {number}" for number, (names, _) in enumerate(blocks, 1)]
    checks = [
        check if len(blocks) == 1 else check.within(f"In {label}")
        for label, member in zip(labels, members, strict=True)
        for check in member.checks
    ]
    return replace(
        first,
        paths=tuple(dict.fromkeys(path for member in members for path in member.paths)),
        mesh=_mesh(blocks),
        fields=_fields(members, labels),
        checks=tuple(checks),
    )


def _starts(counts: Sequence[int]) -> list[int]:
    return np.cumsum([0, *counts]).tolist()


def _mesh(blocks: Sequence[Block]) -> Mesh:
    meshes = [member.mesh for _, member in blocks]
    first_points = _starts([len(mesh.points) for mesh in meshes])
    return Mesh(
        np.vstack([mesh.points for mesh in meshes]),
        np.concatenate([mesh.cell_types for mesh in meshes]),
        np.append(0, np.cumsum(np.concatenate([np.diff(mesh.offsets) for mesh in meshes]))),
        np.concatenate([mesh.connectivity + start for mesh, start in zip(meshes, first_points, strict=False)]),
        _ids([mesh.point_ids for mesh in meshes]),
        _ids([mesh.cell_ids for mesh in meshes]),
        _cell_sets(blocks),
        _per_cell(meshes, "material_ids", 0),
        _per_cell(meshes, "idealisations", int(Idealisation.UNKNOWN)),
        _per_cell(meshes, "thickness", np.nan),
        _node_sets(meshes, first_points),
        _per_cell(meshes, "element_names", ""),
        _per_cell(meshes, "one_point", False),
        _per_cell(meshes, "auxiliary", False),
    )


def _ids(lists: list[Integers]) -> Integers:
    """Solver ids stay. Ids that only count from 0 count on through the blocks."""
    pairs = zip(lists, _starts([len(each) for each in lists]), strict=False)
    return np.concatenate([ids + start if np.array_equal(ids, np.arange(len(ids))) else ids for ids, start in pairs])


def _per_cell(meshes: Sequence[Mesh], name: str, absent: float | str) -> Any:
    if all(getattr(mesh, name) is None for mesh in meshes):
        return None
    given = [(getattr(mesh, name), len(mesh.cell_types)) for mesh in meshes]
    return np.concatenate([np.full(count, absent) if values is None else values for values, count in given])


def _cell_sets(blocks: Sequence[Block]) -> dict[str, Integers]:
    sets: dict[str, list[Integers]] = {}
    start = 0
    for names, member in blocks:
        count = len(member.mesh.cell_types)
        for name, cells in {**member.mesh.cell_sets, **dict.fromkeys(names, np.arange(count))}.items():
            sets.setdefault(name, []).append(cells + start)
        start += count
    return {name: np.concatenate(cells) for name, cells in sets.items()}


def _node_sets(meshes: Sequence[Mesh], starts: Sequence[int]) -> dict[str, Integers]:
    sets: dict[str, list[Integers]] = {}
    for mesh, start in zip(meshes, starts, strict=False):
        for name, nodes in mesh.node_sets.items():
            sets.setdefault(name, []).append(nodes + start)
    return {name: np.concatenate(nodes) for name, nodes in sets.items()}


def _fields(members: Sequence[Results], labels: Sequence[str]) -> tuple[Field, ...]:
    groups: dict[tuple[Any, ...], dict[int, Field]] = {}
    for index, member in enumerate(members):
        for field in member.fields:
            groups.setdefault((field.name, field.sites.location, field.layout), {})[index] = field
    names = [key[:2] for key in groups]
    shared: dict[tuple[tuple[int, int], ...], tuple[Sites, list[int]]] = {}
    joined = []
    for key, parts in groups.items():
        places = tuple((index, id(field.sites)) for index, field in parts.items())
        if places not in shared:
            shared[places] = _sites(members, {index: field.sites for index, field in parts.items()})
        sites, starts = shared[places]
        index, first = next(iter(parts.items()))
        listed = [field.steps for field in parts.values() if field.steps is not None]
        joined.append(
            replace(
                first,
                # Blocks that give one name to different components hold different fields.
                name=first.name if names.count(key[:2]) == 1 else f"{first.name} in {labels[index]}",
                sites=sites,
                load=partial(_load, sites.count, [(starts[index], field) for index, field in parts.items()]),
                steps=set().union(*listed) if len(listed) == len(parts) else None,
            )
        )
    return tuple(joined)


def _sites(members: Sequence[Results], parts: dict[int, Sites]) -> tuple[Sites, list[int]]:
    """The joined sites, and each block's first row."""
    location = next(iter(parts.values())).location
    cells = [len(member.mesh.cell_types) for member in members]
    points = [len(member.mesh.points) for member in members]
    unfilled = {"nodes": points, "cells": cells}.get(location, [0] * len(members))
    rows = _starts([parts[index].count if index in parts else count for index, count in enumerate(unfilled)])
    first_cells = _starts(cells)
    moved = [
        replace(each, cells=each.cells + first_cells[index], sites=each.sites + rows[index])
        for index, sites in parts.items()
        for each in sites.element_blocks
    ]
    return Sites(location, rows[-1], tuple(_merged(moved))), rows


def _merged(element_blocks: Sequence[ElementBlock]) -> Iterator[ElementBlock]:
    """Element blocks of one kind become one, so that they stay few."""
    kinds: dict[tuple[Any, ...], list[ElementBlock]] = {}
    for each in element_blocks:
        places = None if each.natural is None else each.natural.tobytes()
        kinds.setdefault((each.cell_type, each.sites.shape[1], places), []).append(each)
    for alike in kinds.values():
        cells = np.concatenate([each.cells for each in alike])
        yield replace(alike[0], cells=cells, sites=np.vstack([each.sites for each in alike]))


def _load(count: int, parts: Sequence[tuple[int, Field]], step: int) -> Floats:
    loaded = [(start, field.load(step)) for start, field in parts if field.steps is None or step in field.steps]
    dtype = np.result_type(np.float32, *{values.dtype for _, values in loaded})
    joined = np.full((count, parts[0][1].width), np.nan, dtype)
    for start, values in loaded:
        joined[start : start + len(values)] = values
    return joined

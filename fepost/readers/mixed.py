"""Makes one field of several, so that each cell of a mixed model has the best values that the file holds for it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost.mesh.cells import SHAPES
from fepost.mesh.incidence import lying_on
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.sites import ElementBlock, Location, Sites
from fepost.readers.names import axes_of, is_second_choice
from fepost.readers.results import Field

JOINER = "+"
# Where one quantity is stored in several places, the first of these is read.
_BEST_FIRST: tuple[Location, ...] = ("element_nodes", "nodes", "gauss_points", "cells")

# For each column of the joined field, the column of a part that holds it, or None where it is zero.
Columns = list[int | None]


def is_solid(block: ElementBlock) -> bool:
    return SHAPES[block.cell_type].family.dimension == 3


def covers_solids(field: Field) -> bool:
    return any(map(is_solid, field.sites.element_blocks))


def has_both_faces(block: ElementBlock) -> bool:
    return not is_solid(block) and block.natural is not None and bool(np.ptp(block.natural[:, 2]))


def place_rank(field: Field) -> tuple[int, bool]:
    """Lower is better."""
    return _BEST_FIRST.index(field.sites.location), is_second_choice(field.name)


def cells_of(mesh: Mesh, field: Field) -> Mask:
    covered = np.zeros(len(mesh.cell_types), dtype=bool)
    for block in field.sites.element_blocks:
        covered[block.cells] = True
    return covered


def skins_of(mesh: Mesh, cells: Mask) -> Mask:
    """Those of the cells that are faces of solids, and that the file does not call shells."""
    flat = cells & (mesh.dimensions == 2)
    if mesh.idealisations is not None:
        flat &= mesh.idealisations == Idealisation.UNKNOWN
    return lying_on(mesh, flat, mesh.dimensions == 3)


def can_complete(main: Field, other: Field) -> bool:
    """Whether the other field has the main one's steps, and components that can be put in its columns."""
    has_steps = other.steps is None or (main.steps is not None and set(main.steps) <= set(other.steps))
    has_parts = main.load_imaginary is None or other.load_imaginary is not None
    return has_steps and has_parts and _columns(main, other) is not None


def completed(mesh: Mesh, main: Field, others: Sequence[Field]) -> Field:
    """The main field, with the values of others in the cells that it lacks or where theirs are better."""
    fields = [main, *(each for each in others if each is not main and can_complete(main, each))]
    if len(fields) == 1:
        return main
    shares = _shares(mesh, fields)
    if list(shares) == [main] or not shares:
        return main
    element_blocks, count = [], 0
    for field, blocks in shares.items():
        element_blocks += [replace(block, sites=block.sites + count) for block in blocks]
        count += field.sites.count
    location = max((field.sites.location for field in shares), key=_BEST_FIRST.index)
    is_averaged = any(field.sites.is_averaged or field.sites.location == "nodes" for field in shares)
    columns = [_columns(main, field) or [] for field in shares]
    imaginary = [field.load_imaginary for field in shares if field.load_imaginary]
    return replace(
        main,
        name=JOINER.join(dict.fromkeys(field.name for field in shares)),
        sites=Sites("element_nodes" if location == "nodes" else location, count, tuple(element_blocks), is_averaged),
        load=partial(_load, [field.load for field in shares], columns),
        load_imaginary=partial(_load, imaginary, columns) if main.load_imaginary else None,
    )


def _shares(mesh: Mesh, fields: Sequence[Field]) -> dict[Field, list[ElementBlock]]:
    """The cells that each field serves best. A shell's two faces count for more than the place of its values."""
    offers = [(field, block) for field in fields for block in field.sites.element_blocks]
    offers.sort(key=lambda offer: (not is_solid(offer[1]) and not has_both_faces(offer[1]), place_rank(offer[0])))
    free = np.ones(len(mesh.cell_types), dtype=bool)
    shares: dict[Field, list[ElementBlock]] = {field: [] for field in fields}
    for field, block in offers:
        wanted = np.zeros_like(free)
        wanted[block.cells] = free[block.cells]
        if field is not fields[0] and not has_both_faces(block):
            wanted &= ~skins_of(mesh, wanted)  # any nodal field covers them
        if wanted.any():
            shares[field].append(block.keep(wanted))
            free &= ~wanted
    return {field: blocks for field, blocks in shares.items() if blocks}


def _columns(main: Field, other: Field) -> Columns | None:
    if main.layout == other.layout:
        return list(range(main.width))
    wanted, held = _axes(main), _axes(other)
    fits = {"xx", "yy", "xy"} <= set(held) and set(held) - {None} <= set(wanted)
    is_whole = not covers_solids(other) or set(wanted) - {None} <= set(held)
    if not fits or not is_whole or main.engineering_shear != other.engineering_shear:
        return None
    return [held.index(axes) if axes and axes in held else None for axes in wanted]


def _axes(field: Field) -> list[str | None]:
    named = [axes and "".join(sorted(axes)) for axes in axes_of(field.components or field.usual_order or ())]
    return named + [None] * (field.width - len(named))


def _load(loaders: Sequence[Callable[[int], Floats]], columns: Sequence[Columns], step: int) -> Floats:
    parts = []
    for load, own in zip(loaders, columns, strict=True):
        values = load(step)
        parts.append(np.column_stack([np.zeros(len(values)) if each is None else values[:, each] for each in own]))
    return np.vstack(parts)

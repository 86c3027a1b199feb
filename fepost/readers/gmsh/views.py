"""The data sections of a .msh file. Those of one name are a view, which becomes a field."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock, Location, Sites, sites_at_cells, sites_at_nodes
from fepost.readers.gmsh.elements import TYPES
from fepost.readers.gmsh.mesh import GmshMesh
from fepost.readers.gmsh.schemes import is_nodal
from fepost.readers.gmsh.sections import MshFile, Numbers, Section, faults_in
from fepost.readers.ragged import gather, record_starts, whole_numbers
from fepost.readers.results import Field

LOCATIONS: dict[str, Location] = {"NodeData": "nodes", "ElementData": "cells", "ElementNodeData": "element_nodes"}
_LONGEST_HEADER = 16384


@dataclass(frozen=True)
class Data:
    """One section's header. `section` spans only its values."""

    name: str
    scheme: str
    index: int
    time: float
    width: int
    count: int
    section: Section


def read_header(file: MshFile, section: Section) -> Data:
    lines = io.BytesIO(file.content(section, _LONGEST_HEADER))

    def tags() -> list[str]:
        count = min(int(lines.readline()), _LONGEST_HEADER)
        return [lines.readline().decode(errors="replace").strip().strip('"') for _ in range(count)]

    with faults_in(file.path, section.name):
        name, scheme, *_ = *tags(), "", ""
        time = float([*tags(), "0"][0])
        index, width, count, *_ = map(int, tags())
        values = replace(section, start=section.start + lines.tell())
        if not math.isfinite(time):
            raise ValueError("a time is not a number")
        if not 0 < width <= 81 or not 0 <= count * width <= values.end - values.start:
            raise ValueError(f"'{name}' announces {count} rows of {width} values, which it cannot hold")
    return Data(name or section.name, scheme, index, time, width, count, values)


@dataclass(frozen=True, eq=False)
class _Values:
    """One step. Node or cell `owners[i]` has `counts[i]` rows, one after the other."""

    owners: Integers
    counts: Integers
    rows: Floats

    def per_owner(self, values: Integers, total: int) -> Integers:
        spread = np.zeros(total, np.int64)
        spread[self.owners] = values
        return spread


def field_of(file: MshFile, model: GmshMesh, steps: Mapping[int, Sequence[Data]]) -> Field:
    """A view. Its fullest step settles which nodes or cells it covers; what another step lacks is NaN."""
    fullest = max(steps.values(), key=lambda parts: sum(part.count for part in parts))
    first, mesh = fullest[0], model.mesh
    location = LOCATIONS[first.section.name]
    values = _read_step(file, model, tuple(fullest))
    counts = values.per_owner(values.counts, len(mesh.points if location == "nodes" else mesh.cell_types))
    refusal = None
    if location == "element_nodes":
        starts = np.cumsum(counts) - counts
        sites, refusal = _element_nodes(file, model, first, counts, starts)
    else:
        starts = np.arange(len(counts))
        sites = (sites_at_nodes if location == "nodes" else sites_at_cells)(mesh, counts > 0)

    def load(step: int) -> Floats:
        if refusal:
            raise InputError(refusal)
        file.stamp.require_unchanged()
        found = _read_step(file, model, tuple(steps[step]))
        if not np.array_equal(counts[found.owners], found.counts):
            raise InputError(
                f"In step {step} of {file.path}, {first.name} covers other nodes or elements than in the rest. "
                "Write every step with the same output request."
            )
        table = np.full((sites.count, first.width), np.nan)
        table[gather(np.arange(sites.count), starts[found.owners], found.counts)[1]] = found.rows
        return table

    return Field(first.name, sites, first.width, load, steps=tuple(steps))


def _element_nodes(
    file: MshFile, model: GmshMesh, data: Data, counts: Integers, starts: Integers
) -> tuple[Sites, str | None]:
    """The sites, and why the values cannot be used if they are not those at the nodes or the corners."""
    element_blocks, refusal = [], None
    for number in np.unique(model.types[counts > 0]):
        kind, of_type = TYPES[number], (model.types == number) & (counts > 0)
        for count in np.unique(counts[of_type]).tolist() if kind.cell_type in SHAPES else ():
            shape, cells = SHAPES[kind.cell_type], np.flatnonzero(of_type & (counts == count))
            order = np.array(kind.order[:count])
            natural = shape.nodes[: len(order)]
            fits = count in (kind.count, len(shape.family.corners))
            if fits and is_nodal(file, data.scheme, shape.family, natural[np.argsort(order)]):
                element_blocks.append(ElementBlock(kind.cell_type, cells, starts[cells, None] + order, natural))
            else:
                refusal = (
                    f"The {count} values an element of {data.name} in {file.path} are not those at the element's "
                    "nodes: the view has an interpolation of its own. Write it at the nodes of the mesh."
                )
    return Sites("element_nodes", int(counts.sum()), tuple(element_blocks)), refusal


@lru_cache(maxsize=1)  # a lone step is read for its sites, its symmetry and its values
def _read_step(file: MshFile, model: GmshMesh, parts: tuple[Data, ...]) -> _Values:
    """The sections of one step, of which each partition may write one."""
    name, kind = parts[0].name, parts[0].section.name
    with faults_in(file.path, kind):
        ids, counts, rows = map(np.concatenate, zip(*map(partial(_read_section, file), parts), strict=True))
        owners = (model.nodes if kind == "NodeData" else model.elements).find(ids)
        if (owners < 0).any():
            raise ValueError(f"'{name}' names the id {ids[owners.argmin()]}, which the mesh lacks")
    owners = owners if kind == "NodeData" else model.cell_of[owners]
    if np.bincount(owners).max(initial=0) > 1:
        # Partitions repeat the nodes on their seams. That is harmless if they agree.
        _, firsts, inverse = np.unique(owners, return_index=True, return_inverse=True)
        again, starts = firsts[inverse], np.cumsum(counts) - counts
        if not np.array_equal(gather(rows, starts[again], counts[again])[1], rows, equal_nan=True):
            raise InputError(
                f"{file.path} gives {name} twice at the time {parts[0].time:g}, with different values. "
                "Give each step its own number, and each view its own name."
            )
    return _Values(owners, counts, rows)


def _read_section(file: MshFile, data: Data) -> tuple[Integers, Integers, Floats]:
    numbers = Numbers(file, file.content(data.section))
    if data.section.name != "ElementNodeData":
        ids, rows = numbers.rows(data.count, data.width)
        numbers.finish()
        return ids, np.ones(len(ids), np.int64), rows
    values, words = numbers.rest(), data.width * (2 if file.is_binary else 1)
    numbers.finish()
    heads = record_starts(values, lambda view, at: 2 + view[at + 1] * words if view[at + 1] > 0 else 0)
    if len(heads) != data.count:
        raise ValueError(f"{data.count} elements are announced, and {len(heads)} follow")
    counts = whole_numbers(values[heads + 1])
    is_value = np.ones(len(values), bool)
    is_value[heads] = is_value[heads + 1] = False
    return whole_numbers(values[heads]), counts, values[is_value].view("<f8").reshape(-1, data.width)

"""From Ansys's elements to cells. Node orders and key options are those of the Mechanical APDL Element Reference."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.files import damaged
from fepost.readers.ids import IdIndex

BRICKS = {5, 45, 46, 62, 64, 65, 95, 164, 185, 186, 190, 191, 215, 216, 225, 226}
TETRAHEDRA = {92, 98, 168, 187, 217, 227, 285}
PLANES = {2, 42, 82, 182, 183, 222, 223}
SHELLS = {28, 41, 43, 63, 91, 93, 99, 143, 163, 181, 281}
SECTION_SHELLS = {181, 281}
# Those whose records are known, and whose first four real constants are the thickness at the corners.
READ_SHELLS = {43, 63, 93, 143, *SECTION_SHELLS}
_LAYERED = {46, 91, 99, 191}
BEAMS = {3, 4, 23, 24, 44, 54, 188, 189}
# Surface-effect, contact, target and meshing elements: no part of the body.
_SKINS = {*range(151, 157), 159, *range(169, 179), 200, 201, 251, 252}
# Masses, springs, gaps, joints, pretension, gaskets and glue: they carry no stress of the part either.
_CONNECTORS = {12, 14, 21, 27, 37, 39, 40, 52, 71, 179, 184, *range(192, 196), *range(202, 206), 214, 250}
_AUXILIARY = [*_SKINS, *_CONNECTORS]
_PREFIXES = {"SOLID": BRICKS | TETRAHEDRA, "PLANE": PLANES, "SHELL": SHELLS, "BEAM": BEAMS}
# The KEYOPT, and its values, that give a linear element uniform reduced integration.
_ONE_POINT = {45: (2, (1,)), 185: (2, (1,)), 182: (1, (1,)), 164: (1, (0, 1)), 181: (3, (0,))}
_BY_KEYOPT_3 = {
    **dict.fromkeys((0, 3), Idealisation.PLANE_STRESS),
    **dict.fromkeys((1, 6), Idealisation.AXISYMMETRIC),
    **dict.fromkeys((2, 5), Idealisation.PLANE_STRAIN),
}
# An element's record starts with ten attributes, and its nodes follow.
_MATERIAL, _TYPE, _CONSTANTS, _SECTION, _FRAME, ELEMENT_ID, _NODES = 0, 1, 2, 3, 4, 8, 10


@dataclass(frozen=True)
class _Form:
    """A shape of an element. `corners` gives, for each of Ansys's corners, the cell's corner that it falls on."""

    linear: CellType
    quadratic: CellType
    corners: tuple[int, ...]
    middles: tuple[int, ...]

    def fits(self, nodes: Integers) -> Mask:
        firsts = [self.corners.index(corner) for corner in self.corners]
        return (nodes[:, : len(firsts)] == nodes[:, firsts]).all(axis=1)


# The most collapsed form comes first.
_BRICK = (
    _Form(CellType.TETRA, CellType.TETRA10, (0, 1, 2, 2, 3, 3, 3, 3), (8, 9, 11, 16, 17, 18)),
    _Form(CellType.PYRAMID, CellType.PYRAMID13, (0, 1, 2, 3, 4, 4, 4, 4), (8, 9, 10, 11, 16, 17, 18, 19)),
    _Form(CellType.WEDGE, CellType.WEDGE15, (0, 1, 2, 2, 3, 4, 5, 5), (8, 9, 11, 12, 13, 15, 16, 17, 18)),
    _Form(CellType.HEXAHEDRON, CellType.HEXAHEDRON20, tuple(range(8)), tuple(range(8, 20))),
)
_TETRAHEDRON = (_Form(CellType.TETRA, CellType.TETRA10, (0, 1, 2, 3), (4, 5, 6, 7, 8, 9)),)
_QUAD = (
    _Form(CellType.TRIANGLE, CellType.TRIANGLE6, (0, 1, 2, 2), (4, 5, 7)),
    _Form(CellType.QUAD, CellType.QUAD8, (0, 1, 2, 3), (4, 5, 6, 7)),
)
_TRIANGLE = (_Form(CellType.TRIANGLE, CellType.TRIANGLE6, (0, 1, 2), (3, 4, 5)),)


@dataclass(frozen=True, eq=False)
class Group:
    """Cells of one element type and shape. `natural` has a row for each corner of Ansys's, repeated ones too."""

    number: int
    cell_type: int
    cells: Integers
    nodes: Integers
    natural: Floats
    idealisation: Idealisation = Idealisation.UNKNOWN
    is_layered: bool = False


@dataclass(frozen=True, eq=False)
class Elements:
    """The mesh, and for each cell its element number (186 for SOLID186), whether it has an ESYS, and the numbers of
    its section and its set of real constants."""

    mesh: Mesh
    groups: list[Group]
    numbers: Integers
    has_frame: Mask
    sections: Integers
    constants: Integers

    def auxiliary(self) -> Mask:
        return np.isin(self.numbers, _AUXILIARY)

    def others(self) -> Mask:
        """The cells, such as beams, that may carry load and are of no type that is read."""
        return ~np.isin(self.numbers, [*BRICKS, *TETRAHEDRA, *PLANES, *READ_SHELLS, *_AUXILIARY])


def build_elements(path: Path, model: dict[str, Any]) -> Elements:
    """The cells in the file's order. An element that is no solid, plane or shell becomes an empty cell."""
    records, starts = model["elements"].astype(np.int64), model["starts"][:-1].astype(np.int64)
    counts = np.diff(model["starts"]) - _NODES
    if (counts < 0).any() or not np.isin(records[starts + _TYPE], list(model["types"])).all():
        raise damaged(path, "an element has no type")
    point_ids, cell_ids = model["point_ids"].astype(np.int64), records[starts + ELEMENT_ID]
    index, numbers = IdIndex(point_ids), np.zeros(len(starts), dtype=np.int64)
    groups: list[Group] = []
    one_point = np.zeros(len(starts), dtype=bool)
    for key, (number, options, stress_nodes) in model["types"].items():
        cells = np.flatnonzero(records[starts + _TYPE] == key)
        numbers[cells] = number
        if number in _ONE_POINT:
            keyopt, values = _ONE_POINT[number]
            one_point[cells] = options[keyopt - 1] in values
        if not (forms := _forms(number, stress_nodes)) or not cells.size:
            continue
        columns = np.arange(max(forms[-1].middles) + 1)
        ids = np.where(
            columns < counts[cells, None], records.take(starts[cells, None] + _NODES + columns, mode="clip"), 0
        )
        nodes = np.where(ids == 0, -1, index.find(ids))
        if ((nodes < 0) & ((ids != 0) | (columns < len(forms[-1].corners)))).any():
            raise damaged(path, "an element names a node that the file lacks")
        idealisation = Idealisation.SHELL if number in SHELLS else Idealisation.UNKNOWN
        if number in PLANES:
            idealisation = _BY_KEYOPT_3.get(options[2], Idealisation.UNKNOWN)
        is_layered = number in _LAYERED or (number in (185, 186) and options[2] == 1)
        groups += [Group(number, *each, idealisation, is_layered) for each in _by_shape(forms, cells, nodes)]
    points, groups = _with_dropped_nodes(model["points"], groups)
    point_ids = np.append(point_ids, point_ids.max(initial=0) + 1 + np.arange(len(points) - len(point_ids)))

    cell_types, idealisations = np.zeros((2, len(starts)), dtype=np.uint8)
    sizes = np.zeros(len(starts), dtype=np.int64)
    for group in groups:
        cell_types[group.cells], idealisations[group.cells] = group.cell_type, group.idealisation
        sizes[group.cells] = group.nodes.shape[1]
    offsets = np.append(0, np.cumsum(sizes))
    connectivity = np.empty(offsets[-1], dtype=np.int64)
    for group in groups:
        connectivity[offsets[group.cells, None] + np.arange(group.nodes.shape[1])] = group.nodes
    sets = {name: np.flatnonzero(np.isin(cell_ids, ids)) for name, ids in model["components"].items()}
    materials = records[starts + _MATERIAL]
    mesh = Mesh(points, cell_types, offsets, connectivity, point_ids, cell_ids, sets, materials, idealisations)
    distinct, of_cell = np.unique(numbers, return_inverse=True)
    mesh = replace(
        mesh,
        node_sets={name: np.flatnonzero(np.isin(point_ids, ids)) for name, ids in model["node_components"].items()},
        element_names=np.array([_name(number) for number in distinct], dtype=str)[of_cell],
        one_point=one_point | (cell_types == CellType.TETRA),
        auxiliary=np.isin(numbers, _AUXILIARY),
    )
    return Elements(
        mesh, groups, numbers, records[starts + _FRAME] != 0, records[starts + _SECTION], records[starts + _CONSTANTS]
    )


def _name(number: int) -> str:
    return next((f"{prefix}{number}" for prefix, numbers in _PREFIXES.items() if number in numbers), f"type {number}")


def _forms(number: int, stress_nodes: int) -> tuple[_Form, ...]:
    if number in PLANES:
        return _TRIANGLE if stress_nodes == 3 else _QUAD
    if number in BRICKS:
        return _BRICK
    if number in TETRAHEDRA:
        return _TETRAHEDRON
    return _QUAD if number in SHELLS else ()


def _by_shape(
    forms: tuple[_Form, ...], cells: Integers, nodes: Integers
) -> Iterator[tuple[int, Integers, Integers, Floats]]:
    left = np.ones(len(cells), dtype=bool)
    for form in forms:
        fits = left & form.fits(nodes)
        left &= ~fits
        corners = [form.corners.index(corner) for corner in sorted(set(form.corners))]
        curved = (nodes[:, form.middles] >= 0).any(axis=1)
        natural = SHAPES[form.linear].nodes[list(form.corners)]
        for cell_type, chosen, columns in (
            (form.linear, fits & ~curved, corners),
            (form.quadratic, fits & curved, [*corners, *form.middles]),
        ):
            if chosen.any():
                yield cell_type, cells[chosen], nodes[chosen][:, columns], natural


def _edges(cell_type: int) -> Integers:
    """The two corners (nodes, 2) between which each node of a quadratic cell lies. A corner's row is not used."""
    shape = SHAPES[cell_type]
    count = len(shape.family.corners)
    pairs = np.array(list(combinations(range(count), 2)))
    middles = shape.nodes[pairs].mean(axis=1)
    edges = pairs[np.linalg.norm(shape.nodes[:, None] - middles, axis=2).argmin(axis=1)]
    if cell_type == CellType.PYRAMID13:  # its apex is a whole face in natural coordinates
        edges[9:] = [(corner, 4) for corner in range(4)]
    return edges


def _with_dropped_nodes(points: Floats, groups: list[Group]) -> tuple[Floats, list[Group]]:
    """An edge whose mid-side node was dropped is straight. It gets a new point, which its cells share."""
    gaps = [np.nonzero(group.nodes < 0) for group in groups]
    ends = [
        group.nodes[rows[:, None], _edges(group.cell_type)[columns]]
        for group, (rows, columns) in zip(groups, gaps, strict=True)
    ]
    if not any(map(len, ends)):
        return points, groups
    edges, numbers = np.unique(np.sort(np.vstack(ends), axis=1), axis=0, return_inverse=True)
    added = np.split(len(points) + numbers.ravel(), np.cumsum([len(each) for each in ends])[:-1])
    filled = [replace(group, nodes=group.nodes.copy()) for group in groups]
    for group, gap, new in zip(filled, gaps, added, strict=True):
        group.nodes[gap] = new
    return np.vstack([points, points[edges].mean(axis=1)]), filled

"""The faces of each cell type, and the triangles of a mesh's skin."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import PYRAMID, SHAPES, Family
from fepost.mesh.mesh import Mesh


class Face(NamedTuple):
    """`outward` is its normal in natural coordinates. `nodes` and `corners` are places in the cell."""

    outward: Floats
    nodes: Integers
    corners: Integers


def planes(family: Family) -> Iterator[tuple[Floats, float]]:
    """The cell's bounds, as n·r ≤ offset in natural coordinates."""
    for axis, unit in enumerate(np.eye(3)[: family.dimension]):
        yield -unit, 0.0
        if axis >= family.simplex_axes:
            yield unit, 1.0
    if family.simplex_axes:
        yield (np.arange(3) < family.simplex_axes).astype(float), 1.0


@cache
def faces(cell_type: int) -> tuple[Face, ...]:
    """A solid's faces, or a flat cell's edges."""
    shape, found = SHAPES[cell_type], []
    for outward, offset in planes(shape.family):
        on_it = np.isclose(shape.nodes @ outward, offset)
        if shape.family is PYRAMID and not outward[2]:
            on_it[4] = True  # the apex is the cube's whole top
        nodes = np.flatnonzero(on_it)
        if len(corners := nodes[nodes < len(shape.family.corners)]) >= shape.family.dimension:
            found.append(Face(outward, nodes, corners))
    return tuple(found)


@cache
def _triangles(cell_type: int, face: int | None) -> Integers:
    """Through all the nodes of a face, or of a flat cell, and turning about its outward normal."""
    from scipy.spatial import Delaunay

    natural = SHAPES[cell_type].nodes
    outward, nodes = (np.eye(3)[2], np.arange(len(natural))) if face is None else faces(cell_type)[face][:2]
    flat = natural[nodes] @ np.linalg.svd(outward[None])[2][1:].T
    triangles = nodes[Delaunay(flat).simplices]
    a, b, c = natural[triangles].swapaxes(0, 1)
    turn = np.cross(b - a, c - a) @ outward
    return np.where(turn[:, None] > 0, triangles, triangles[:, ::-1])[np.abs(turn) > 1e-9]


def skin(mesh: Mesh, cells: Integers) -> tuple[Integers, Integers]:
    """The triangles (n, 3) that bound these cells, and the cell of each. A flat cell is its own skin."""
    # A face is known by the sum of a random number for each corner, so that one sort finds those that come only once.
    marks = np.random.default_rng(0).integers(0, 2**64, len(mesh.points), dtype=np.uint64)
    pieces: list[tuple[int, int | None, Integers]] = []
    solids, keys = [], [np.empty(0, np.uint64)]
    for cell_type, members in mesh.by_type(cells):
        if cell_type in SHAPES and SHAPES[cell_type].family.dimension == 2:
            pieces.append((cell_type, None, members))
        elif cell_type in SHAPES:
            starts = mesh.offsets[members]
            corners = [marks[mesh.connectivity[starts + at]] for at in range(len(SHAPES[cell_type].family.corners))]
            for number, face in enumerate(faces(cell_type)):
                solids.append((cell_type, number, members))
                keys.append(np.sum([corners[at] for at in face.corners], axis=0, dtype=np.uint64))
    all_keys = np.concatenate(keys)
    order = np.argsort(all_keys)
    shared = all_keys[order[1:]] == all_keys[order[:-1]]
    is_free = np.ones(len(all_keys), dtype=bool)
    is_free[order[1:][shared]] = is_free[order[:-1][shared]] = False
    parts = np.split(is_free, np.cumsum([len(each) for each in keys[1:]]).astype(int))
    pieces += [
        (cell_type, face, members[free]) for (cell_type, face, members), free in zip(solids, parts, strict=False)
    ]

    triangles, owners = [np.empty((0, 3), np.int64)], [np.empty(0, np.int64)]
    for cell_type, which, members in pieces:
        local = _triangles(cell_type, which)
        triangles.append(mesh.connectivity[mesh.offsets[members, None, None] + local].reshape(-1, 3))
        owners.append(np.repeat(members, len(local)))
    return np.concatenate(triangles), np.concatenate(owners)

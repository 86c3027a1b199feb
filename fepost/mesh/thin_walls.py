"""Finds the walls that have only one or two cells through their thickness."""

from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.cells import SHAPES
from fepost.mesh.faces import free_faces
from fepost.mesh.mesh import Mesh

_SLACK = 0.4  # in a wall's thickness, in heights of the cell at its face
_OPPOSED = -0.9  # the cosine between the normals of its two faces
_STOUTEST = 0.5  # of the model's length: what is thicker is a block


class _FreeFaces(NamedTuple):
    """`heights` are those of the faces' cells, along the outward `normals`."""

    cells: Integers
    centres: Floats
    normals: Floats
    radii: Floats
    heights: Floats


def in_thin_walls(mesh: Mesh, cells: Mask, body: Mask, slices: Mask, most_layers: int = 2) -> Mask:
    """Those of the cells that have a free face with another close behind it. A flat cell's faces are its edges.

    The `body` is all the material. Its `slices` are solids that stand for a plane, whose front and back are no faces.
    """
    from scipy.spatial import KDTree

    thin = np.zeros_like(cells)
    free = _measured_faces(mesh, body, slices)
    near = _FreeFaces._make(each[cells[free.cells]] for each in free)
    if not near.cells.size:
        return thin
    tree = KDTree(free.centres)
    thickest = np.minimum((most_layers + _SLACK) * near.heights, _STOUTEST * np.ptp(mesh.points, axis=0).max())
    for layers in range(1, most_layers + 1):
        behind = near.centres - layers * near.heights[:, None] * near.normals
        far = tree.query(behind, k=range(1, min(6, len(free.cells)) + 1))[1]
        offsets = near.centres[:, None] - free.centres[far]
        depths = np.einsum("fki,fi->fk", offsets, near.normals)
        is_opposed = np.einsum("fki,fi->fk", free.normals[far], near.normals) < _OPPOSED
        is_in_line = np.einsum("fki,fki->fk", offsets, offsets) - depths**2 <= free.radii[far] ** 2
        is_close = (depths > 0.5 * near.heights[:, None]) & (depths < thickest[:, None])
        thin[near.cells[(is_opposed & is_in_line & is_close).any(axis=1)]] = True
    return thin


def _measured_faces(mesh: Mesh, body: Mask, slices: Mask) -> _FreeFaces:
    parts = [_measured(np.empty(0, np.int64), np.empty((0, 4, 3)), np.arange(3))]  # a closed sheet has no free edge
    for block in free_faces(mesh, np.flatnonzero(body)):
        kept = ~slices[block.cells] if block.face.outward[2] else slice(None)
        corners = mesh.nodes_of(block.cells)[kept, : len(SHAPES[block.cell_type].family.corners)]
        parts.append(_measured(block.cells[kept], mesh.points[corners], block.face.corners))
    return _FreeFaces(*map(np.concatenate, zip(*parts, strict=True)))


def _measured(cells: Integers, corners: Floats, face: Integers) -> _FreeFaces:
    own = corners[:, face]
    centres = own.mean(axis=1)
    outward, edge = centres - corners.mean(axis=1), own[:, 1] - own[:, 0]
    normals = np.cross(edge, own[:, 2] - own[:, 0] if len(face) > 2 else np.cross(edge, outward))
    normals *= np.sign(np.einsum("fi,fi->f", normals, outward))[:, None]
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    heights = np.einsum("fi,fi->f", centres - np.delete(corners, face, axis=1).mean(axis=1), normals)
    return _FreeFaces(cells, centres, normals, np.linalg.norm(own - centres[:, None], axis=2).max(axis=1), heights)

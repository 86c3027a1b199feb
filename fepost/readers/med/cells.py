"""MED's cell types, their node order, and their reference cells."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import PYRAMID, SHAPES, CellType

CELL_TYPES = {
    "PO1": CellType.VERTEX,
    "SE2": CellType.LINE,
    "SE3": CellType.LINE3,
    "TR3": CellType.TRIANGLE,
    "QU4": CellType.QUAD,
    "TR6": CellType.TRIANGLE6,
    "TR7": CellType.TRIANGLE6,  # without its centre node
    "QU8": CellType.QUAD8,
    "QU9": CellType.QUAD9,
    "TE4": CellType.TETRA,
    "PY5": CellType.PYRAMID,
    "PE6": CellType.WEDGE,
    "HE8": CellType.HEXAHEDRON,
    "T10": CellType.TETRA10,
    "P13": CellType.PYRAMID13,
    "P15": CellType.WEDGE15,
    "P18": CellType.WEDGE18,
    "H20": CellType.HEXAHEDRON20,
    "H27": CellType.HEXAHEDRON27,
    "POG": CellType.POLYGON,
}
_SAMPLE = 1000  # cells that vote on the winding
_SLACK = 1e-3  # in natural coordinates


def node_order(cell_type: int, nodes: Integers, points: Floats) -> Integers:
    """For each of VTK's nodes, its column in the file's `nodes`.

    MED's solids are the mirror images of VTK's, but meshes that came from other formats often are not.
    """
    if cell_type not in SHAPES:
        return np.arange(nodes.shape[1])
    shape = SHAPES[cell_type]
    order = np.arange(len(shape.nodes))
    if cell_type == CellType.HEXAHEDRON27:
        order[20:26] = 24, 22, 21, 23, 20, 25  # MED lists the bottom, the four sides in turn, and the top
    if shape.family.dimension == 2:
        return order
    corners = np.array(shape.family.corners)
    sample = points[nodes[:: 1 + len(nodes) // _SAMPLE, : len(corners)]]
    with np.errstate(all="ignore"):
        signs = np.sign(np.linalg.det(np.linalg.pinv(corners - corners.mean(axis=0)) @ sample))
    if signs.sum() > 0:
        return order
    return order[(shape.nodes[:, None, [1, 0, 2]] == shape.nodes).all(axis=2).argmax(axis=1)]


def natural_places(cell_type: int, reference: Floats, places: Floats) -> Floats | None:
    """The natural coordinates of `places` in a reference cell whose nodes, in VTK's order, are `reference`.

    None if those nodes do not make a regular cell of this type, or do not enclose the places.
    """
    family = SHAPES[cell_type].family
    corners = np.array(family.corners, dtype=float)
    if not (np.isfinite(reference).all() and np.isfinite(places).all()):
        return None
    # Only corners are used: writers disagree on the order of the reference cell's other nodes.
    known, wanted = (np.column_stack([each, np.ones(len(each))]) for each in (reference[: len(corners)], places))
    affine = np.linalg.lstsq(known, corners, rcond=None)[0]
    if not np.allclose(known @ affine, corners, atol=1e-6):
        return None
    natural = np.round(wanted @ affine, 12)
    if family is PYRAMID:  # its natural coordinates are those of a cube whose top face is the apex
        natural[:, :2] = 0.5 + (natural[:, :2] - 0.5) / np.maximum(1 - natural[:, 2:], 1e-6)
    reach = max(natural.max(), natural[:, : family.simplex_axes].sum(axis=1).max())
    return natural if natural.min() > -_SLACK and reach < 1 + _SLACK else None

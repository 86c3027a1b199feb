"""VTK's Lagrange cells, as FEniCSx, Firedrake and MFEM write them. Those of order 1 and 2 are ordinary cells."""

import numpy as np

from fepost._core.arrays import Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES, CellType

_CURVE, _HEXAHEDRON = 68, 72
_ORDINARY = {
    69: (CellType.TRIANGLE, CellType.TRIANGLE6),
    70: (CellType.QUAD, CellType.QUAD9),
    71: (CellType.TETRA, CellType.TETRA10),
    _HEXAHEDRON: (CellType.HEXAHEDRON, CellType.HEXAHEDRON27),
    73: (CellType.WEDGE, CellType.WEDGE18),
}
_UPRIGHT = [18, 19]  # the nodes of a hexahedron's last two upright edges, whose order VTK 9.1 changed


def to_ordinary_cells(points: np.ndarray, types: Integers, offsets: Integers, connectivity: Integers) -> None:
    """Changes the types and the connectivity in place."""
    if types.max(initial=0) < _CURVE:
        return
    sizes = np.diff(offsets)
    starts = offsets[:-1][(types == _HEXAHEDRON) & (sizes == 27), None]
    # Writers differ in that order whatever version their file claims, so the nodes' places decide.
    middles = (points[connectivity[starts + np.array([2, 3])]] + points[connectivity[starts + np.array([6, 7])]]) / 2
    found = points[connectivity[starts + _UPRIGHT]]
    straight, crossed = (np.linalg.norm(each - middles, axis=2).sum(axis=1) for each in (found, found[:, ::-1]))
    starts = starts[crossed < straight]
    connectivity[starts + _UPRIGHT] = connectivity[starts + _UPRIGHT[::-1]]
    for lagrange, ordinary in _ORDINARY.items():
        for cell_type in ordinary:
            types[(types == lagrange) & (sizes == len(SHAPES[cell_type].nodes))] = cell_type
    types[(types == _CURVE) & (sizes == 2)] = CellType.LINE
    types[(types == _CURVE) & (sizes == 3)] = CellType.LINE3


def check_higher_orders(types: Integers, offsets: Integers, title: str) -> tuple[Check, ...]:
    """Says why the Lagrange cells that are left cannot be assessed. A mesh with nothing else is refused."""
    left = np.isin(types, list(_ORDINARY))
    if not left.any():
        return ()
    text = (
        f"{title} has {left.sum():,} Lagrange cells that are neither linear nor plain quadratic, such as one with "
        f"{np.diff(offsets)[left.argmax()]} nodes. fepost reads orders 1 and 2."
    )
    remedy = "Interpolate the stress into a space of degree 2 before writing it, or apply ParaView's Tessellate."
    if not np.isin(types, list(SHAPES)).any():
        raise InputError(f"{text} {remedy}")
    return (Check("unassessed", "note", text, remedy),)

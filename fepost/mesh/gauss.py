"""Where Gauss points lie, in the order in which Abaqus and CalculiX number them."""

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.cells import HEXAHEDRON, QUAD, SHAPES, TETRA, TRIANGLE, WEDGE


def _line(count: int) -> Floats:
    return (np.polynomial.legendre.leggauss(count)[0][:, None] + 1) / 2


def _simplex(dimension: int, inset: float) -> Floats:
    """One point near each corner, in the corners' order."""
    return inset + (1 - (dimension + 1) * inset) * np.eye(dimension + 1, dimension, -1)


def _product(first: Floats, *others: Floats) -> Floats:
    """Every combination. The first coordinate runs fastest."""
    for other in others:
        first = np.hstack([np.tile(first, (len(other), 1)), np.repeat(other, len(first), axis=0)])
    return np.pad(first, ((0, 0), (0, 3 - first.shape[1])))


_RULES = {
    HEXAHEDRON: [_product(*[_line(count)] * 3) for count in (2, 3)],
    QUAD: [_product(*[_line(count)] * 2) for count in (2, 3)],
    TETRA: [_simplex(3, (5 - 5**0.5) / 20)],
    TRIANGLE: [_product(_simplex(2, 1 / 6))],
    WEDGE: [_product(np.full((1, 2), 1 / 3), _line(2)), _product(_simplex(2, 1 / 6), _line(3))],
}


def gauss_points(cell_type: int, count: int) -> Floats | None:
    """The natural coordinates (count, 3) of a cell's points, or None if no usual rule has that many."""
    family = SHAPES[cell_type].family
    if count == 1:
        return np.mean(family.corners, axis=0, keepdims=True)
    return next((rule.copy() for rule in _RULES.get(family, ()) if len(rule) == count), None)

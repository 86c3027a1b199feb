"""Consistent nodal forces of a shape's tractions."""

import numpy as np

# By a face's corners: its nodes in natural coordinates, and the powers of the monomials that they interpolate.
_NODES = {
    2: [(0, 0), (1, 0), (0.5, 0)],
    3: [(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)],
    4: [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)],
}
_POWERS = {
    2: [(0, 0), (1, 0), (2, 0)],
    3: [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)],
    4: [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2)],
}


def _rule(corners, count):
    """A face's Gauss weights, with its shape functions and their two slopes at the Gauss points."""
    roots, weights = np.polynomial.legendre.leggauss(4)
    u, v = (each.ravel() for each in np.meshgrid((roots + 1) / 2, (roots + 1) / 2))
    weights = np.outer(weights, weights).ravel() / 4
    if corners == 3:
        v, weights = v * (1 - u), weights * (1 - u)
    powers = np.array(_POWERS[corners][:count])
    inverse = np.linalg.inv(np.prod(np.array(_NODES[corners][:count])[:, None] ** powers, axis=2))
    places = np.column_stack([u, v])
    terms = np.prod(places[:, None] ** powers, axis=2)
    slopes = [terms * powers[:, axis] / places[:, [axis]] @ inverse for axis in (0, 1)]
    return weights, terms @ inverse, slopes


def nodal_forces(shape, grid, axisymmetric=False):
    """For a load of 1 MPa. An edge stands for the shape's thickness, or for the whole ring."""
    forces = np.zeros((len(grid.points), 2))
    loaded = shape.loaded(*grid.points[:, :2].T)
    for corners, middles in grid.faces():
        weights, functions, (along_u, along_v) = _rule(len(corners), len(corners + middles))
        for cell in grid.cells[loaded[grid.cells[:, corners]].all(axis=1)]:
            face = cell[corners + middles]
            nodes = grid.points[face]
            places, across = functions @ nodes, along_v @ nodes
            if len(corners) == 2:
                across[:, 2] = 2 * np.pi * places[:, 0] if axisymmetric else shape.thickness
            areas = np.cross(along_u @ nodes, across) * weights[:, None]
            areas *= np.sign(areas.sum(axis=0) @ (nodes.mean(axis=0) - grid.points[cell].mean(axis=0)))
            xx, yy, xy = shape.stress(places).T
            x, y, _ = areas.T
            forces[face] += functions.T @ np.column_stack([xx * x + xy * y, xy * x + yy * y])
    return forces

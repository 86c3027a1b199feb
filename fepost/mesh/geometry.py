"""Volumes and positions inside cells."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.kernel import kernel
from fepost._core.threads import map_slices
from fepost.mesh.cells import SHAPES
from fepost.mesh.cube import gauss_cube, grid_values, grid_values_and_slopes, nodes_to_grid
from fepost.mesh.mesh import Mesh

# Codes that stand in `depth` where a flat cell would have its thickness.
SOLID = 0.0
REVOLVED = -1.0


@dataclass(frozen=True, eq=False)
class Geometry:
    """A mesh with its real size.

    `millimetres` is the length of the mesh's unit. `depth` gives each cell its thickness in the mesh's unit, or says
    that it is SOLID, or REVOLVED round the y axis with x as its radius. It is NaN where the volume cannot be known.
    """

    mesh: Mesh
    millimetres: float
    depth: Floats

    def volumes(self, cells: Integers) -> tuple[Floats, Mask]:
        """For the whole mesh, the volume in mm³ of these cells (0 for the others), and which are folded."""
        volumes = np.zeros(len(self.mesh.cell_types))
        folded = np.zeros(len(volumes), dtype=bool)
        for cell_type, members in self.mesh.by_type(cells):
            volumes[members], folded[members] = self._volumes_of_one_type(cell_type, members)
        return volumes * self.millimetres**3, folded

    def _volumes_of_one_type(self, cell_type: int, cells: Integers) -> tuple[Floats, Mask]:
        points, weights = gauss_cube(3)  # exact for curved quadratic solids
        slopes = nodes_to_grid(cell_type).T @ grid_values_and_slopes(points)

        def measure(part: slice) -> Floats:
            signed = jacobians(self.coordinates(cells[part]), slopes, self.depth[cells[part]])
            return np.stack([np.einsum("cp,p->c", each, weights) for each in (np.abs(signed), signed)])

        # Writers disagree on winding, so only a change of sign inside one cell means anything.
        volume, net = np.concatenate(map_slices(measure, len(cells), 4096), axis=1)
        return volume, np.abs(net) < 0.99 * volume

    def coordinates(self, cells: Integers) -> Floats:
        """The nodes (cells, nodes, 3) of cells of one type, in the mesh's unit."""
        return self.mesh.points[self.mesh.nodes_of(cells)].astype(np.float64, copy=False)

    def position_in_cube(self, cell: int, cube: Floats) -> Floats:
        """Where a point of a cell's cube lies, in the mesh's unit."""
        weights = grid_values(cube[None]) @ nodes_to_grid(int(self.mesh.cell_types[cell]))
        return weights[0] @ self.coordinates(np.array([cell]))[0]

    def position(self, cell: int, natural: Floats | None) -> Floats:
        """Where a point with these natural coordinates lies, in the mesh's unit. None is the cell's centre."""
        shape = SHAPES[int(self.mesh.cell_types[cell])]
        wanted = np.mean(shape.family.corners, axis=0) if natural is None else natural
        weights = shape.family.interpolation(shape.nodes, wanted[None])[0]
        return np.round(weights, 13) @ self.coordinates(np.array([cell]))[0]  # rounded, so that a node is hit exactly


@kernel
def jacobians(nodes: Floats, slopes: Floats, depth: Floats) -> Floats:
    """Signed volume per unit of the cube, as (cells, points).

    `nodes` is (cells, n, 3), and `slopes` (n, 4·points) holds each node's weight in the three slopes and the value.
    """
    cells, points = len(nodes), slopes.shape[1] // 4
    result = np.empty((cells, points))
    sums = np.empty((3, 4 * points))
    for cell in range(cells):
        for axis in range(3):
            for index in range(4 * points):
                sums[axis, index] = 0.0
            for node in range(1, nodes.shape[1]):
                # Measured from the first node, so that a small cell far from the origin keeps its digits.
                offset = nodes[cell, node, axis] - nodes[cell, 0, axis]
                for index in range(4 * points):
                    sums[axis, index] += offset * slopes[node, index]
        for r in range(points):
            s, t = points + r, 2 * points + r
            normal_x = sums[1, r] * sums[2, s] - sums[2, r] * sums[1, s]
            normal_y = sums[2, r] * sums[0, s] - sums[0, r] * sums[2, s]
            normal_z = sums[0, r] * sums[1, s] - sums[1, r] * sums[0, s]
            if depth[cell] == SOLID:
                result[cell, r] = normal_x * sums[0, t] + normal_y * sums[1, t] + normal_z * sums[2, t]
            elif depth[cell] == REVOLVED:
                result[cell, r] = normal_z * 2 * np.pi * (nodes[cell, 0, 0] + sums[0, 3 * points + r])
            else:
                result[cell, r] = np.sqrt(normal_x**2 + normal_y**2 + normal_z**2) * depth[cell]
    return result

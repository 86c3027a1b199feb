"""A lattice of 5 × 5 × 5 samples of a cell, and which cells need one to show a valley in their amplitude."""

from itertools import product

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel
from fepost.mesh.cube import GRID, GRID_LINES
from fepost.weakest_link.box_integral import BOUND, FLOOR, MISFIT
from fepost.weakest_link.sampling import Piece, Sampler

STEPS = 4
SIDE = STEPS + 1
POINTS = SIDE**3
STRIDES = np.array([SIDE**2, SIDE, 1])

# A valley falls below this part of the lower of its two peaks. A shallower dip is the ripple of the elements.
DEEP = 0.9
# A cell's own grid shows a valley only roughly, so half that depth earns a closer look.
_SUSPECT = (1 + DEEP) / 2
# Where the stress changes sign between the grid's points, the grid misfits by more than this part of the level.
_KINK = 0.01

_OCTANTS = np.array(list(product((0.0, 0.5), repeat=3)))


def nearest_point(in_cube: Floats) -> Integers:
    """The lattice points that are nearest to places (..., 3) in the cube."""
    return np.rint(STEPS * in_cube).astype(np.int64) @ STRIDES


def sample_lattices(sampler: Sampler, piece: Piece, rows: Integers) -> Floats:
    """The amplitude (cells, points) in some cells of a piece. The grids of a cube's eighths make up its lattice."""
    low = np.tile(_OCTANTS, (len(rows), 1))
    amplitudes = sampler.in_boxes(piece, np.repeat(rows, 8), low, np.full(low.shape, 0.5)).amplitudes
    lattices = np.empty((len(rows), POINTS), np.float32)
    lattices[:, nearest_point(_OCTANTS[:, None] + GRID / 2).ravel()] = amplitudes.reshape(len(rows), -1)
    return lattices


@kernel
def valley_levels(boxes: Integers, amplitudes: Floats, error_bounds: Floats) -> Floats:
    """For boxes that are whole cells, the lowest and the highest level (2, boxes) at which a valley may part them."""
    levels = np.empty((2, len(boxes)))
    for index, box in enumerate(boxes):
        grid, highest = amplitudes[box], error_bounds[box, MISFIT] / _KINK
        for axis in range(3):
            for line in range(9):
                start, end = grid[GRID_LINES[axis, 0, line]], grid[GRID_LINES[axis, 2, line]]
                curve = 2 * (start - 2 * grid[GRID_LINES[axis, 1, line]] + end)
                slope = end - start - curve
                if 0 < -slope < 2 * curve and start - slope**2 / (4 * curve) < _SUSPECT * min(start, end):
                    highest = np.inf
        levels[0, index], levels[1, index] = error_bounds[box, FLOOR], min(highest, error_bounds[box, BOUND])
    return levels

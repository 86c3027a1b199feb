"""Parts a cell in which the amplitude has a valley below the level, as at the neutral plane of a wall in bending."""

from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel
from fepost.mesh.islands import root_of
from fepost.weakest_link.boxes import Boxes
from fepost.weakest_link.lattice import DEEP, POINTS, SIDE, STEPS, STRIDES, nearest_point


class Regions(NamedTuple):
    """A cell's first region has the cell's own number. Further regions are numbered after the last cell.

    `cells` holds each region's cell. `on_lattice` holds the region of each lattice point of the cells that may be
    parted, and `rows` each cell's row in it, or −1.
    """

    boxes: Boxes
    cells: Integers
    rows: Integers
    on_lattice: Integers

    def of(self, boxes: Integers) -> Integers:
        """The region in which each box peaks."""
        regions = self.boxes.cells(boxes)
        if len(self.cells) > len(self.rows):
            rows = self.rows[regions]
            parted = np.flatnonzero(rows >= 0)
            regions[parted] = self.on_lattice[rows[parted], nearest_point(self.boxes.peak_places(boxes[parted]))]
        return regions


def regions_above(boxes: Boxes, level: float, cell_count: int) -> Regions:
    """Boxes are halved until none is above the level in two regions."""
    cells, lattices, descending = boxes.lattices(level)
    rows = np.full(cell_count, -1)
    if not len(cells):
        return Regions(boxes, np.arange(cell_count), rows, np.empty((0, POINTS), np.int64))
    hills = _hills(lattices, descending, level)
    further = hills.max(axis=1).astype(np.int64)
    cells, lattices, hills, further = (each[further > 0] for each in (cells, lattices, hills, further))
    rows[cells] = np.arange(len(cells))
    before = cell_count + np.cumsum(further) - further - 1
    on_lattice = np.where(hills == 0, cells[:, None], before[:, None] + hills)

    unsure = boxes.within(rows >= 0)
    while len(unsure):
        axes = _parting_axes(rows[boxes.cells(unsure)], *boxes.extents(unsure), lattices, hills, level)
        lower = unsure[axes >= 0]
        unsure = np.concatenate([lower, boxes.halve(lower, axes[axes >= 0])])
    return Regions(boxes, np.concatenate([np.arange(cell_count), np.repeat(cells, further)]), rows, on_lattice)


@kernel
def _hills(lattices: Floats, descending: Integers, level: float) -> Integers:
    """For each lattice point, the hill on whose slope it lies, from 0 for the highest.

    Points are taken from the top down. Two hills are one where they meet above the level, or in a shallow dip.
    """
    hills = np.empty(lattices.shape, np.int8)
    summits = np.empty(POINTS, np.int64)
    for row in range(len(lattices)):
        heights = lattices[row]
        for point in range(POINTS):
            summits[point] = -1
        for point in descending[row]:
            uphill = np.int64(point)
            for is_joining in (False, True):
                for side in range(6):
                    stride, step = STRIDES[side // 2], side % 2 * 2 - 1
                    other = point + step * stride
                    if not 0 <= point // stride % SIDE + step < SIDE or summits[other] < 0:
                        continue
                    if not is_joining:
                        if uphill == point or heights[other] > heights[uphill]:
                            uphill = other
                        continue
                    higher, lower = root_of(summits, int(uphill)), root_of(summits, int(other))
                    if heights[higher] < heights[lower]:
                        higher, lower = lower, higher
                    if heights[point] >= min(level, DEEP * heights[lower]):
                        summits[lower] = higher
                if not is_joining:
                    summits[point] = uphill
        count = 0
        for point in descending[row]:
            if summits[point] == point:
                hills[row, point] = count
                count += 1
        for point in range(POINTS):
            hills[row, point] = hills[row, root_of(summits, point)]
    return hills


@kernel
def _parting_axes(
    rows: Integers, low: Floats, size: Floats, lattices: Floats, hills: Integers, level: float
) -> Integers:
    """For a box that is above the level on two hills, the axis that most often leads from hill to hill; else −1."""
    axes = np.empty(len(rows), np.int64)
    first, last, crossings = np.empty(3, np.int64), np.empty(3, np.int64), np.empty(3, np.int64)
    for box, row in enumerate(rows):
        for axis in range(3):
            first[axis] = int(STEPS * low[box, axis])
            last[axis] = int(np.ceil(STEPS * (low[box, axis] + size[box, axis])))
            crossings[axis] = 0
        lowest, highest = POINTS, -1
        for i in range(first[0], last[0] + 1):
            for j in range(first[1], last[1] + 1):
                for k in range(first[2], last[2] + 1):
                    point = (i * SIDE + j) * SIDE + k
                    hill = int(hills[row, point])
                    if lattices[row, point] >= level:
                        lowest, highest = min(lowest, hill), max(highest, hill)
                    for axis, index in enumerate((i, j, k)):
                        if index < last[axis] and hills[row, point + STRIDES[axis]] != hill:
                            crossings[axis] += 1
        axes[box], most = -1, -1
        for axis in range(3):
            if lowest < highest and STEPS * size[box, axis] > 1 and crossings[axis] > most:
                axes[box], most = axis, crossings[axis]
    return axes

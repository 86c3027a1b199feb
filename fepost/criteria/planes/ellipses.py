"""The search for straight and one-frequency cycles, with a point in each lane.

A plane costs so little here that, with a point at a time, choosing and moving the climbers would be most of the work.
A *group* is one flat array with a row of `LANES` values for each name below.
"""

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, kernel, routine
from fepost.criteria.planes.climb import (
    CLIMBERS,
    FINEST_RING,
    MOST_ROUNDS,
    ON_A_RING,
    RING_COSINES,
    RING_SINES,
    TOLERANCE,
    WIDEST_RING,
    moved,
    newton_step,
    next_ring,
)
from fepost.criteria.planes.cycles import PlaneCycles, load_point
from fepost.criteria.planes.grid import APART, AZIMUTHS, GRID, PLANES, RING_WEIGHTS, WORTH_A_CLIMB
from fepost.criteria.planes.lanes import LANES, ZERO, axes_across, on_ellipse, plane_utilisation, rows, single
from fepost.tensors.algebra import Axis, Tensor, along

_MEAN, _COSINE, _SINE, _CONSTANT = rows(0, 4, each=6)
_TERMS, _MEANS, _RING = 24 * LANES, 29 * LANES, 36 * LANES
# Normals: the climber's, its first, its best, the best of all climbers, and two axes across the first.
_PLACE, _START, _BEST, _FOUND, _U, _V = rows(44, 6, each=3)
_VALUE, _HEIGHT, _EARLIER_HEIGHT, _FOUND_HEIGHT, _FIRST_HEIGHT, _RADIUS, _SIZE, _GROUP_SIZE = rows(62, 8)
_COSINES, _SINES = RING_COSINES.astype(np.float32), RING_SINES.astype(np.float32)
_WIDEST = single(WIDEST_RING)


def search_ellipses(cycles: PlaneCycles, objectives: Floats, means: Floats, found: Floats) -> None:
    """Fills the `means` (7, points) and what is `found` (objectives, points, 4): the utilisation and its normal."""
    group, on_grid = np.zeros(_GROUP_SIZE, np.float32), np.empty((PLANES, 5 * LANES), np.float32)
    loading = np.empty((6, 3)), np.empty((6, 4), np.float32), np.empty((6, 0), np.float32)
    _search(cycles, objectives, GRID.astype(np.float32), group, on_grid, loading, means, found)


@kernel
def _search(
    cycles: PlaneCycles,
    objectives: Floats,
    grid: Floats,
    group: Floats,
    on_grid: Floats,
    loading: tuple[Floats, Floats, Floats],
    means: Floats,
    found: Floats,
) -> None:
    history, stress, path = loading
    for first in range(0, means.shape[1], LANES):
        count = min(LANES, means.shape[1] - first)
        for lane in range(LANES):  # spare lanes repeat the last point
            group[_SIZE + lane] = load_point(cycles, first + min(lane, count - 1), history, stress, path)
            for row in range(24):
                group[row * LANES + lane] = stress[row % 6, row // 6]
        _sweep_grid(grid, group, on_grid)
        for lane in range(count):
            size = np.float64(group[_SIZE + lane])
            for row, power in enumerate((1.0, 1.0, 1.0, 1.0, 1.0, size * size, size)):
                means[row, first + lane] = group[_MEANS + row * LANES + lane] * size * size * power
        for index in range(len(objectives)):
            _find_greatest(objectives[index], grid, group, on_grid)
            for lane in range(count):
                own = found[index, first + lane]
                own[0] = group[_FOUND_HEIGHT + lane]
                own[1], own[2], own[3] = _axis(group, _FOUND + lane)


@formula
def _axis(group: Floats, at: int) -> Axis:
    return group[at], group[at + LANES], group[at + 2 * LANES]


@formula
def _put_if(condition: bool, group: Floats, at: int, axis: Axis) -> None:
    x, y, z = _axis(group, at)
    group[at] = axis[0] if condition else x
    group[at + LANES] = axis[1] if condition else y
    group[at + 2 * LANES] = axis[2] if condition else z


@formula
def _tensor(group: Floats, at: int) -> Tensor:
    (xx, yy, zz), (xy, yz, xz) = _axis(group, at), _axis(group, at + 3 * LANES)
    return xx, yy, zz, xy, yz, xz


@formula
def _on_plane(group: Floats, lane: int, normal: Axis) -> tuple[float, float, float, float, float, float]:
    mean, constant = _tensor(group, _MEAN + lane), _tensor(group, _CONSTANT + lane)
    return on_ellipse(mean, _tensor(group, _COSINE + lane), _tensor(group, _SINE + lane), constant, normal)


@formula
def _utilisation(group: Floats, lane: int, ca: float, na: float, nm: float, constant: float) -> float:
    return plane_utilisation(_tensor(group, _TERMS + lane)[:5], ca, na, nm, constant)


@routine
def _sweep_grid(grid: Floats, group: Floats, on_grid: Floats) -> None:
    """A row of `on_grid` takes Ca, Na, Nm and the constant's N, and has room for the utilisation."""
    for at in range(_MEANS, _RING):
        group[at] = ZERO
    for plane in range(PLANES):
        normal, kept = (grid[0, plane], grid[1, plane], grid[2, plane]), on_grid[plane]
        weight = single(RING_WEIGHTS[plane // AZIMUTHS] / AZIMUTHS)
        for lane in range(LANES):
            ca, na, nm, constant, cm, ta2 = _on_plane(group, lane, normal)
            kept[lane], kept[LANES + lane], kept[2 * LANES + lane], kept[3 * LANES + lane] = ca, na, nm, constant
            shears, normals, at = ca * cm, na * (nm + constant), _MEANS + lane
            group[at] += weight * ca * ca
            group[at + LANES] += weight * na * na
            group[at + 2 * LANES] += weight * ta2
            group[at + 3 * LANES] += weight * shears
            group[at + 4 * LANES] += weight * normals
            group[at + 5 * LANES] += weight * shears * shears
            group[at + 6 * LANES] += weight * na * normals


@routine
def _find_greatest(objective: Floats, grid: Floats, group: Floats, on_grid: Floats) -> None:
    for lane in range(LANES):
        size = group[_SIZE + lane]
        for term in range(5):
            group[_TERMS + term * LANES + lane] = objective[term] * size * (size if term < 2 else 1.0)
        group[_FOUND_HEIGHT + lane] = -1.0
    for plane in range(PLANES):
        kept = on_grid[plane]
        for lane in range(LANES):
            ca, na, nm = _axis(kept, lane)
            kept[4 * LANES + lane] = _utilisation(group, lane, ca, na, nm, kept[3 * LANES + lane])
    for climber in range(CLIMBERS):
        _start(climber == 0, grid, group, on_grid)
        for _ in range(MOST_ROUNDS):
            if not _climb_once(group):
                break
        for lane in range(LANES):
            is_higher = group[_HEIGHT + lane] > group[_FOUND_HEIGHT + lane]
            _put_if(is_higher, group, _FOUND + lane, _axis(group, _BEST + lane))
            group[_FOUND_HEIGHT + lane] = group[_HEIGHT + lane] if is_higher else group[_FOUND_HEIGHT + lane]


@routine
def _start(is_first: bool, grid: Floats, group: Floats, on_grid: Floats) -> None:
    """At the best plane of the grid, once those near the last start are struck out."""
    for lane in range(LANES):
        group[_HEIGHT + lane], group[_VALUE + lane] = -1.0, 0.0
        _put_if(is_first, group, _START + lane, (ZERO, ZERO, ZERO))
    for plane in range(PLANES):
        normal, heights = (grid[0, plane], grid[1, plane], grid[2, plane]), on_grid[plane, 4 * LANES :]
        for lane in range(LANES):
            is_near = abs(along(normal, _axis(group, _START + lane))) > APART
            height, so_far, best = heights[lane], group[_HEIGHT + lane], group[_VALUE + lane]
            heights[lane] = height = ZERO if is_near else height
            group[_VALUE + lane] = single(plane) if height > so_far else best
            group[_HEIGHT + lane] = height if height > so_far else so_far
    for lane in range(LANES):
        height, plane = group[_HEIGHT + lane], int(group[_VALUE + lane])
        group[_FIRST_HEIGHT + lane] = height if is_first else group[_FIRST_HEIGHT + lane]
        group[_RADIUS + lane] = _WIDEST if height > WORTH_A_CLIMB * group[_FIRST_HEIGHT + lane] else ZERO
        for row in (_PLACE, _START, _BEST):
            _put_if(True, group, row + lane, (grid[0, plane], grid[1, plane], grid[2, plane]))


@routine
def _climb_once(group: Floats) -> bool:
    """False when every lane has finished. One that has stays where it is."""
    going = 0
    for lane in range(LANES):
        going += group[_RADIUS + lane] > ZERO
    if not going:
        return False
    for lane in range(LANES):
        u, v = axes_across(_axis(group, _PLACE + lane))
        _put_if(True, group, _U + lane, u)
        _put_if(True, group, _V + lane, v)
        group[_EARLIER_HEIGHT + lane] = group[_HEIGHT + lane]
    for k in range(ON_A_RING):
        cosine, sine, values = _COSINES[k], _SINES[k], group[_RING + k * LANES :]
        for lane in range(LANES):
            radius, height = group[_RADIUS + lane], group[_HEIGHT + lane]
            normal = _moved(group, lane, radius * cosine, radius * sine)
            ca, na, nm, constant, _, _ = _on_plane(group, lane, normal)
            group[_VALUE + lane] = value = _utilisation(group, lane, ca, na, nm, constant)
            _put_if(value > height, group, _BEST + lane, normal)
            group[_HEIGHT + lane] = value if value > height else height
        for lane in range(LANES):  # apart, since a row that moves would keep the loop above from vectorising
            values[lane] = group[_VALUE + lane]
    for lane in range(LANES):
        radius, height = group[_RADIUS + lane], group[_EARLIER_HEIGHT + lane]
        a, b, gain = newton_step(group, _RING + lane, LANES)
        goes_back, ring = next_ring(group[_RING + lane], height, (a, b, gain), radius, TOLERANCE, FINEST_RING)
        group[_RADIUS + lane] = ring
        _put_if(True, group, _PLACE + lane, _moved(group, lane, single(radius * a), single(radius * b)))
        _put_if(goes_back, group, _PLACE + lane, _axis(group, _BEST + lane))
    return True


@formula
def _moved(group: Floats, lane: int, a: float, b: float) -> Axis:
    return moved(_axis(group, _PLACE + lane), _axis(group, _U + lane), _axis(group, _V + lane), a, b)

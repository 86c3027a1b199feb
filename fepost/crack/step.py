"""Grows a crack through one block of load, in steps whose size follows the change in its growth rate."""

import math
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, routine
from fepost.crack.failure import EDGE, FRACTURE, HOLDS, LEAK, Criteria, utilisation
from fepost.crack.law import Law, driving_force, growth_rate, tabulated_rate
from fepost.crack.loads import DISTRIBUTION, LEVELS, REACH, Loads
from fepost.crack.wall import Wall, beyond_limits, intensities

# The crack's state, by its place in an array. From BEYOND on stand the cycles spent outside each limit of the solution.
DEPTH, HALF_LENGTH, CYCLES, UTILISATION, RECORDED, _STEP, BEYOND = range(7)
# The size at which K was last computed; then, for each tip, K there with its slopes in depth and length.
_ANCHOR, _PLANES, STATE_SIZE = 9, 11, 17
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Setup(NamedTuple):
    """`tolerance` is the part by which the growth rate may change in half a step. The error goes with its square."""

    wall: Wall
    criteria: Criteria
    loads: Loads
    tolerance: float


class Block(NamedTuple):
    """A cycle from `low` to `high`, or the mix of all the loads. `peak` is its largest load."""

    is_mixed: bool
    high: float
    low: float
    reach: float
    peak: float


@routine
def start(state: Floats, a: float, c: float, setup: Setup) -> None:
    for index in range(STATE_SIZE):
        state[index] = 0.0
    state[DEPTH], state[HALF_LENGTH], state[_STEP] = a, c, setup.tolerance
    _anchor(state, setup.wall)


@routine
def _anchor(state: Floats, wall: Wall) -> None:
    a, c = state[DEPTH], state[HALF_LENGTH]
    here, deeper, longer = intensities(a, c, wall), intensities(a * 1.001, c, wall), intensities(a, c * 1.001, wall)
    state[_ANCHOR], state[_ANCHOR + 1] = a, c
    for tip in range(2):
        plane = _PLANES + 3 * tip
        state[plane] = here[tip]
        state[plane + 1], state[plane + 2] = 1000 * (deeper[tip] - here[tip]) / a, 1000 * (longer[tip] - here[tip]) / c


@formula
def unit_intensities(state: Floats, a: float, c: float) -> tuple[float, float]:
    """K of a unit load at both tips. It follows a plane from its last value: most blocks barely move the crack."""
    deeper, longer = a - state[_ANCHOR], c - state[_ANCHOR + 1]
    return (
        state[_PLANES] + deeper * state[_PLANES + 1] + longer * state[_PLANES + 2],
        state[_PLANES + 3] + deeper * state[_PLANES + 4] + longer * state[_PLANES + 5],
    )


@formula
def _level(levels: Floats, row: int, normal: float) -> float:
    place = min(max((normal + REACH) * (LEVELS - 1) / (2 * REACH), 0.0), LEVELS - 1.000001)
    index = int(place)
    return levels[row, index] + (place - index) * (levels[row, index + 1] - levels[row, index])


@routine
def _expected_rate(K_per_unit_load: float, a: float, levels: Floats, law: Law) -> float:
    """Integrates from the threshold up, so that the result is smooth in the crack's size."""
    loud = REACH
    for _ in range(4):  # the threshold barely depends on the load, so this settles at once
        _, size, _, threshold = driving_force(K_per_unit_load, a, _level(levels, 0, loud), _level(levels, 1, loud), law)
        high = _level(levels, 0, loud) * threshold / size if size else levels[0, LEVELS - 1]
        below, above = 0, LEVELS - 1
        while above - below > 1:
            middle = (below + above) // 2
            below, above = (below, middle) if levels[0, middle] > high else (middle, above)
        part = min(max((high - levels[0, below]) / (levels[0, above] - levels[0, below] + 1e-300), 0.0), 1.0)
        loud = max((below + part) * 2 * REACH / (LEVELS - 1) - REACH, -5.0)
    span, total = min(max(loud + 3.0, 7.0), REACH) - loud, 0.0
    for index in range(len(_NODES)):
        root = 0.5 * (_NODES[index] + 1)
        normal = loud + span * root**2
        rate = growth_rate(K_per_unit_load, a, _level(levels, 0, normal), _level(levels, 1, normal), law)
        total += _WEIGHTS[index] * span * root * math.exp(-0.5 * normal**2) * rate
    return total / math.sqrt(2 * math.pi)


@routine
def _mixed_rate(K_per_unit_load: float, a: float, loads: Loads, law: Law) -> float:
    if loads.kind == DISTRIBUTION:
        return _expected_rate(K_per_unit_load, a, loads.levels, law)
    classes, total = loads.classes, 0.0
    for index in range(classes.shape[1]):
        if K_per_unit_load > 0 and K_per_unit_load * classes[2, index] <= law.threshold:
            break
        total += classes[3, index] * growth_rate(K_per_unit_load, a, classes[0, index], classes[1, index], law)
    return total


@formula
def _tip_rate(K_per_unit_load: float, a: float, block: Block, loads: Loads, law: Law) -> float:
    if block.is_mixed:
        return _mixed_rate(K_per_unit_load, a, loads, law)
    if K_per_unit_load > 0 and K_per_unit_load * block.reach <= law.threshold:
        return 0.0
    if K_per_unit_load > 0 and loads.closures.shape[1]:
        return tabulated_rate(K_per_unit_load, a, block.high, block.low, law, loads.closures)
    return growth_rate(K_per_unit_load, a, block.high, block.low, law)


@formula
def relative_rates(state: Floats, a: float, c: float, block: Block, loads: Loads, law: Law) -> tuple[float, float]:
    """The growth in a cycle at the size (a, c), as a part of the present depth and half-length."""
    deepest, surface = unit_intensities(state, a, c)
    in_depth, in_length = _tip_rate(deepest, a, block, loads, law), _tip_rate(surface, a, block, loads, law)
    return in_depth / state[DEPTH], in_length / state[HALF_LENGTH]


@formula
def nearness(state: Floats, peak: float, setup: Setup, law: Law) -> tuple[float, int]:
    """How near the peak load comes to breaking the part at once, and in which mode."""
    a, c = state[DEPTH], state[HALF_LENGTH]
    K = peak * max(unit_intensities(state, a, c))
    if not (setup.criteria.fracture or setup.criteria.collapse):
        K_r = K / law.toughness if law.q else 0.0  # the growth law's own pole
        return K_r, FRACTURE
    return utilisation(a, c, K, peak, law.toughness, setup.wall, setup.criteria)


@formula
def _step(state: Floats, left: float, block: Block, setup: Setup, law: Law) -> tuple[float, float, float]:
    """The cycles of the next step, at most those `left`, and the relative rates through it by the midpoint rule."""
    a, c, tolerance = state[DEPTH], state[HALF_LENGTH], setup.tolerance
    deeper, longer = relative_rates(state, a, c, block, setup.loads, law)
    fastest = max(deeper, longer)
    if fastest == 0 or fastest * left < 5 * tolerance**2:
        return left, deeper, longer
    while True:
        size = state[_STEP]
        half = 0.5 * min(left, size / fastest)
        middle = relative_rates(state, a * (1 + half * deeper), c * (1 + half * longer), block, setup.loads, law)
        change = max(abs(middle[0] - deeper), abs(middle[1] - longer)) / fastest
        wanted = 2 * half * fastest * tolerance / max(change, 1e-12)
        state[_STEP] = min(max(wanted, tolerance / 100), 1.5 * tolerance)
        if change <= 2 * tolerance or size <= tolerance / 100:
            break
    if max(middle) == 0:  # the crack stops within half a step
        return half, deeper, longer
    return min(left, size / max(middle)), middle[0], middle[1]


@formula
def record(state: Floats, history: Floats) -> None:
    """Add the cycles and the size to the `history`, if it has any room. A full one keeps its last row up to date."""
    if len(history):
        row = min(int(state[RECORDED]), len(history) - 1)
        history[row, 0], history[row, 1], history[row, 2] = state[CYCLES], state[DEPTH], state[HALF_LENGTH]
        state[RECORDED] = row + 1


@formula
def _up_to_boundary(cycles: float, to_leak: float, to_edge: float) -> tuple[int, float]:
    """How a step of these cycles ends, and how many of them are taken."""
    if cycles < min(to_leak, to_edge):
        return HOLDS, cycles
    return (LEAK, to_leak) if to_leak <= to_edge else (EDGE, to_edge)


@routine
def advance(state: Floats, cycles: float, block: Block, setup: Setup, law: Law, history: Floats) -> int:
    """Apply so many cycles, or stop at the failure, whose mode is returned."""
    wall, end = setup.wall, state[CYCLES] + cycles
    before, mode = nearness(state, block.peak, setup, law)
    state[UTILISATION] = max(state[UTILISATION], before)
    if before >= 1:
        return mode
    while cycles > 0:
        a, c = state[DEPTH], state[HALF_LENGTH]
        taken, deeper, longer = _step(state, cycles, block, setup, law)
        if deeper == 0 and longer == 0:
            break
        to_leak = (setup.criteria.critical_depth / a - 1) / deeper if deeper else math.inf
        to_edge = (0.5 * wall.width / c - 1) / longer if longer else math.inf
        mode, taken = _up_to_boundary(taken, to_leak, to_edge)
        state[DEPTH], state[HALF_LENGTH] = a * (1 + taken * deeper), c * (1 + taken * longer)
        after, sudden = nearness(state, block.peak, setup, law)
        if after >= 1:
            mode, taken = sudden, taken * (1 - before) / (after - before)
            state[DEPTH], state[HALF_LENGTH] = a * (1 + taken * deeper), c * (1 + taken * longer)
        beyond = beyond_limits(a, c, wall)
        for limit in range(3):
            state[BEYOND + limit] += taken * beyond[limit]
        state[CYCLES], cycles, before = state[CYCLES] + taken, cycles - taken, after
        if mode != HOLDS:
            return mode
        if max(state[DEPTH] / state[_ANCHOR], state[HALF_LENGTH] / state[_ANCHOR + 1]) > 1 + setup.tolerance:
            _anchor(state, wall)
            record(state, history)
    state[CYCLES] = end
    return HOLDS

"""The longest chord of a path, found exactly without trying all pairs.

A few hops to the farthest instant give a long chord. Any longer one has an end outside the ball that has this chord
as its diameter (Malandain and Boissonnat 2002), and few instants lie there. On a long path each of them looks only
into the runs of instants that could hold its other end.
"""

import math

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import formula, routine
from fepost.tensors.deviators import Vector, at, farthest, index_mask, minus, moved, put, ranked, squared_distance

# Chords tie when their squared lengths are within this factor, which is wide enough for float32 input.
TIE = 1.0 - 1e-6
_LONG_PATH = 192
# Rows of the runs' scratch array after the centre: the run's radius, and its greatest squared distance from the middle.
_RADIUS, _REACH = 5, 6


def run_count(instants: int) -> int:
    """Into how many runs to cut a path. A short one is not worth cutting."""
    return 0 if instants < _LONG_PATH else math.isqrt(instants)


@formula
def _run_limits(path: Floats, runs: Floats, run: int) -> tuple[int, int]:
    length = path.shape[1] // runs.shape[1] + 1
    return max(run * length, 0), min((run + 1) * length, path.shape[1])


@routine
def _bound_runs(path: Floats, middle: Vector, runs: Floats) -> None:
    for run in range(runs.shape[1]):
        start, stop = _run_limits(path, runs, run)
        centre = at(path, min((start + stop) // 2, stop - 1))
        radius = reach = 0.0
        for t in range(start, stop):
            radius = max(radius, squared_distance(at(path, t), centre))
            reach = max(reach, squared_distance(at(path, t), middle))
        put(runs, run, centre)
        runs[_RADIUS, run], runs[_REACH, run] = math.sqrt(radius), reach


@routine
def _farthest_in_runs(path: Floats, runs: Floats, end: Vector, middle: Vector, least: float) -> int:
    """As `farthest`, but may miss instants whose squared distance is under `least`."""
    mask = index_mask(path.shape[1])
    opposite = moved(middle, 1.0, minus(middle, end))
    own_reach = squared_distance(end, middle)
    best = 0
    for run in range(runs.shape[1]):
        centre, radius = at(runs, run), runs[_RADIUS, run]
        # The parallelogram law, |x − y|² = 2|x|² + 2|y|² − |x + y|² about the middle, is a tight bound on circles.
        gap = max(0.0, math.sqrt(squared_distance(opposite, centre)) - radius)
        if 2.0 * (own_reach + runs[_REACH, run]) - gap * gap < least:
            continue
        if (math.sqrt(squared_distance(end, centre)) + radius) ** 2 < least:
            continue
        start, stop = _run_limits(path, runs, run)
        for t in range(start, stop):
            best = max(best, ranked(squared_distance(at(path, t), end), t, mask))
    return best & mask


@routine
def longest_chord(path: Floats, ends: Integers, lengths: Floats, runs: Floats) -> tuple[float, int, int, int]:
    """The squared length and the two instants of the longest chord, and how many instants it put in `ends`.

    Every chord that ties with the longest has an end among those, or at a repeat of one. `lengths` takes the squared
    length of the longest chord from each.
    """
    first = farthest(path, at(path, 0))
    second = farthest(path, at(path, first))
    longest = squared_distance(at(path, first), at(path, second))
    while True:
        third = farthest(path, at(path, second))
        length = squared_distance(at(path, second), at(path, third))
        if not length > longest:
            break
        first, second, longest = second, third, length
    ends[0], ends[1] = first, second
    lengths[0] = lengths[1] = longest
    if longest == 0.0:
        return 0.0, first, second, 2

    a, b = at(path, first), at(path, second)
    middle = moved(a, 0.5, minus(b, a))
    outside, repeat = 0.25 * TIE * longest, 1e-28 * longest
    for t in range(path.shape[1]):
        lengths[t + 2] = squared_distance(at(path, t), middle)
    lengths[first + 2] = lengths[second + 2] = 0.0
    count = 2
    for t in range(path.shape[1]):
        ends[count] = t
        count += lengths[t + 2] >= outside
    use_runs = runs.shape[1] > 0 and count > 10
    if use_runs:
        _bound_runs(path, middle, runs)
    for i in range(2, count):
        end = at(path, ends[i])
        lengths[i] = 0.0
        if min(squared_distance(end, a), squared_distance(end, b)) > repeat:
            other = _farthest_in_runs(path, runs, end, middle, TIE * longest) if use_runs else farthest(path, end)
            lengths[i] = squared_distance(end, at(path, other))
            if lengths[i] > longest:
                first, second, longest = ends[i], other, lengths[i]
    return longest, first, second, count

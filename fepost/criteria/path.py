"""The one pass over each point's stress path, which the stress criteria share."""

import math
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel, routine
from fepost.criteria.geometry.ball import BALL_SCRATCH, smallest_ball
from fepost.criteria.geometry.chord import longest_chord, run_count
from fepost.criteria.geometry.mesoscopic import envelope, worst_instant
from fepost.criteria.geometry.second_chord import REMEMBERED_CHORDS, second_chord
from fepost.criteria.series import Series
from fepost.tensors.algebra import put_tensor, tensor_at, tensor_of, trace
from fepost.tensors.deviators import at, farthest, put, split
from fepost.tensors.superposition import superpose


class PathNeeds(NamedTuple):
    """Which measures are wanted. The worst instant is that for the limit line with this `alpha` and `beta`."""

    chord: bool = False
    second_chord: bool = False
    ball: bool = False
    mesoscopic: bool = False
    alpha: float = 0.0
    beta: float = 0.0

    def joined(self, other: "PathNeeds") -> "PathNeeds":
        """What serves both. Only one of them may have a line."""
        return PathNeeds(*map(max, self, other))  # type: ignore[arg-type]


class PathMeasures(NamedTuple):
    """In MPa, each (points,), and NaN where it was not needed. Lengths are those of √J2.

    The constant stress counts in `constant_hydrostatic` alone. The `worst_` measures are those of the mesoscopic shear.
    `centre` (5, points) is the ball's, from the first instant's deviator. `envelope` (points, slopes) holds the
    greatest mesoscopic τ + slope·p.
    """

    constant_hydrostatic: Floats
    max_hydrostatic: Floats
    mid_hydrostatic: Floats
    half_chord: Floats
    half_double_diameter: Floats
    ball_radius: Floats
    max_mesoscopic_shear: Floats
    worst_shear: Floats
    worst_hydrostatic: Floats
    worst_equivalent_stress: Floats
    centre: Floats
    envelope: Floats


class _Scratch(NamedTuple):
    """`path` and `cases` hold deviators, with the hydrostatic stress as a sixth row."""

    path: Floats
    cases: Floats
    projected: Floats
    runs: Floats
    support: Floats
    seen_chords: Floats
    lengths: Floats
    ends: Integers
    tied_ends: Integers


_NO_SLOPES = np.empty(0)


def measure_path(series: Series, needs: PathNeeds, slopes: Floats = _NO_SLOPES) -> PathMeasures:
    points, instants = len(series.values), series.instants
    rows = np.full((15, points), np.nan)
    measures = PathMeasures._make([*rows[:10], rows[10:], np.empty((points, len(slopes)))])
    scratch = _Scratch(
        path=np.empty((6, instants)),
        cases=np.empty((6, len(series.weights))),
        projected=np.empty((5, instants)),
        runs=np.empty((7, run_count(instants))),
        support=np.empty(BALL_SCRATCH),
        seen_chords=np.empty((5, REMEMBERED_CHORDS)),
        lengths=np.empty(instants + 3),
        ends=np.empty(instants + 3, np.int64),
        tied_ends=np.empty(instants + 3, np.int64),
    )
    _measure(series, needs, slopes, scratch, measures)
    return measures


@routine
def _split_all(values: Floats, point: int, rows: Floats) -> None:
    for t in range(rows.shape[1]):
        put_tensor(rows, t, split(tensor_of(values, point, t)))


@routine
def _start_at_origin(path: Floats) -> None:
    """Take the first deviator from all, so that a large mean costs the geometry no digits."""
    for i in range(5):
        first = path[i, 0]
        for t in range(path.shape[1]):
            path[i, t] -= first


@kernel
def _measure(series: Series, needs: PathNeeds, slopes: Floats, scratch: _Scratch, out: PathMeasures) -> None:
    _measure_points(series, needs, slopes, scratch, out)


@routine
def _measure_points(series: Series, needs: PathNeeds, slopes: Floats, scratch: _Scratch, out: PathMeasures) -> None:
    values, weights, constant = series
    path, cases, projected, runs, support, seen_chords, lengths, ends, tied_ends = scratch
    hydrostatic = path[5]
    for point in range(len(values)):
        if len(weights):
            _split_all(values, point, cases)
            superpose(cases, weights, 0, path)
        else:
            _split_all(values, point, path)
        low = high = hydrostatic[0]
        for t in range(len(hydrostatic)):
            low, high = min(low, hydrostatic[t]), max(high, hydrostatic[t])
        out.constant_hydrostatic[point] = trace(tensor_at(constant, point)) / 3.0
        out.max_hydrostatic[point], out.mid_hydrostatic[point] = high, 0.5 * (low + high)
        if not (needs.chord or needs.ball):
            continue
        _start_at_origin(path)

        if needs.chord:
            longest, first, second, count = longest_chord(path, ends, lengths, runs)
            out.half_chord[point] = 0.5 * math.sqrt(longest)
            if needs.second_chord:
                across = second_chord(path, longest, count, ends, lengths, runs, tied_ends, seen_chords, projected)
                out.half_double_diameter[point] = 0.5 * math.sqrt(longest + across)
        else:  # any long chord starts the ball as well
            first = farthest(path, at(path, 0))
            second = farthest(path, at(path, first))
        if not needs.ball:
            continue

        centre, out.ball_radius[point] = smallest_ball(path, first, second, support)
        put(out.centre, point, centre)
        if needs.mesoscopic:
            shear, beta = lengths, needs.beta - needs.alpha * out.constant_hydrostatic[point]
            worst, equivalent_stress, max_shear = worst_instant(path, centre, hydrostatic, needs.alpha, beta, shear)
            out.max_mesoscopic_shear[point], out.worst_equivalent_stress[point] = max_shear, equivalent_stress
            out.worst_shear[point], out.worst_hydrostatic[point] = shear[worst], hydrostatic[worst]
            envelope(shear, hydrostatic, slopes, out.envelope[point])

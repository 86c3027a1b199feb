"""Damage at many points: superpose, reduce to a scalar, count and sum, one point at a time."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.kernel import kernel, routine
from fepost.life.damage import MORROW, Rules, miner, prepare
from fepost.life.scalar import (
    FEW_CHANNELS,
    Paths,
    few_channel_forms,
    few_channel_von_mises,
    scalar_stress,
    survey_paths,
)
from fepost.loading.rainflow import count_duty, workspace

_INSTANTS_AT_ONCE = 256


class PointDamage(NamedTuple):
    """`damage` is one repeat's, on the median curve. `shift` moves the curve to where it lasts just the wanted life."""

    damage: Floats
    shift: Floats
    highest_mean: Floats
    peak: Floats
    spread: Floats
    nonproportionality: Floats


class _Stresses(NamedTuple):
    """What a kernel needs to form each point's signal. `forms` is empty unless it serves, and `rows` is scratch."""

    cases: Floats
    channels: Floats
    forms: Floats
    directions: Floats
    gives_sign: Mask
    principal: bool
    rows: Floats


@dataclass(frozen=True, eq=False)
class Duty:
    """Events in turn. `channels` is (cases, instants), or None where the cases are the instants."""

    channels: Floats | None
    bounds: Integers
    repeats: Floats
    repeating: bool
    principal: bool

    @cached_property
    def _channels(self) -> Floats:
        return np.empty((0, 0)) if self.channels is None else np.ascontiguousarray(self.channels)

    def _stresses(self, cases: Floats) -> tuple[_Stresses, Paths]:
        by_point = np.ascontiguousarray(cases.transpose(1, 0, 2), dtype=float)
        paths = survey_paths(by_point, self.channels, self.principal)
        is_quick = self.channels is not None and len(cases) <= FEW_CHANNELS and not self.principal
        forms = few_channel_forms(by_point, paths.direction) if is_quick else np.empty((0, 0, 0))
        rows = np.empty((6, _INSTANTS_AT_ONCE))
        return _Stresses(
            by_point, self._channels, forms, paths.direction, paths.gives_sign, self.principal, rows
        ), paths

    def signals(self, cases: Floats) -> list[Floats]:
        """Each event's scalar stress at the one point of `cases` (cases, 1, 6)."""
        values = np.empty(self.bounds[-1])
        _signal(self._stresses(cases)[0], 0, values)
        return np.split(values, self.bounds[1:-1])

    def damage(self, cases: Floats, rules: Rules, life: float | None) -> PointDamage:
        """At every point of `cases` (cases, points, 6). `life` is in repeats."""
        stresses, paths = self._stresses(cases)
        found, values = np.empty((4, cases.shape[1])), np.empty(self.bounds[-1])
        counting = workspace(len(values), len(self.repeats))
        _damage(stresses, self.bounds, self.repeats, self.repeating, rules, float(life or 0), values, counting, found)
        return PointDamage(found[0], found[1], found[2], found[3], paths.spread, paths.nonproportionality)


@kernel
def _signal(stresses: _Stresses, point: int, values: Floats) -> None:
    cases, channels, rows, main = stresses.cases[point], stresses.channels, stresses.rows, stresses.directions[point]
    if len(stresses.forms):
        few_channel_von_mises(stresses.forms[point], channels, stresses.gives_sign[point], values)
        return
    direction = main[0], main[1], main[2], main[3], main[4], main[5]
    for first in range(0, len(values), _INSTANTS_AT_ONCE):
        count = min(_INSTANTS_AT_ONCE, len(values) - first)
        _superpose(cases, channels, first, count, rows)
        scalar_stress(rows, count, direction, stresses.gives_sign[point], stresses.principal, values[first:])


@routine
def _superpose(cases: Floats, channels: Floats, first: int, count: int, rows: Floats) -> None:
    last = len(channels) - 1
    for component in range(6):
        row = rows[component]
        for t in range(count):
            row[t] = 0.0 if len(channels) else cases[first + t, component]
        for case in range(0, len(channels), 3):  # three at a time, to load and store the row less often
            second, third = min(case + 1, last), min(case + 2, last)
            a, x = cases[case, component], channels[case, first:]
            b, y = cases[second, component] * (second > case), channels[second, first:]
            c, z = cases[third, component] * (third > second), channels[third, first:]
            for t in range(count):
                row[t] += a * x[t] + b * y[t] + c * z[t]


@routine
def _sum_and_shift(terms: Floats, count: int, rules: Rules, highest_mean: float, life: float) -> tuple[float, float]:
    """The median damage, and the shift for a life by Newton's method on damage^(−1/m), which is concave in σ'f."""
    floor = max(highest_mean, 0.0)
    if floor == math.inf:
        return math.inf, math.inf
    coefficient = rules.coefficient if rules.coefficient > floor else 2 * floor
    damage, rate = miner(terms, count, coefficient, rules.slope)
    median = damage if rules.coefficient > floor else math.inf
    for _ in range(60 if life else 0):
        if not damage > 1e-250 or coefficient < 1e-12 * rules.coefficient:
            return median, -math.inf
        step = damage / rate * ((damage * life) ** (1 / rules.slope) - 1)
        room = coefficient - floor
        coefficient += max(step, -0.999 * room)
        if abs(step) < 1e-3 * room or (rules.correction != MORROW and step > -0.999 * room):
            break  # the error goes with the square of the step, and without Morrow's means the line is straight
        damage, rate = miner(terms, count, coefficient, rules.slope)
    return median, rules.slope * math.log10(coefficient / rules.coefficient)


@kernel
def _damage(
    stresses: _Stresses,
    bounds: Integers,
    repeats: Floats,
    repeating: bool,
    rules: Rules,
    life: float,
    values: Floats,
    counting: tuple[Floats, Floats, Integers],
    found: Floats,
) -> None:
    turns, cycles, ends = counting
    for point in range(found.shape[1]):
        _signal(stresses, point, values)
        count = count_duty(values, bounds, repeats, repeating, turns, cycles, ends)
        peak = abs(values[0])
        for index in range(ends[len(repeats) - 1], count):  # the largest cycle closes last
            peak = max(peak, abs(cycles[1, index]) + 0.5 * cycles[0, index])
        highest_mean = prepare(cycles, count, rules)
        found[0, point], found[1, point] = _sum_and_shift(cycles, count, rules, highest_mean, life)
        found[2, point], found[3, point] = highest_mean, peak

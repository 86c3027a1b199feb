"""Damage of a strain signal on a Manson-Coffin curve, with the mean stress of each hysteresis loop."""

import math
from collections.abc import Sequence

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import strict_kernel
from fepost.life.damage import Rules
from fepost.loading.rainflow import Cycles, turning_points
from fepost.materials.curves import MansonCoffin, solve_two_powers
from fepost.materials.mean_stress import MORROW, SMITH_WATSON_TOPPER, smith_watson_topper, strength_left


def stress_at_turns(signals: Sequence[Floats], repeats: Sequence[float], curve: MansonCoffin) -> list[Floats]:
    """The settled stress at each event's turning points, by Masing's rule with material memory.

    Stress rises and falls with strain, and its loops are the strain's own, so counting it finds the same cycles.
    """
    turns = [_turns(signal) for signal in signals]
    # An event that repeats is seen in its second run, and all of them in the duty cycle's second run.
    runs = [np.tile(each, 2 if count > 1 else 1) for each, count in zip(turns, repeats, strict=True)] * 2
    strain = np.concatenate(runs)
    origins = _origins(strain)
    from_origin = origins >= 0
    change = strain - np.where(from_origin, strain[origins], 0.0)
    scale = np.where(from_origin, 2.0, 1.0)
    stress = _follow(np.sign(change) * scale * curve.stress(np.abs(change) / scale), origins)
    ends = np.cumsum([len(run) for run in runs])[len(turns) :]
    return [stress[end - len(each) : end] for end, each in zip(ends, turns, strict=True)]


@strict_kernel
def _turns(signal: Floats) -> Floats:
    turns = np.empty(len(signal))
    return turns[: turning_points(signal, 0, len(signal), turns, 0)]


@strict_kernel
def _origins(strain: Floats) -> Integers:
    """For each point, the reversal whose branch it lies on, or −1 on the cyclic curve itself."""
    origins, stack, top = np.empty(len(strain), np.int64), np.empty(len(strain), np.int64), 0
    for index in range(len(strain)):
        value = strain[index]
        if top:
            start = strain[stack[top - 2]] if top > 1 else 0.0
            if (value - strain[stack[top - 1]]) * (strain[stack[top - 1]] - start) >= 0:
                top -= 1  # the last point was no reversal
        while top > 1 and abs(value - strain[stack[top - 1]]) >= abs(strain[stack[top - 1]] - strain[stack[top - 2]]):
            top -= 2
        if top == 1 and abs(value) >= abs(strain[stack[0]]):
            top = 0
        origins[index] = stack[top - 1] if top else -1
        stack[top] = index
        top += 1
    return origins


@strict_kernel
def _follow(changes: Floats, origins: Integers) -> Floats:
    for index in range(len(changes)):
        if origins[index] >= 0:
            changes[index] += changes[origins[index]]
    return changes


class StrainSpectrum:
    """Hysteresis loops, given by their stress `cycles`. A mean stress lowers the curve's elastic term."""

    def __init__(self, cycles: Cycles, curve: MansonCoffin, rules: Rules) -> None:
        self.cycles, self.curve, self._rules = cycles, curve, rules
        self._strain = curve.strain_range(cycles.range) / 2
        self._mean = np.maximum(cycles.mean, rules.lowest_mean)
        self._weights = np.where(2 * self._strain >= rules.gate, 2 * cycles.count, 0.0)
        if rules.cutoff or rules.knee:
            equivalent = rules.coefficient * np.exp(curve.elastic.exponent * self._log_reversals(0.0))
            self._weights[equivalent < rules.cutoff] = 0
            under = equivalent < rules.knee
            self._weights[under] *= (equivalent[under] / rules.knee) ** (rules.slope - 1)

    def damage(self, shift: float = 0.0) -> float:
        return float(self.damages(shift).sum())

    def damages(self, shift: float = 0.0) -> Floats:
        return np.where(self._weights > 0, np.exp(-self._log_reversals(shift)), 0.0) * self._weights

    def _log_reversals(self, shift: float) -> Floats:
        strength, b, ductility, c = self.curve.constants(shift).values()
        elastic, rules = strength / self.curve.youngs_modulus, self._rules
        if rules.correction == SMITH_WATSON_TOPPER:
            work = smith_watson_topper(self._mean + self.cycles.range / 2, self._strain)
            found = solve_two_powers(np.maximum(work, 1e-99), strength * elastic, 2 * b, strength * ductility, b + c)
            return np.where(work > 0, found, math.inf)
        ends_at = strength if rules.correction == MORROW else rules.strength
        left = strength_left(self._mean, ends_at, rules.correction)
        found = solve_two_powers(self._strain, elastic * np.maximum(left, 1e-99), b, ductility, c)
        return np.where(left > 0, found, -math.inf)

"""From τ and p to Cs and the safety factor."""

import math
from collections.abc import Callable

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import strict_kernel

# Keeps colour maps and JSON finite.
CAP = 100.0
_JUST_UNDER_ONE = math.nextafter(1.0, 0.0)
_MOST_ITERATIONS = 60


@strict_kernel
def safety_factors(
    shear: Floats, hydrostatic: Floats, constant: Floats, equivalent_stress: Floats, alpha: float, beta: float
) -> tuple[Floats, Floats]:
    """Cs and the safety factor.

    `hydrostatic`, and the greatest τ + αp as `equivalent_stress`, are those of the varying stress. `constant` is the
    hydrostatic stress of the rest.
    """
    cs, factor = np.empty(len(shear)), np.empty(len(shear))
    for i in range(len(shear)):
        allowable_stress = beta - alpha * constant[i]
        allowable_shear = allowable_stress - alpha * hydrostatic[i]
        # The constant stress alone fails, or nothing is known.
        if not (allowable_stress > 0.0 and math.isfinite(shear[i] + hydrostatic[i])):
            cs[i], factor[i] = CAP, 0.0
            continue
        # Past the pole the formula turns negative, and would paint the worst point as the safest.
        cs[i] = min(shear[i] / allowable_shear - 1.0, CAP) if allowable_shear > 0.0 else CAP
        found = min(allowable_stress / equivalent_stress[i], CAP) if equivalent_stress[i] > 0.0 else CAP
        # At the limit itself, rounding must not make the two disagree.
        factor[i] = min(found, _JUST_UNDER_ONE) if cs[i] > 0.0 else max(found, 1.0)
    return cs, factor


def agreeing(factor: Floats, cs: Floats) -> Floats:
    """The factor, kept on the side of 1 that Cs says."""
    return np.where(cs > 0, np.minimum(factor, _JUST_UNDER_ONE), np.maximum(factor, 1.0))


def solve_factor(
    utilisation: Callable[[Floats], Floats], at_zero: Floats, at_one: Floats, tolerance: float = 1e-11
) -> Floats:
    """For each point, the factor in [0, CAP] at which `utilisation(factors)` reaches 1, by secants inside a bracket.

    A NaN counts as failed, and a point that does not converge gets the largest factor that was seen to hold.
    """
    holds = at_one <= 1
    low, high = np.where(holds, 1.0, 0.0), np.where(holds, np.inf, 1.0)
    old, old_utilisation, new, new_utilisation = np.zeros_like(low), at_zero, np.ones_like(low), at_one
    done = ~(at_zero < 1) | ~np.isfinite(at_one)
    answer = np.zeros_like(low)
    for _ in range(_MOST_ITERATIONS):
        found = ~done & (np.abs(new_utilisation - 1) < tolerance)
        answer[found] = new[found]
        closed = ~done & ~found & ((low >= CAP) | (high - low < tolerance * low))
        answer[closed] = low[closed]
        done |= found | closed
        if done.all():
            break
        with np.errstate(all="ignore"):
            secant = new + (1 - new_utilisation) * (new - old) / (new_utilisation - old_utilisation)
        trial = np.minimum(np.where((secant > low) & (secant < high), secant, 0.5 * (low + high)), CAP)
        old, old_utilisation, new = new, new_utilisation, np.where(done, 1.0, trial)
        new_utilisation = utilisation(new)
        holds = new_utilisation <= 1
        low, high = np.where(holds, new, low), np.where(holds, high, new)
    return np.where(done, answer, low)

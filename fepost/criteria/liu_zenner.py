"""Liu and Zenner's criterion, a mean over all planes.

    √(7.5·⟨Ca²·(a + A·Cm²) + Na²·(b + B·Nm)⟩) < f

    a = (3κ² − 4)/5,    b = (6 − 2κ²)/5,    s = f0/2,    h = t0/2
    A = (f² − κ²·h²)/(12h⁴/7),    B = (f² − s² − 4A·s⁴/21)/(15s³/14)

On a plane, Na and Nm are the amplitude and the middle of the normal stress, and Ca and Cm the radius and the centre's
distance of the smallest circle round the shear's path. ⟨ ⟩ is the mean over all planes. f and t are the fully reversed
limits, κ = f/t, and f0 and t0 are the peaks of the limits at R = 0. All are in MPa.

Liu and Zenner's, as the library multifat quotes it.
"""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Criterion, Tile
from fepost.criteria.planes.measure import PlaneLimits, PlaneMeasure, utilisation_with_constant
from fepost.criteria.planes.search import PlaneMeans
from fepost.criteria.safety_factor import CAP

_TRIAL_FACTORS = np.geomspace(1e-3, CAP, 120)


class _LiuZenner(PlaneMeasure):
    ratios = (1 / math.sqrt(3), math.sqrt(3) / 2)

    def utilisation(self, tile: Tile, limits: PlaneLimits) -> Floats:
        f, kappa2, s, h = limits.f, limits.kappa2, limits.f0 / 2, limits.t0 / 2
        a, b = (3 * kappa2 - 4) / 5, (6 - 2 * kappa2) / 5
        A = (f**2 - kappa2 * h**2) / (12 * h**4 / 7)
        B = (f**2 - s**2 - 4 * A * s**4 / 21) / (15 * s**3 / 14)

        def terms(means: PlaneMeans) -> Floats:
            """Those of the squared index that grow with the second, the third and the fourth power of the load."""
            return 7.5 / f**2 * np.array([a * means.Ca2 + b * means.Na2, B * means.Na2_Nm, A * means.Ca2_Cm2])

        if tile.corners.constant.any():
            return utilisation_with_constant(tile, lambda means, _: np.sqrt(np.maximum(terms(means).sum(axis=0), 0)))
        return _at_first_root(*terms(tile.plane_means))


def _at_first_root(second: Floats, third: Floats, fourth: Floats) -> Floats:
    """1/λ for the lowest λ at which second·λ² + third·λ³ + fourth·λ⁴ = 1. A compressive mean can bring it back down."""

    def fails(factor: Floats) -> np.ndarray:
        return factor**2 * (second + factor * (third + factor * fourth)) >= 1

    failed = fails(_TRIAL_FACTORS[:, None])
    first = failed.argmax(axis=0)
    low, high = np.append(0, _TRIAL_FACTORS)[first], _TRIAL_FACTORS[first]
    for _ in range(30):
        middle = (low + high) / 2
        low, high = np.where(fails(middle), (low, middle), (middle, high))
    return np.where(failed.any(axis=0), 1 / high, np.minimum(np.sqrt(np.maximum(second, 0)), 1 / CAP))


LIU_ZENNER = Criterion(
    name="liu_zenner",
    measure=_LiuZenner(),
    line=None,
    valid_for="Metals with t/f from 0.577 to 0.866, in or out of phase.",
    convex=True,
)

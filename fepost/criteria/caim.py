"""The criterion with amplitudes on the critical plane and means over all planes.

    √(max(a·Ca² + b·Na²) + ⟨c·Ca·Cm + d·Na·Nm⟩) < f

    a = κ²,    b = 1 if κ² < 2, else κ² − κ⁴/4,    c = 2.5·κ²·((2t/t0)² − 1),    d = 5·((2f/f0)² − 1 − 2c/15)

On a plane, Na and Nm are the amplitude and the middle of the normal stress, and Ca and Cm the radius and the centre's
distance of the smallest circle round the shear's path. max and ⟨ ⟩ are the greatest and the mean over all planes.
f and t are the fully reversed limits, κ = f/t, and f0 and t0 are the peaks of the limits at R = 0. All are in MPa.

Böhme, Papuga and Lange (2026), doi:10.1111/ffe.70244, as the library multifat quotes it.
"""

from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Criterion, Tile
from fepost.criteria.planes.measure import PlaneLimits, PlaneMeasure, utilisation_with_constant
from fepost.criteria.planes.search import Objective, PlaneMeans


class CaimConstants(NamedTuple):
    a: float
    b: float
    c: float
    d: float


def caim_constants(limits: PlaneLimits) -> CaimConstants:
    (f, t, f0, t0), kappa2 = limits, limits.kappa2
    b = 1.0 if kappa2 < 2 else kappa2 - kappa2**2 / 4
    c = 2.5 * kappa2 * ((2 * t / t0) ** 2 - 1)
    return CaimConstants(kappa2, b, c, 5 * ((2 * f / f0) ** 2 - 1 - 2 * c / 15))


class _Caim(PlaneMeasure):
    has_plane = True

    def objective(self, limits: PlaneLimits) -> Objective:
        a, b, _, _ = caim_constants(limits)
        return Objective(shear_squared=a / limits.f**2, normal_squared=b / limits.f**2)

    def utilisation(self, tile: Tile, limits: PlaneLimits) -> Floats:
        _, _, c, d = caim_constants(limits)
        amplitudes = tile.critical_plane(self.objective(limits)).utilisation

        def index(means: PlaneMeans, factors: Floats | float) -> Floats:
            return np.sqrt(
                np.maximum((factors * amplitudes) ** 2 + (c * means.Ca_Cm + d * means.Na_Nm) / limits.f**2, 0)
            )

        return utilisation_with_constant(tile, index) if tile.corners.constant.any() else index(tile.plane_means, 1.0)


CAIM = Criterion(
    name="caim",
    measure=_Caim(),
    line=None,
    valid_for="Metals with t/f from 0.5 to 1, in or out of phase. Under a large compressive mean it is unsafe.",
    convex=True,
)

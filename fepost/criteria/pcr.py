"""Papuga's criterion on the critical plane.

    max √(a·Ca² + b·(Na + (t/f0)·Nm)) < f

    κ² < 4/3:    a = (κ² + √(κ⁴ − κ²))/2,    b = f
    else:        a = (4κ²/(4 + κ²))²,        b = 8·f·κ²·(4 − κ²)/(4 + κ²)²

On a plane, Na and Nm are the amplitude and the middle of the normal stress, and Ca is the radius of the smallest circle
round the shear's path. f and t are the fully reversed limits, κ = f/t, and f0 is the peak of the limit at R = 0. All
are in MPa. The left side does not grow in step with the load, so the plane with the lowest safety factor is sought.

Papuga and Růžička (2008), doi:10.1016/j.ijfatigue.2007.02.015, as the library multifat quotes it.
"""

import math

from fepost.criteria.criterion import Criterion
from fepost.criteria.planes.measure import OnCriticalPlane, PlaneLimits
from fepost.criteria.planes.search import Objective


def pcr_objective(limits: PlaneLimits) -> Objective:
    (f, t, f0, _), kappa2 = limits, limits.kappa2
    if kappa2 < 4 / 3:
        a, b = (kappa2 + math.sqrt(max(kappa2**2 - kappa2, 0.0))) / 2, f
    else:
        a, b = (4 * kappa2 / (4 + kappa2)) ** 2, 8 * f * kappa2 * (4 - kappa2) / (4 + kappa2) ** 2
    return Objective(shear_squared=a / f**2, normal=b / f**2, mean=b * (t / f0) / f**2)


class _Pcr(OnCriticalPlane):
    def objective(self, limits: PlaneLimits) -> Objective:
        return pcr_objective(limits)


PCR = Criterion(
    name="pcr",
    measure=_Pcr(),
    line=None,
    valid_for="Metals with t/f from 0.5 to 1, in or out of phase. Near t/f = 0.577 it underrates a tensile mean.",
    convex=True,
)

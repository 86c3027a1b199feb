"""Findley's criterion.

    max(Ca + k·(Na + Nm)) < t·√(1 + k²),    k = r/√(1 − r²),    r = 2t/f − 1

On a plane, Ca is the radius of the smallest circle round the shear's path, and Na + Nm the greatest normal stress. The
greatest is over all planes. f and t are the fully reversed limits. All are in MPa.

Findley's, as the library multifat quotes it.
"""

import math

from fepost.criteria.criterion import Criterion
from fepost.criteria.planes.measure import OnCriticalPlane, PlaneLimits
from fepost.criteria.planes.search import Objective


class _Findley(OnCriticalPlane):
    def objective(self, limits: PlaneLimits) -> Objective:
        # Divided through by t·√(1 + k²), it stays finite as t nears f.
        r = 2 * limits.t / limits.f - 1
        return Objective(shear=math.sqrt(max(1 - r * r, 0.0)) / limits.t, normal=r / limits.t, mean=r / limits.t)


FINDLEY = Criterion(
    name="findley",
    measure=_Findley(),
    line=None,
    valid_for="Metals with t/f from 0.5 to 1. It overrates a mean stress, the more so the higher t/f is.",
    convex=True,
)

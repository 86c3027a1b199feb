"""Matake's criterion.

    Ca + r·(Na + Nm) < t  on the plane of greatest Ca,    r = 2t/f − 1

On a plane, Ca is the radius of the smallest circle round the shear's path, and Na + Nm the greatest normal stress. Of
planes that tie within 1e-6, the worst counts. f and t are the fully reversed limits. All are in MPa.

Matake (1977), doi:10.1299/jsme1958.20.257, as the library multifat quotes it.
"""

from fepost.criteria.criterion import Criterion
from fepost.criteria.planes.measure import OnCriticalPlane, PlaneLimits
from fepost.criteria.planes.search import Objective


class _Matake(OnCriticalPlane):
    def objective(self, limits: PlaneLimits) -> Objective:
        r = 2 * limits.t / limits.f - 1
        return Objective(shear=1 / limits.t, normal=r / limits.t, mean=r / limits.t, on_greatest_shear=True)


MATAKE = Criterion(
    name="matake",
    measure=_Matake(),
    line=None,
    valid_for="Metals with t/f from 0.5 to 1. It jumps where two planes nearly tie for the greatest shear.",
    convex=True,
)

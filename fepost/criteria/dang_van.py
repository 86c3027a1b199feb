"""Dang Van's criterion.

    τ(t) + α·p(t) < β  at every instant,    α = 3t/f − 3/2,    β = t

τ is the mesoscopic shear: Tresca's shear of the deviator, less the centre of the smallest ball round its path. p is the
hydrostatic stress. f and t are the fully reversed limits in bending and in torsion. All are in MPa.

Dang Van's, as in Deperrois, Bignonnet and Merrien (1996). The α of their eq. 11 is not his.
"""

from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Calibrated, Criterion, Tile
from fepost.criteria.limit_line import LimitLine, Limits, ThroughLimits, normal_limit
from fepost.criteria.line_measure import Envelope, OnPath
from fepost.criteria.path import PathMeasures, PathNeeds, measure_path


def _alpha_and_beta(limits: Limits) -> tuple[Any, Any]:
    f, t = normal_limit(limits), limits["torsion"]
    return 3 * (t / f - 0.5), t


def _uniaxial(amplitude: Any, mean: Any) -> tuple[Any, Any]:
    return (mean + amplitude) / 3, amplitude / 2


def dang_van_line(*own_tables: str) -> ThroughLimits:
    return ThroughLimits((*own_tables, "dang_van"), _alpha_and_beta, _uniaxial)


class _AtWorstInstant(OnPath):
    """τ and p are those of one instant, which the line chooses."""

    slope_count = 25

    def path_needs(self, constants: LimitLine) -> PathNeeds:
        return self.needs._replace(alpha=constants.alpha, beta=constants.beta)

    def equivalent_stress(self, path: PathMeasures, alpha: float) -> Floats:
        return path.worst_equivalent_stress

    def envelope(self, tile: Tile, calibrated: Calibrated[LimitLine], slopes: Floats) -> Envelope:
        path = measure_path(tile.corners, self.needs, np.append(slopes, -slopes[[0, -1]]))
        return Envelope(path.envelope[:, :-2], path.envelope[:, -2:], path.constant_hydrostatic)


DANG_VAN = Criterion(
    name="dang_van",
    measure=_AtWorstInstant(
        PathNeeds(ball=True, mesoscopic=True),
        shear=lambda path: path.worst_shear,
        hydrostatic=lambda path: path.worst_hydrostatic,
    ),
    line=dang_van_line(),
    valid_for="Metals with t/f of 0.5 or more, under loads in phase. Out of phase it can be unsafe.",
    convex=True,
    by_default=True,
)

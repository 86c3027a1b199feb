"""Crossland's criterion.

    √J2,a + α·p_max < β,    α = 3t/f − √3,    β = t

√J2,a is half the longest chord of the deviator's path, and p_max the greatest hydrostatic stress of the cycle. f and t
are the fully reversed limits in bending and in torsion. All are in MPa.

Crossland (1956), as in Deperrois, Bignonnet and Merrien (1996), eq. 7.
"""

import math
from typing import Any

from fepost.criteria.criterion import Criterion
from fepost.criteria.limit_line import Limits, ThroughLimits, normal_limit
from fepost.criteria.line_measure import OnPath
from fepost.criteria.path import PathNeeds


def _alpha_and_beta(limits: Limits) -> tuple[Any, Any]:
    f, t = normal_limit(limits), limits["torsion"]
    return 3 * (t / f - 1 / math.sqrt(3)), t


def _uniaxial(amplitude: Any, mean: Any) -> tuple[Any, Any]:
    return (mean + amplitude) / 3, amplitude / math.sqrt(3)


def crossland_line(*own_tables: str) -> ThroughLimits:
    """Also the line of every criterion that equals Crossland's under proportional load."""
    return ThroughLimits((*own_tables, "crossland"), _alpha_and_beta, _uniaxial)


CROSSLAND = Criterion(
    name="crossland",
    measure=OnPath(
        PathNeeds(chord=True), shear=lambda path: path.half_chord, hydrostatic=lambda path: path.max_hydrostatic
    ),
    line=crossland_line(),
    valid_for="Metals with t/f of 0.577 or more, under loads in phase. Out of phase it is unsafe.",
    convex=True,
    by_default=True,
)

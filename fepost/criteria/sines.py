"""Sines' criterion.

    √J2,a + α·p_m < β,    α = 3t/f0 − √3,    β = t

√J2,a is half the longest chord of the deviator's path, and p_m the middle of the range of the hydrostatic stress. t is
the fully reversed limit in torsion, and f0 the amplitude of the limit in tension at R = 0. Without f0, Goodman's slope
gives α = √3·f/Rm, from the fully reversed limit f and the ultimate strength Rm. All are in MPa.

Sines (1959), as in Deperrois, Bignonnet and Merrien (1996), eq. 6.
"""

import math
from typing import Any

from fepost._core.errors import MissingDataError
from fepost.criteria.criterion import Criterion
from fepost.criteria.limit_line import Limits, ThroughLimits, normal_and_torsion, normal_limit
from fepost.criteria.line_measure import OnPath
from fepost.criteria.path import PathNeeds
from fepost.materials import Material


def _limits(material: Material) -> dict[str, float]:
    limits = material.fatigue_limits
    if limits.torsion and limits.repeated_tension:
        return {"torsion": limits.torsion, "repeated_tension": limits.repeated_tension}
    reversed_limits = normal_and_torsion(material)
    if not material.ultimate_strength:
        raise MissingDataError(
            f"{material.name} gives neither a repeated_tension limit nor ultimate_strength. Add one of them."
        )
    return reversed_limits | {"ultimate_strength": material.ultimate_strength}


def _alpha_and_beta(limits: Limits) -> tuple[Any, Any]:
    t = limits["torsion"]
    if "repeated_tension" in limits:
        return 3 * t / limits["repeated_tension"] - math.sqrt(3), t
    return math.sqrt(3) * normal_limit(limits) / limits["ultimate_strength"], t


def _uniaxial(amplitude: Any, mean: Any) -> tuple[Any, Any]:
    return mean / 3, amplitude / math.sqrt(3)


SINES = Criterion(
    name="sines",
    measure=OnPath(
        PathNeeds(chord=True), shear=lambda path: path.half_chord, hydrostatic=lambda path: path.mid_hydrostatic
    ),
    line=ThroughLimits(("sines",), _alpha_and_beta, _uniaxial, takes=_limits),
    valid_for="Metals with t/f near 0.577, under loads in phase. It takes f as √3·t, which is unsafe for the others.",
    convex=True,
    by_default=True,
)

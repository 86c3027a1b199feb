"""Plastic collapse and unstable growth (eq. 4.14 to 4.22)."""

import math
from typing import NamedTuple

from fepost._core.kernel import routine
from fepost.crack.wall import Wall, reference_stress

MODES = (None, "leak", "fracture", "collapse", "edge")
HOLDS, LEAK, FRACTURE, COLLAPSE, EDGE = range(5)


class Criteria(NamedTuple):
    """What ends a life. The strengths and the modulus serve only `fracture` and `collapse`."""

    critical_depth: float
    fracture: bool = False
    collapse: bool = False
    yield_strength: float = math.inf
    ultimate_strength: float = math.inf
    youngs_modulus: float = math.inf


@routine
def utilisation(
    a: float, c: float, intensity: float, peak: float, toughness: float, wall: Wall, criteria: Criteria
) -> tuple[float, int]:
    """The larger of √(J/J_mat) and L_r/L_r,max under a `peak` load with K = `intensity`, and which of them it is."""
    elastic = intensity / toughness
    strength, ultimate = criteria.yield_strength, criteria.ultimate_strength
    yielding = peak * reference_stress(a, c, wall) / strength
    collapse = yielding * 2 * strength / (strength + ultimate) if criteria.collapse else 0.0
    if criteria.fracture:
        low = min(yielding, 1.0)
        elastic *= math.sqrt(1 + 0.5 * low**2)
        elastic /= 0.3 + 0.7 * math.exp(-min(0.001 * criteria.youngs_modulus / strength, 0.6) * low**6)
        if yielding > 1:
            hardening = max(0.3 * (1 - strength / ultimate), 0.005)
            elastic *= min(yielding, 100.0) ** ((1 - hardening) / (2 * hardening))
    # Past the collapse load J has no meaning, though its formula is far above any toughness.
    return (collapse, COLLAPSE) if collapse >= min(elastic, 1.0) else (elastic, FRACTURE)

"""Morrow's line ends at σ'f. Where that is a Wöhler line drawn back to one reversal, it all but ignores the mean."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.words import life_in_words
from fepost.life.curve import LifeCurve
from fepost.life.damage import StressSpectrum
from fepost.life.location import CriticalLocation
from fepost.life.result import LifeResult
from fepost.materials.mean_stress import MEAN_STRESS_RULES, MORROW

# A measured σ'f is near the true fracture strength. That stays under twice Rm, or under Rm and this many MPa in a soft
# metal, and under the second figure in any.
_MOST_ABOVE_RM, _HIGHEST_COEFFICIENT = 700.0, 4000.0
# The means matter where Goodman's life is under this part of Morrow's or, with no Rm, past this part of the amplitude.
_SHORTER, _NOTABLE_MEAN = 0.8, 0.1


class RequiredLife(NamedTuple):
    """No more than `probability` of the parts may fail before `life`."""

    life: float
    probability: float


def check_morrow(result: LifeResult, unit: str, required: RequiredLife | None) -> list[Check]:
    """The lives are in `unit`. It blocks where Goodman's rule would miss the required one."""
    doubted = [each for each in result.locations if _is_doubted(each)]
    if not doubted:
        return []
    by_goodman = replace(
        result, locations=[_by_goodman(each) if each in doubted else each for each in result.locations]
    )
    misses = _misses(by_goodman, unit, required)
    turns = misses and not _misses(result, unit, required)
    if not (turns or by_goodman.median < _SHORTER * result.median):
        return []
    curve = max(doubted, key=lambda each: _by_goodman(each).damage).curve
    text = f"The curve's σ'f is {curve.rules.coefficient:,.0f} MPa, "
    if strength := curve.material.ultimate_strength:
        text += (
            f"far above Rm ({strength:,.0f} MPa), so Morrow's rule all but ignores the mean stress. Goodman's would "
            f"shorten the median life to {life_in_words(by_goodman.life(0.5, unit))} {unit}."
        )
        remedy = 'Give mean_stress = "goodman" or "smith_watson_topper".'
    else:
        text += "beyond any metal's strength, so Morrow's rule all but ignores the mean stress."
        remedy = 'Give mean_stress = "smith_watson_topper", or "goodman" with the ultimate_strength of the material.'
    return [Check("method", "blocks" if misses else "caution", text, remedy)]


def goodman_severity(damage: Floats, highest_mean: Floats, curve: LifeCurve) -> list[Floats]:
    """A ranking of points by Goodman's rule, where the check needs one: the worst may not be Morrow's."""
    strength = curve.material.ultimate_strength
    if not (strength and _ignores_means(curve)):
        return []
    left = np.clip(1 - highest_mean / strength, 1e-6, 2)
    return [damage ** (1 / curve.rules.slope) / left]


def _ignores_means(curve: LifeCurve) -> bool:
    strength = curve.material.ultimate_strength
    highest = max(2 * strength, strength + _MOST_ABOVE_RM) if strength else _HIGHEST_COEFFICIENT
    return curve.rules.correction == MORROW and curve.rules.coefficient > highest


def _is_doubted(location: CriticalLocation) -> bool:
    if not (isinstance(location.spectrum, StressSpectrum) and _ignores_means(location.curve)):
        return False
    cycles = location.spectrum.cycles
    if location.curve.material.ultimate_strength:
        return bool((cycles.mean > 0).any())
    if not 0 < location.spectrum.damage() < math.inf:
        return False
    return bool(location.damages @ cycles.mean > _NOTABLE_MEAN * (location.damages @ cycles.range) / 2)


def _by_goodman(location: CriticalLocation) -> CriticalLocation:
    """With no Rm, the line ends at the least that it can be: the highest stress."""
    cycles, curve = location.spectrum.cycles, location.curve
    strength = curve.material.ultimate_strength or (cycles.mean + cycles.range / 2).max()
    rules = curve.rules._replace(correction=MEAN_STRESS_RULES["goodman"].shape, strength=float(strength))
    return replace(location, spectrum=StressSpectrum(cycles, curve.basquin, rules), curve=replace(curve, rules=rules))


def _misses(result: LifeResult, unit: str, required: RequiredLife | None) -> bool:
    return required is not None and result.life(required.probability, unit) < required.life

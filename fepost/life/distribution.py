"""The life distribution: the life on each shifted curve is that curve's percentile (the paper's Fig. 3)."""

import math
from collections.abc import Sequence
from typing import Protocol

from scipy.special import ndtr, ndtri

from fepost._core.arrays import Floats
from fepost.loading.rainflow import Cycles
from fepost.materials.curves import Basquin, MansonCoffin

# In decades of life. No curve is shifted further.
_FARTHEST_SHIFT = 90.0


class Spectrum(Protocol):
    """The counted cycles of one place, with its life curve."""

    cycles: Cycles

    @property
    def curve(self) -> Basquin | MansonCoffin: ...

    def damage(self, shift: float = 0.0) -> float: ...

    def damages(self) -> Floats: ...


class LifeDistribution:
    """Of the shortest life among some places, in repeats. All of them lie at the same percentile of their curves."""

    def __init__(self, spectra: Sequence[Spectrum]) -> None:
        self._spectra = spectra

    @property
    def has_scatter(self) -> bool:
        """Whether s_N is known. Without it, only the median is."""
        return all(each.curve.log_life_std is not None for each in self._spectra)

    def life(self, probability: float) -> float:
        """The life by which this part of the parts have failed. NaN where that is not known."""
        if probability != 0.5 and not self.has_scatter:
            return math.nan
        damage = max(each.damage(ndtri(probability) * (each.curve.log_life_std or 0.0)) for each in self._spectra)
        return 1 / damage if damage else math.inf

    def against(self, life: float, allowed: float | None) -> tuple[float, float]:
        """The probability of failing before `life`, and the largest s_N that keeps it `allowed`; NaN for neither."""
        shifts = [_shift_for(each, life) for each in self._spectra]
        probability = largest_std = math.nan
        if self.has_scatter:
            stds = [each.curve.log_life_std for each in self._spectra]
            probability = max(ndtr(x / std) if std else float(x > 0) for x, std in zip(shifts, stds, strict=True))
        if allowed is not None and allowed < 0.5 and max(shifts) <= 0:
            largest_std = max(shifts) / ndtri(allowed)
        return probability, largest_std


def _shift_for(spectrum: Spectrum, life: float) -> float:
    """The shift of the curve on which the spectrum lasts just this life."""
    from scipy.optimize import brentq

    def excess(shift: float) -> float:
        return math.log10(min(max(spectrum.damage(shift) * life, 1e-200), 1e200))

    near, step = 0.0, math.copysign(min(abs(excess(0.0)), 4.0) + 0.1, excess(0.0))
    while excess(near + step) * step > 0:
        near, step = near + step, 2 * step
        if abs(near + step) > _FARTHEST_SHIFT:
            return math.copysign(math.inf, step)
    return brentq(excess, near, near + step, xtol=1e-10)

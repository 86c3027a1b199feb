"""A location whose life may govern, with its counted cycles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost._core.arrays import Floats
from fepost.life.curve import LifeCurve
from fepost.life.damage import MOST_DAMAGE, StressSpectrum
from fepost.life.distribution import Spectrum
from fepost.life.strain import StrainSpectrum, stress_at_turns
from fepost.loading.rainflow import Cycles, count_events
from fepost.materials.curves import MansonCoffin


@dataclass(frozen=True, eq=False)
class CriticalLocation:
    """`sizes` holds how many of the spectrum's cycles each event has, and last how many close between events."""

    spectrum: Spectrum
    curve: LifeCurve
    sizes: list[int]

    @cached_property
    def damage(self) -> float:
        """Of one repeat, on the median curve, and at most `MOST_DAMAGE`."""
        return min(self.spectrum.damage(), MOST_DAMAGE)

    @cached_property
    def damages(self) -> Floats:
        """Each cycle's part of the damage."""
        return self.spectrum.damages()

    @property
    def event_damages(self) -> list[float]:
        """The damage of each entry of `sizes`."""
        return [min(share.sum(), MOST_DAMAGE) for share in np.split(self.damages, np.cumsum(self.sizes)[:-1])]


def count_stress(
    signals: Sequence[Floats], repeats: Sequence[float], residue: str, curve: LifeCurve
) -> CriticalLocation:
    """Count each event's stress, in MPa."""
    cycles, sizes = _joined(count_events(signals, repeats, residue, curve.rules.gate))
    return CriticalLocation(StressSpectrum(cycles, curve.basquin, curve.rules), curve, sizes)


def count_strain(
    signals: Sequence[Floats], repeats: Sequence[float], residue: str, curve: LifeCurve
) -> CriticalLocation:
    """Count the hysteresis loops of each event's strain, in m/m. The gate is a strain, so the spectrum applies it."""
    assert isinstance(curve.curve, MansonCoffin)
    cycles, sizes = _joined(count_events(stress_at_turns(signals, repeats, curve.curve), repeats, residue, 0.0))
    return CriticalLocation(StrainSpectrum(cycles, curve.curve, curve.rules), curve, sizes)


def _joined(counted: Sequence[Cycles]) -> tuple[Cycles, list[int]]:
    cycles = counted[0] if len(counted) == 1 else Cycles(*np.hstack([np.array(each) for each in counted]))
    return cycles, [len(each.range) for each in counted]

"""The limit line τ + αp = β, and how a material settles it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import MissingDataError
from fepost._input.settings import as_word
from fepost.materials import Material

# Strengths and amplitudes in MPa, by their keys in a material file. Where they scatter, each is an array of samples.
Limits = Mapping[str, Any]
# Limits typed as torsion = 0.57·f or 0.577·f mean α = 0, and miss it by their rounding.
_ROUNDING_OF_ALPHA = 0.025


class LimitLine(NamedTuple):
    """A point is safe while τ + alpha·p < beta, in MPa."""

    alpha: float
    beta: float


@dataclass(frozen=True)
class Calibration(ABC):
    """Gives a material's line. The first of the `tables` [criteria.<name>] that the material has gives it outright."""

    tables: tuple[str, ...]

    def __call__(self, material: Material) -> LimitLine:
        return self._given(material) or self._fitted(material)

    def limits_behind(self, material: Material) -> dict[str, float]:
        """The limits that settle the line. There are none for a line that is given outright."""
        return {} if self._given(material) else self._limits(material)

    @abstractmethod
    def line_through(self, material: Material, limits: Limits) -> tuple[Any, Any]:
        """α and β for other values of `limits_behind`."""

    @abstractmethod
    def _limits(self, material: Material) -> dict[str, float]: ...

    @abstractmethod
    def _fitted(self, material: Material) -> LimitLine: ...

    def _given(self, material: Material) -> LimitLine | None:
        lines = (material.criteria.get(as_word(name)) for name in self.tables)
        return next((LimitLine(line.alpha, line.beta) for line in lines if line), None)


def normal_limit(limits: Limits) -> Any:
    """f: the fully reversed limit in rotating bending, else in tension."""
    return limits["rotating_bending"] if "rotating_bending" in limits else limits["tension"]


def normal_and_torsion(material: Material) -> dict[str, float]:
    """f and t, the limits of most criteria."""
    limits = material.fatigue_limits
    if not limits.torsion or not limits.normal:
        lacking = "rotating_bending or tension" if limits.torsion else "torsion"
        raise _LacksLimitError(f"{material.name} gives no {lacking} limit. Add it to [fatigue_limits]")
    return {"rotating_bending" if limits.rotating_bending else "tension": limits.normal, "torsion": limits.torsion}


class _LacksLimitError(MissingDataError):
    """A sentence that the calibration ends, with the table that would stand in for the limit."""


@dataclass(frozen=True)
class ThroughLimits(Calibration):
    """The line by a formula, or by least squares where the material has limits at several load ratios.

    `formula` gives α and β from the limits that it `takes`. `uniaxial` gives p and τ of a push-pull cycle, from its
    amplitude and its mean.
    """

    formula: Callable[[Limits], tuple[Any, Any]]
    uniaxial: Callable[[Any, Any], tuple[Any, Any]]
    takes: Callable[[Material], dict[str, float]] = normal_and_torsion

    def line_through(self, material: Material, limits: Limits) -> tuple[Any, Any]:
        if not material.fatigue_limits.uniaxial:
            return self.formula(limits)
        hydrostatic, shear = self._points(material, limits)
        offset = hydrostatic - hydrostatic.mean(axis=0)
        alpha = -(offset * shear).sum(axis=0) / np.square(offset).sum(axis=0)
        return alpha, shear.mean(axis=0) + alpha * hydrostatic.mean(axis=0)

    def _fitted(self, material: Material) -> LimitLine:
        alpha, beta = map(float, self.line_through(material, self._limits(material)))
        if alpha < -_ROUNDING_OF_ALPHA:
            raise MissingDataError(
                f"the limits of {material.name} give α = {alpha:.3f}, so hydrostatic tension would count as a help. "
                "Check the limits, or give alpha and beta outright."
            )
        return LimitLine(max(alpha, 0.0), beta)

    def _limits(self, material: Material) -> dict[str, float]:
        if material.fatigue_limits.uniaxial:
            return self._all_limits(material)
        try:
            return self.takes(material)
        except _LacksLimitError as lack:
            raise MissingDataError(f"{lack}, or give alpha and beta in [criteria.{self.tables[-1]}].") from None

    def _all_limits(self, material: Material) -> dict[str, float]:
        limits = material.fatigue_limits
        keys = ("rotating_bending" if limits.rotating_bending else "tension", "torsion", "repeated_tension")
        known = {key: getattr(limits, key) for key in keys if getattr(limits, key)}
        known |= {f"uniaxial_{number}": (each.max - each.min) / 2 for number, each in enumerate(limits.uniaxial, 1)}
        hydrostatic, shear = self._points(material, known)
        if np.ptp(hydrostatic) < 0.05 * shear.mean():
            raise MissingDataError(
                f"the limits of {material.name} all have about the same hydrostatic stress, so they settle no line. "
                "Add one at another load ratio."
            )
        return known

    def _points(self, material: Material, limits: Limits) -> Floats:
        """The rows p and τ, with a column for each limit. A cycle keeps its load ratio when its amplitude changes."""
        mean_per_amplitude = {"repeated_tension": 1.0} | {
            f"uniaxial_{number}": (each.max + each.min) / (each.max - each.min)
            for number, each in enumerate(material.fatigue_limits.uniaxial, 1)
        }
        points = []
        for name, amplitude in limits.items():
            if name == "torsion":
                points.append((0 * amplitude, amplitude))
            else:
                points.append(self.uniaxial(amplitude, amplitude * mean_per_amplitude.get(name, 0.0)))
        return np.swapaxes(points, 0, 1)

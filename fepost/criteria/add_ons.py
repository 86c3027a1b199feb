"""Criteria from other packages, found through the entry-point group ``fepost.criteria``."""

import contextlib
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.criteria.criterion import Calibrated, Criterion, Tile
from fepost.criteria.limit_line import Calibration, LimitLine, Limits
from fepost.criteria.line_measure import Envelope, LineMeasure, straight_envelope
from fepost.criteria.safety_factor import CAP, agreeing, safety_factors, solve_factor
from fepost.materials import Material
from fepost.materials.material import limits_by_name, with_limits

GROUP = "fepost.criteria"
# Any cycle with every component will do, to see what a measure depends on.
_PROBE = 100 * np.sin(np.arange(48.0) ** 2).reshape(4, 2, 6)


def add_on_names() -> list[str]:
    return sorted({entry.name for entry in metadata.entry_points(group=GROUP)})


def load_add_on(name: str) -> Criterion:
    """The package's record, with its two functions guarded."""
    entries = {entry.value: entry for entry in metadata.entry_points(group=GROUP) if entry.name == name}
    if len(entries) != 1:
        raise InputError(f"Several packages offer the criterion '{name}': {', '.join(entries)}. Uninstall all but one.")
    ((target, entry),) = entries.items()
    try:
        criterion = entry.load()
    except Exception as error:
        raise _broken(name, f"{target} cannot be loaded ({error!r})") from error
    if not isinstance(criterion, Criterion):
        raise _broken(name, f"{target} is a {type(criterion).__name__}, not a fepost.Criterion")
    measure = _AddOnMeasure(name, criterion.measure, _takes_material(criterion.measure))
    return replace(criterion, name=name, by_default=False, measure=measure, line=_AddOnLine((name,), criterion.line))


def _takes_material(measure: Any) -> bool:
    try:
        inspect.signature(measure).bind("stress")
    except TypeError:
        return callable(measure)
    except ValueError:  # a compiled function may not show its parameters
        pass
    return False


def _limits_that_change(material: Material, answer: Callable[[Material], Any]) -> dict[str, float]:
    nominal = answer(material)
    return {
        name: value
        for name, value in limits_by_name(material).items()
        if not np.array_equal(answer(with_limits(material, {name: 1.001 * value})), nominal)
    }


@dataclass(frozen=True)
class _AddOnLine(Calibration):
    function: Any

    def _fitted(self, material: Material) -> LimitLine:
        alpha, beta = self._call(material)
        if not (math.isfinite(alpha) and 0 < beta < math.inf):
            fault = f"its line() gives α = {alpha} and β = {beta}, where both must be finite and β above 0"
            raise _broken(self.tables[0], fault)
        return LimitLine(alpha, beta)

    def _call(self, material: Material) -> tuple[float, float]:
        try:
            alpha, beta = map(float, self.function(material))
        except InputError:
            raise
        except Exception as error:
            raise _broken(self.tables[0], f"its line() fails on this material ({error!r})") from error
        return alpha, beta

    def _limits(self, material: Material) -> dict[str, float]:
        return _limits_that_change(material, self._call)

    def line_through(self, material: Material, limits: Limits) -> tuple[Any, Any]:
        samples = np.column_stack([np.atleast_1d(each) for each in limits.values()])

        def one_by_one(rows: Floats) -> Floats:
            materials = (with_limits(material, dict(zip(limits, row, strict=True))) for row in rows.tolist())
            return np.array([self._call(each) for each in materials]).T

        # Plain arithmetic takes all the samples at once, and a few of them show whether that went right.
        with contextlib.suppress(Exception):
            lines = np.array(np.broadcast_arrays(*self.function(with_limits(material, limits)), samples[:, 0]))[:2]
            some = np.union1d(samples.argmin(axis=0), samples.argmax(axis=0))
            if np.allclose(lines[:, some], one_by_one(samples[some]), rtol=1e-12):
                return lines[0], lines[1]
        alpha, beta = one_by_one(samples)
        return alpha, beta


@dataclass(frozen=True)
class _AddOnMeasure(LineMeasure):
    name: str
    function: Any
    takes_material: bool

    def _call(self, stress: Floats, material: Material) -> tuple[Floats, Floats]:
        """The function may spoil `stress`."""
        count = stress.shape[1]
        try:
            measured = self.function(stress, material) if self.takes_material else self.function(stress)
            shear, hydrostatic = (np.array(values, np.float64) for values in measured)
        except Exception as error:
            raise _broken(self.name, f"its measure() fails ({error!r})") from error
        if shear.shape != (count,) or hydrostatic.shape != (count,):
            shapes = f"{shear.shape} and {hydrostatic.shape}"
            raise _broken(self.name, f"its measure() gives the shapes {shapes} for {count} points")
        return shear, hydrostatic

    @staticmethod
    def _stresses(tile: Tile, criterion: Criterion) -> tuple[Floats, Floats | None]:
        """The varying part at each instant, and the constant part."""
        block = (tile.block.at_corners() if criterion.convex else tile.block).take(tile.points)
        return replace(block, constant=None).instants().astype(float, copy=False), block.constant

    def evaluate(self, tile: Tile, calibrated: Calibrated[LimitLine]) -> Sequence[Floats]:
        """A point without a finite τ and p fails."""
        (alpha, beta), (varying, constant) = calibrated.constants, self._stresses(tile, calibrated.criterion)
        ones = np.ones(varying.shape[1])

        def measure_at(factors: Floats) -> tuple[Floats, Floats]:
            stress = varying * factors[:, None]
            return self._call(stress if constant is None else stress + constant, calibrated.material)

        def utilisation_at(factors: Floats) -> Floats:
            shear, hydrostatic = measure_at(factors)
            return (shear + alpha * hydrostatic) / beta

        shear, hydrostatic = measure_at(ones)
        equivalent_stress = shear + alpha * hydrostatic
        cs, factor = safety_factors(shear, hydrostatic, 0 * ones, equivalent_stress, alpha, beta)
        if constant is not None:
            # Nothing says that this τ is blind to a constant stress, so the factor has to be searched for.
            factor = solve_factor(utilisation_at, utilisation_at(0 * ones), equivalent_stress / beta)
            cs[factor == 0] = CAP
            factor = agreeing(factor, cs)
        return cs, factor, shear, hydrostatic

    def envelope(self, tile: Tile, calibrated: Calibrated[LimitLine], slopes: Floats) -> Envelope:
        (varying, constant), material = self._stresses(tile, calibrated.criterion), calibrated.material
        forward, backward = self._call(varying.copy(), material), self._call(-varying, material)
        if not np.isfinite([forward, backward]).all():
            raise _broken(self.name, "its measure() gives no number at some points")
        constant_hydrostatic: Floats = np.zeros(varying.shape[1])
        if constant is not None:
            constant_hydrostatic = self._call(0 * varying + constant, material)[1]
            expected = (forward[0], forward[1] + constant_hydrostatic)
            if not np.allclose(self._call(varying + constant, material), expected, rtol=1e-6, atol=1e-4):
                raise InputError(
                    f"[scatter] cannot scale the load for '{self.name}', whose τ or p mixes the constant load with the "
                    "varying one. Give that load as a mean, without constant = true, or name another criterion."
                )
        return Envelope(
            straight_envelope(*forward, slopes), straight_envelope(*backward, slopes[[0, -1]]), constant_hydrostatic
        )

    def limits_used(self, material: Material) -> Sequence[str]:
        return list(_limits_that_change(material, lambda changed: self._call(_PROBE.copy(), changed)))


def _broken(name: str, fault: str) -> InputError:
    return InputError(f"The add-on criterion '{name}' is broken: {fault}. Mend its package, or leave it out.")

"""Measures of the form τ + αp < β."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Calibrated, Criterion, Measure, Tile, cs_field, safety_factor_field
from fepost.criteria.limit_line import Calibration, LimitLine
from fepost.criteria.path import PathMeasures, PathNeeds, measure_path
from fepost.criteria.safety_factor import safety_factors
from fepost.materials import Material
from fepost.model.fields import OutputField


def shear_field(criterion: str) -> OutputField:
    return OutputField(f"tau_{criterion}", worse="higher", unit="MPa")


def hydrostatic_field(criterion: str) -> OutputField:
    return OutputField(f"p_{criterion}", worse="higher", unit="MPa")


class Envelope(NamedTuple):
    """The greatest τ + slope·p of the varying stress, (points, slopes), as it is and reversed; and the constant's p."""

    forward: Floats
    reversed: Floats
    constant_hydrostatic: Floats


class LineMeasure(Measure[LimitLine]):
    """Gives τ and p. If it `is_curved`, the instant that counts moves with α, and so does its `envelope`'s slope."""

    is_curved = False
    uses_tresca = False

    def calibrate(self, criterion: Criterion, material: Material) -> LimitLine:
        assert criterion.line is not None
        return LimitLine(*map(float, criterion.line(material)))

    def fields(self, name: str) -> Sequence[OutputField]:
        return cs_field(name), safety_factor_field(name), shear_field(name), hydrostatic_field(name)

    @abstractmethod
    def envelope(self, tile: Tile, calibrated: Calibrated[LimitLine], slopes: Floats) -> Envelope:
        """What judges any other line and load factor. `reversed` has the first and the last slope alone."""

    def limits_used(self, material: Material) -> Sequence[str]:
        """The material's limits that τ and p themselves depend on."""
        return ()


def line_measure(calibrated: Calibrated[LimitLine]) -> LineMeasure:
    assert isinstance(calibrated.measure, LineMeasure)
    return calibrated.measure


def calibration_of(calibrated: Calibrated[LimitLine]) -> Calibration:
    assert isinstance(calibrated.criterion.line, Calibration)
    return calibrated.criterion.line


def straight_envelope(shear: Floats, hydrostatic: Floats, slopes: Floats) -> Floats:
    return shear[:, None] + np.outer(hydrostatic, slopes)


@dataclass(frozen=True)
class OnPath(LineMeasure):
    """τ and p from the shared pass. τ is blind to a constant stress, and to the load's sign."""

    needs: PathNeeds
    shear: Callable[[PathMeasures], Floats]
    hydrostatic: Callable[[PathMeasures], Floats]

    @property
    def uses_tresca(self) -> bool:  # type: ignore[override]
        return self.needs.mesoscopic

    def path_needs(self, constants: LimitLine) -> PathNeeds:
        return self.needs

    def equivalent_stress(self, path: PathMeasures, alpha: float) -> Floats:
        """The greatest τ + αp of the varying stress."""
        return self.shear(path) + alpha * self.hydrostatic(path)

    def evaluate(self, tile: Tile, calibrated: Calibrated[LimitLine]) -> Sequence[Floats]:
        path, (alpha, beta) = tile.path, calibrated.constants
        shear, hydrostatic, constant = self.shear(path), self.hydrostatic(path), path.constant_hydrostatic
        cs, factor = safety_factors(shear, hydrostatic, constant, self.equivalent_stress(path, alpha), alpha, beta)
        return cs, factor, shear, hydrostatic + constant

    def envelope(self, tile: Tile, calibrated: Calibrated[LimitLine], slopes: Floats) -> Envelope:
        path = measure_path(tile.corners, self.needs)
        min_hydrostatic = 2 * path.mid_hydrostatic - path.max_hydrostatic
        mirrored = path._replace(max_hydrostatic=-min_hydrostatic, mid_hydrostatic=-path.mid_hydrostatic)
        return Envelope(
            straight_envelope(self.shear(path), self.hydrostatic(path), slopes),
            straight_envelope(self.shear(path), self.hydrostatic(mirrored), slopes[[0, -1]]),
            path.constant_hydrostatic,
        )

"""Measures of the form τ + αp < β."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Calibrated, Constants, Criterion, Measure, Tile, cs_field, safety_factor_field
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


class ScatterMeasure(Measure[Constants]):
    """A measure that can follow a scattered load and scattered limits.

    Its envelope is found at `slope_count` values of α. Two are enough where it is straight.
    """

    slope_count = 2

    @abstractmethod
    def calibration(self, criterion: Criterion) -> Calibration:
        """What gives α and β for any limits."""

    @abstractmethod
    def envelope(self, tile: Tile, calibrated: Calibrated[Constants], slopes: Floats) -> Envelope:
        """What judges any other line and load factor. `reversed` has the first and the last slope alone."""

    def limits_used(self, material: Material) -> Sequence[str]:
        """The material's limits that the envelope itself depends on."""
        return ()


class LineMeasure(ScatterMeasure[LimitLine]):
    """Gives τ and p."""

    uses_tresca = False

    def calibration(self, criterion: Criterion) -> Calibration:
        assert isinstance(criterion.line, Calibration)
        return criterion.line

    def calibrate(self, criterion: Criterion, material: Material) -> LimitLine:
        assert criterion.line is not None
        return LimitLine(*map(float, criterion.line(material)))

    def fields(self, name: str) -> Sequence[OutputField]:
        return cs_field(name), safety_factor_field(name), shear_field(name), hydrostatic_field(name)


def scatter_measure(calibrated: Calibrated[Constants]) -> ScatterMeasure[Constants]:
    assert isinstance(calibrated.measure, ScatterMeasure)
    return calibrated.measure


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

"""The mesh error of a whole part, from that of its hot spots."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost.mesh.incidence import touching
from fepost.model.gradient import relative_gradients
from fepost.model.mesh_error.patch import Patches
from fepost.model.mesh_error.spot import SpotError, spot_error
from fepost.model.mesh_error.supports import peel_supports
from fepost.model.model import CriticalPoint, Model, Supports

# A spot with less than this part of the worst one's stress lies in a quiet region.
QUIET = 0.5
# A volume's mean stress is off by this part of the peak's error.
_VOLUME_SHARE_LINEAR, _VOLUME_SHARE_QUADRATIC = 0.75, 0.5
_RINGS = 5


class Band(NamedTuple):
    """Where a true value likely lies."""

    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def times(self, factor: float) -> "Band":
        return Band(self.low * factor, self.high * factor)


@dataclass(frozen=True, eq=False)
class MeshError:
    """`severity` goes as the stress does, at every site. `by_site` has the error at each point that was asked for.

    `real` are the spots that could be the worst, supports aside, the worst first. `support` is the worst of the
    `supports`.
    """

    model: Model
    severity: Floats
    by_site: dict[int, SpotError]
    real: list[SpotError]
    support: SpotError | None
    supports: Supports | None

    @property
    def support_governs(self) -> bool:
        return self.support is not None and self._at(self.support) >= self._at(self.real[0])

    @property
    def corners(self) -> list[SpotError]:
        return [spot for spot in self.real if spot.singular == "corner"]

    @property
    def widest(self) -> SpotError:
        """The spot whose true stress may be the highest."""
        return max(self.real, key=lambda spot: (math.log(self._at(spot)) + spot.high, self._at(spot)))

    @property
    def has_finite_peak(self) -> bool:
        return not (self.model.hides_bending or self.support_governs or self.corners)

    def band(self, value_at: Callable[[SpotError, float], float]) -> Band:
        """Of the lowest value over the real spots. `value_at` gives a spot's value under a factor on its stress."""
        lows = [value_at(spot, math.exp(spot.high)) if spot.high < math.inf else 0.0 for spot in self.real]
        return Band(min(lows), min(value_at(spot, math.exp(spot.low)) for spot in self.real))

    def at_peak(self) -> Band:
        """Of a load factor that rests on the worst point, over the file's own."""
        return self.band(lambda spot, factor: self._at(self.real[0]) / self._at(spot) / factor)

    def over_volume(self) -> Band:
        """Of a load factor that rests on an integral, over the file's own."""
        share = _VOLUME_SHARE_LINEAR if self.widest.has_linear_cells else _VOLUME_SHARE_QUADRATIC
        low, high = self.at_peak()
        return Band(low**share, high**share)

    def as_shown(self, band: Band, value: float) -> Band:
        """The band of the whole part round the file's value. A low of 0 is no bound."""
        return Band(min(band.low, value) if self.has_finite_peak else 0.0, max(band.high, value))

    def describe(self, points: Sequence[CriticalPoint]) -> list[dict[str, Any]]:
        """The summary's keys for these hot spots."""
        gradients = relative_gradients(self.model, np.array([point.site for point in points]))
        return [
            {"singular": spot.singular, "cells_per_quarter_circle": spot.cells_per_quarter_circle, "gradient": gradient}
            for spot, gradient in zip((self.by_site[point.site] for point in points), gradients, strict=True)
        ]

    def _at(self, spot: SpotError) -> float:
        return float(self.severity[spot.point.site])


def mesh_error(model: Model, points: Sequence[CriticalPoint], severity: Floats) -> MeshError:
    """`points` are the hot spots by every measure that is to have a band."""
    severity = np.maximum(np.nan_to_num(severity), 1e-100)
    patches = Patches(model, _near(model, points))
    by_site = {point.site: spot_error(patches, point) for point in {each.site: each for each in points}.values()}
    spots = sorted(by_site.values(), key=lambda spot: -severity[spot.point.site])
    real = [spot for spot in spots if spot.singular != "support"]
    support = next((spot for spot in spots if spot.singular == "support"), None)
    supports = None
    if support and severity[support.point.site] >= QUIET * severity[spots[0].point.site]:
        supports, beside = peel_supports(Patches(model, model.assessed), spots, severity)
        real = sorted([*real, beside], key=lambda spot: -severity[spot.point.site])
    else:
        support = None
    real = [spot for spot in real if severity[spot.point.site] >= QUIET * severity[real[0].point.site]]
    return MeshError(model, severity, by_site, real, support, supports)


def _near(model: Model, points: Sequence[CriticalPoint]) -> Mask:
    """The cells that the patches at these points can reach."""
    mesh, cells = model.mesh, np.zeros_like(model.assessed)
    cells[[point.cell for point in points]] = True
    sizes = np.diff(mesh.offsets)
    for _ in range(_RINGS):
        places = np.zeros(len(mesh.points), dtype=bool)
        places[mesh.places[mesh.connectivity[np.repeat(cells, sizes)]]] = True
        cells = touching(mesh, places[mesh.places])
    return cells

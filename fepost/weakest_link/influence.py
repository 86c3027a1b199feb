"""Influence volumes V*: the connected regions where W_g,eq ≥ W*, and Banvillet's ratio over each."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.model.model import Zone
from fepost.weakest_link.boxes import Allowance, Integral
from fepost.weakest_link.labels import label_cells
from fepost.weakest_link.search import factor_for
from fepost.weakest_link.zone_integral import ZoneIntegral

_TOLERANCE = 0.01
_SEARCH_TOLERANCE = 0.02
_ROUGH_TOLERANCE = 0.1
# A V* smaller than this part of a cell is resolved as finely as one of that size.
_SMALL = 0.05


@dataclass(frozen=True, eq=False)
class InfluenceVolume:
    """`volume` is in mm³ and `peak_work` in MJ/m³. The critical point is in `cell`, at `position` (mesh units)."""

    zone: Zone
    cells: Integers
    volume: float
    ratio: float
    peak_work: float
    cell: int
    position: Floats


def influence_volumes(over: ZoneIntegral) -> tuple[list[InfluenceVolume], bool]:
    """Each V* under the nominal load, and whether their integrals converged."""
    labels, volumes, excesses, integral = _measure(over, 1.0, _TOLERANCE)
    boxes, _ = over.under(1.0)
    peaks = boxes.peaks(integral.boxes)
    box_labels = labels[integral.cells]
    by_label = np.lexsort((-peaks, box_labels))
    starts = np.searchsorted(box_labels[by_label], np.arange(len(volumes) + 1))
    found = []
    for label in np.flatnonzero(volumes[1:] > 0) + 1:
        members = by_label[starts[label] : starts[label + 1]]
        peak, cell, in_cube = boxes.summit(integral.boxes[members[:8]])
        position = over.geometry.position_in_cube(cell, in_cube)
        ratio = float(excesses[label] / volumes[label])
        cells = np.unique(integral.cells[members])
        found.append(InfluenceVolume(over.zone, cells, float(volumes[label]), ratio, peak**2, cell, position))
    return found, integral.converged


def factor_at_unit_ratio(over: ZoneIntegral, nominal_ratio: float) -> float | None:
    """The load factor at which the first V* reaches a ratio of 1."""

    tolerance = _ROUGH_TOLERANCE

    def worst_ratio(factor: float) -> float:
        nonlocal tolerance
        _, volumes, excesses, _ = _measure(over, factor, tolerance)
        ratio = float(np.max(excesses[1:][volumes[1:] > 0] / volumes[1:][volumes[1:] > 0], initial=0))
        if tolerance == _ROUGH_TOLERANCE and abs(ratio - 1) < tolerance:
            tolerance = _SEARCH_TOLERANCE  # from here on the search is near its end
            return worst_ratio(factor)
        return ratio

    start = over.factor_at_limit()
    if not np.isfinite(start):
        return None
    # The ratio can fall again when a small V* joins a wide, mild one, so the search climbs from below.
    known = {start: worst_ratio(start)} | ({1.0: nominal_ratio} if nominal_ratio >= 1 or start >= 1 else {})
    return factor_for(worst_ratio, 1.0, known, start, 1e-3)


def _measure(over: ZoneIntegral, factor: float, tolerance: float) -> tuple[Integers, Floats, Floats, Integral]:
    """Each cell's label (0 for none), each label's volume and summed excess work, and the volume's integral."""
    boxes, level = over.under(factor)
    labels: Integers = np.zeros(len(over.cell_volumes), dtype=np.int64)
    for _ in range(2):  # first as one region; then each V* to its own accuracy, however small beside the others
        volume = over.integrate(factor, 0, _allowance(labels, over.cell_volumes, tolerance))
        labels = label_cells(over.geometry.mesh, boxes, level, volume)
        if labels.max() <= 1:
            break
    excess = over.integrate(factor, 1, _allowance(labels, over.cell_volumes, tolerance))
    volumes, excesses = (
        np.bincount(labels[each.cells], each.values, minlength=labels.max() + 1).astype(float)
        for each in (volume, excess)
    )
    return labels, volumes, excesses, volume._replace(converged=volume.converged and excess.converged)


def _allowance(labels: Integers, cell_volumes: Floats, tolerance: float) -> Allowance:
    def allowed(cells: Integers, values: Floats) -> Floats:
        own = labels[cells]
        totals = np.bincount(own, values)
        return tolerance * np.maximum(totals[own], _SMALL * cell_volumes[cells] + 1e-300) * np.sqrt(len(totals))

    return allowed

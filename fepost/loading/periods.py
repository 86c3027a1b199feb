"""How many cycles a closed record holds, and one period of a record that repeats itself."""

import math

import numpy as np

from fepost._core.arrays import Floats

# Periods are alike if they differ by less than this part of the record's range.
_ALIKE = 0.02
_MOST_CROSSINGS_A_PERIOD = 100


def _along_main_axes(record: Floats) -> Floats:
    centred = record - record.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def laps(record: Floats) -> float:
    """How many times a closed record (instants, components) runs through its range: 1 for a line or an ellipse.

    Each of its main axes counts by the square of its range, as it does in the strain work.
    """
    path = _along_main_axes(record)
    ranges = np.ptp(path, axis=0)
    travel = np.abs(path - np.roll(path, 1, axis=0)).sum(axis=0)
    return float(travel @ ranges / (2 * ranges @ ranges)) if ranges.any() else 1.0


def one_period(record: Floats) -> slice | None:
    """The widest period of a record (instants, components) that repeats itself; None for any other.

    The record may start and end anywhere within the range of a period, and a period need not be a whole number of rows.
    """
    path = _along_main_axes(record)
    crossings = _rising_crossings(path[:, 0])
    tolerance = _ALIKE * float(np.ptp(path[:, 0]))
    for count in range(1, min(len(crossings), _MOST_CROSSINGS_A_PERIOD + 1)):
        length = float(np.median((crossings[count:] - crossings[:-count])[:100]))
        if 2 * length > len(path) + 1:
            break
        # Its start rules out most records, at little cost.
        if all(_repeats_after(part, length, tolerance) for part in (path[: 3 * math.ceil(length) + 50], path)):
            period = _widest(path[:, 0], math.ceil(length - 1e-6))
            above, below = path.max(axis=0) - path[period].max(axis=0), path[period].min(axis=0) - path.min(axis=0)
            return period if max(above.max(), below.max()) <= tolerance else None
    return None


def _rising_crossings(signal: Floats) -> Floats:
    """The times, in rows, at which the signal rises through the middle of its range."""
    height = signal - (signal.max() + signal.min()) / 2
    before = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    return before + height[before] / (height[before] - height[before + 1])


def _repeats_after(path: Floats, length: float, tolerance: float) -> bool:
    """The first and the last row may be a state of rest."""
    times = np.arange(1, math.floor(len(path) - 2 - length) + 1)
    if len(times) < length - 2 or not len(times):
        return False
    rows = np.arange(len(path))
    return all(np.abs(np.interp(times + length, rows, axis) - axis[times]).max() <= tolerance for axis in path.T)


def _widest(signal: Floats, rows: int) -> slice:
    start = min(max(int(signal[1:-1].argmax()) + 1 - rows // 2, 1), len(signal) - 1 - rows)
    return slice(max(start, 0), max(start, 0) + rows)

"""Judges many samples at many sites, exactly, without trying every pair.

Sites with like rows are boxed together. Most samples fail a whole box or none of it, and only the rest go on to the
box's two halves.
"""

import math

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.kernel import formula, kernel, routine
from fepost._core.threads import map_slices
from fepost.scatter.demand import ALPHA, BETA, COLUMN, FIRST, SECOND, WEIGHT

_SITES_A_TURN = 1 << 18
_SMALLEST_BOX = 96
_DEEPEST = 200


def count_failures(rows: Floats, samples: Floats) -> tuple[Floats, Mask]:
    """Each site's sums of the weights, and of their squares, that fail it; and which samples fail any site."""
    sums = np.empty((len(rows), 2))

    def count(some: slice) -> Mask:
        failed = np.zeros(len(samples), dtype=bool)
        scratch = np.empty((2, rows.shape[1])), np.empty((_DEEPEST, 3), np.int64), np.empty((_DEEPEST, 2))
        _count(
            _numbered(rows[some]),
            _numbered(samples),
            *scratch,
            np.empty((rows.shape[1] + 2, _SMALLEST_BOX)),
            sums[some],
            failed,
        )
        return failed

    return sums, np.any(map_slices(count, len(rows), _SITES_A_TURN), axis=0)


def _numbered(rows: Floats) -> Floats:
    return np.column_stack([rows, np.arange(len(rows))])


@formula
def _demand(sites: Floats, site: int, samples: Floats, i: int) -> float:
    column = int(samples[i, COLUMN])
    return max(samples[i, FIRST] * sites[site, column] + samples[i, SECOND] * sites[site, column + 1], 0.0)


@formula
def _swap(rows: Floats, one: int, other: int) -> None:
    for column in range(rows.shape[1]):
        rows[one, column], rows[other, column] = rows[other, column], rows[one, column]


@formula
def _reach(factor: float, box: Floats, column: int) -> tuple[float, float]:
    one, other = factor * box[0, column], factor * box[1, column]
    return min(one, other), max(one, other)


@routine
def _enclose(sites: Floats, start: int, stop: int, box: Floats) -> int:
    """Fill the box round these sites, and return its widest column."""
    for column in range(box.shape[1]):
        box[0, column] = box[1, column] = sites[start, column]
    low, high = box[0], box[1]
    for site in range(start, stop):
        row = sites[site]
        for column in range(len(low)):  # in this form it vectorises, which min and max do not
            value, least, most = row[column], low[column], high[column]
            low[column], high[column] = value if value < least else least, value if value > most else most
    widest = 0
    for column in range(box.shape[1]):
        if box[1, column] - box[0, column] > box[1, widest] - box[0, widest]:
            widest = column
    return widest


@routine
def _split(sites: Floats, start: int, stop: int, column: int, value: float) -> int:
    """Move the sites below `value` to the front, with as few swaps as can be. Returns where they end."""
    while True:
        while start < stop and sites[start, column] < value:
            start += 1
        while start < stop and not sites[stop - 1, column] < value:
            stop -= 1
        if start == stop:
            return start
        _swap(sites, start, stop - 1)


@routine
def _sift(box: Floats, samples: Floats, count: int, failed: Mask) -> tuple[int, float, float]:
    """Move the samples that the box leaves open to the front. Returns their count, and the sums of those that fail."""
    undecided, total, squares = 0, 0.0, 0.0
    for i in range(count):
        column = int(samples[i, COLUMN])
        first, second = _reach(samples[i, FIRST], box, column), _reach(samples[i, SECOND], box, column + 1)
        constant = _reach(samples[i, ALPHA], box, box.shape[1] - 1)
        if max(first[0] + second[0], 0.0) + constant[0] >= samples[i, BETA]:
            total, squares = total + samples[i, WEIGHT], squares + samples[i, WEIGHT] ** 2
            failed[int(samples[i, -1])] = True
        elif max(first[1] + second[1], 0.0) + constant[1] >= samples[i, BETA]:
            _swap(samples, i, undecided)
            undecided += 1
    return undecided, total, squares


@routine
def _try_all(sites: Floats, start: int, stop: int, samples: Floats, count: int, columns: Floats, failed: Mask) -> None:
    """Every open sample on a few sites, laid out by `columns` so that this vectorises. The last two take the sums."""
    size = stop - start
    constant, total, squares = columns[-3], columns[-2], columns[-1]
    for site in range(size):
        total[site] = squares[site] = 0.0
        for column in range(len(columns) - 2 if count else 0):
            columns[column, site] = sites[start + site, column]
    for i in range(count):
        one, other = columns[int(samples[i, COLUMN])], columns[int(samples[i, COLUMN]) + 1]
        first, second, alpha, beta = samples[i, FIRST], samples[i, SECOND], samples[i, ALPHA], samples[i, BETA]
        weight, failures = samples[i, WEIGHT], 0
        for site in range(size):
            demand = first * one[site] + second * other[site]
            fails = (demand if demand > 0.0 else 0.0) + alpha * constant[site] >= beta
            total[site] += weight if fails else 0.0
            squares[site] += weight * weight if fails else 0.0
            failures += fails
        failed[int(samples[i, -1])] |= failures > 0


@kernel
def _count(
    sites: Floats,
    samples: Floats,
    box: Floats,
    waiting: Integers,
    settled: Floats,
    columns: Floats,
    sums: Floats,
    failed: Mask,
) -> None:
    """`waiting` is a stack of boxes: their sites and their open samples. `settled` holds their sums so far."""
    waiting[0, 0], waiting[0, 1], waiting[0, 2] = 0, len(sites), len(samples)
    settled[0, 0] = settled[0, 1] = 0.0
    top = 0
    while top >= 0:
        start, stop = waiting[top, 0], waiting[top, 1]
        widest = _enclose(sites, start, stop, box)
        count, total, squares = _sift(box, samples, waiting[top, 2], failed)
        total, squares = total + settled[top, 0], squares + settled[top, 1]
        middle = start
        if count and stop - start > _SMALLEST_BOX and top + 1 < _DEEPEST:
            middle = _split(sites, start, stop, widest, 0.5 * (box[0, widest] + box[1, widest]))
        if start < middle < stop:
            waiting[top, 1], waiting[top + 1, 0], waiting[top + 1, 1] = middle, middle, stop
            for half in (top, top + 1):
                waiting[half, 2], settled[half, 0], settled[half, 1] = count, total, squares
            top += 1
            continue
        for first in range(start, stop, _SMALLEST_BOX):
            last = min(first + _SMALLEST_BOX, stop)
            _try_all(sites, first, last, samples, count, columns, failed)
            for site in range(first, last):
                sums[int(sites[site, -1]), 0] = total + columns[-2, site - first]
                sums[int(sites[site, -1]), 1] = squares + columns[-1, site - first]
        top -= 1


def lowest_factors(rows: Floats, samples: Floats) -> tuple[Floats, Integers]:
    """For each sample, the factor on its load at which the first of these sites fails, and that site."""
    factors, sites = np.full(len(samples), np.inf), np.zeros(len(samples), dtype=np.int64)
    _lowest(rows, samples, factors, sites)
    return factors, sites


@kernel
def _lowest(rows: Floats, samples: Floats, factors: Floats, sites: Integers) -> None:
    for site in range(len(rows)):
        for i in range(len(samples)):
            allowable_stress = samples[i, BETA] - samples[i, ALPHA] * rows[site, -1]
            demand = _demand(rows, site, samples, i)
            factor = allowable_stress / demand if demand > 0.0 else math.inf
            if allowable_stress <= 0.0:
                factor = 0.0
            if factor < factors[i]:
                factors[i], sites[i] = factor, site

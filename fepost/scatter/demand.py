"""Reduces a stress history to a short row for each site, from which any load factor and limit line can be judged.

A factor on the whole load scales τ and p alike, so no sample needs a chord or ball of its own. A site's demand is the
greatest τ + αp of its varying stress. A row holds it at some `slopes` α, then at the first and last of those for the
reversed load, and last the constant stress's p. Between slopes it is interpolated. That is exact but where the
worst instant or plane moves with α.
"""

from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.threads import map_slices
from fepost.criteria.criterion import Calibrated, Tile
from fepost.criteria.line_measure import scatter_measure
from fepost.criteria.series import tile_size
from fepost.loading.block import Block
from fepost.scatter.variables import Draws

# Columns of a sample. Its demand is FIRST·row[COLUMN] + SECOND·row[COLUMN + 1].
COLUMN, FIRST, SECOND, ALPHA, BETA, WEIGHT = range(6)


def choose_slopes(criterion: Calibrated[Any], alpha: Floats) -> Floats:
    """Slopes that span these values of α, and lie closest where those do."""
    count = scatter_measure(criterion).slope_count
    slopes = np.quantile(alpha, np.linspace(0.001, 0.999, count))
    if count > 2 and slopes[0] < 0 < slopes[-1]:
        slopes = np.append(slopes, 0.0)  # a reversed cycle has a corner there
    return np.unique(slopes) if np.ptp(slopes) > 1e-9 else slopes[0] + np.arange(2)


def demand_rows(block: Block, criterion: Calibrated[Any], slopes: Floats) -> Floats:
    """The rows (sites, slopes + 3) of a block."""
    rows = np.empty((block.cases.shape[1], len(slopes) + 3))

    def fill(points: slice) -> None:
        envelope = scatter_measure(criterion).envelope(Tile(block, points), criterion, slopes)
        rows[points, :-3], rows[points, -3:-1], rows[points, -1] = envelope

    map_slices(fill, len(rows), tile_size(block))
    return rows


def sample_rows(draws: Draws, slopes: Floats, weights: Floats) -> Floats:
    """The samples, with the columns named above."""
    is_reversed = draws.load < 0
    below = np.clip(np.searchsorted(slopes, draws.alpha) - 1, 0, len(slopes) - 2)
    start, stop = np.where(is_reversed, slopes[0], slopes[below]), np.where(is_reversed, slopes[-1], slopes[below + 1])
    share, size = (draws.alpha - start) / (stop - start), np.abs(draws.load)
    column = np.where(is_reversed, len(slopes), below)
    return np.column_stack([column, size * (1 - share), size * share, draws.alpha, draws.beta, weights])


def margins(rows: Floats, samples: Floats) -> Floats:
    """β less τ + αp, (sites, samples)."""
    column = samples[:, COLUMN].astype(int)
    demand = samples[:, FIRST] * rows[:, column] + samples[:, SECOND] * rows[:, column + 1]
    return samples[:, BETA] - samples[:, ALPHA] * rows[:, -1:] - demand

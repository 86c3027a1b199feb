"""Weighted counts of failures, and the probabilities that follow from them."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.scatter.aim import unseen_bound


class Tally:
    """Sums over independent draws for some events. A draw has a `weight`, of which a part `failed`.

    Estimates are divided by the sum of the weights, so a sure failure comes out as exactly 1.
    """

    def __init__(self, events: int) -> None:
        self.draws, self._weight, self._weight_2, self._failed, self._failed_2, self._both = np.zeros((6, events))

    def add(self, events: Integers | slice, weights: Floats, failed: Floats, failed_2: Floats, both: Floats) -> None:
        """Take in draws with these weights. The rest are, for each event, Σ failed, Σ failed² and Σ failed·weight."""
        self.draws[events] += len(weights)
        self._weight[events] += weights.sum()
        self._weight_2[events] += np.square(weights).sum()
        self._failed[events] += failed
        self._failed_2[events] += failed_2
        self._both[events] += both

    def add_draws(self, events: Integers | slice, weights: Floats, failed: Floats) -> None:
        """As `add`, from the failed weights (draws, events) themselves."""
        self.add(events, weights, failed.sum(axis=0), np.square(failed).sum(axis=0), np.einsum("i,ij", weights, failed))

    def estimates(self) -> tuple[Floats, Floats]:
        """Each probability and its c.o.v. One that is too small to be seen is an upper bound, with a NaN."""
        probability = np.minimum(self._failed / self._weight, 1.0)
        squares = self._failed_2 - 2 * probability * self._both + probability**2 * self._weight_2
        with np.errstate(all="ignore"):
            cov = np.sqrt(np.maximum(squares, 0)) / self._failed
        counts = np.flatnonzero(np.bincount(self.draws.astype(int)))
        bound = np.interp(self.draws, counts, unseen_bound(counts.astype(float)))
        return np.maximum(probability, bound), np.where(probability < bound, np.nan, cov)

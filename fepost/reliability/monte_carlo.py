"""Crude Monte Carlo and Latin hypercube sampling."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from fepost._core.arrays import Floats
from fepost._core.progress import report_progress
from fepost.reliability.estimate import Estimate, Sampling, interval_of, lower_tail, none_seen, upper_bound
from fepost.reliability.problem import Problem

_NUMBERS_A_BATCH = 2_000_000
# Fewer failures than this say little about their own c.o.v.
FEWEST_FAILURES = 20
_DESIGNS_A_ROUND = 16
_TAIL_KEPT = 200_000


def batch_limit(problem: Problem) -> int:
    """The most samples to hold at once."""
    return max(64, min(200_000, _NUMBERS_A_BATCH // problem.joint.dimension))


class _Tally:
    """Counts failures, and keeps the lowest margins."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lowest: Floats = np.empty(0)
        self.samples = self.failures = 0

    def add(self, normal: Floats) -> int:
        margins = self._problem.margins(normal)
        self._lowest = np.concatenate([self._lowest, margins])
        if len(self._lowest) > _TAIL_KEPT:
            self._lowest = np.partition(self._lowest, _TAIL_KEPT)[:_TAIL_KEPT]
        failures = int(np.count_nonzero(margins <= 0))
        self.samples, self.failures = self.samples + len(margins), self.failures + failures
        return failures

    def tail(self) -> dict[str, Any]:
        return lower_tail(self._lowest, np.full(len(self._lowest), 1 / self.samples))

    def binomial_interval(self) -> tuple[float, float]:
        """Clopper and Pearson's."""
        failed, held = self.failures, self.samples - self.failures
        high = special.betaincinv(failed + 1, held, 0.975) if held else 1.0
        return float(special.betaincinv(failed, held + 1, 0.025)), float(high)


def _sample_until(tally: _Tally, sampling: Sampling, draw: Callable[[int], float]) -> tuple[float, bool]:
    """`draw` adds about so many samples and returns the c.o.v. Returns that, and whether it met its target."""
    wanted = 1000
    while True:
        cov = draw(min(wanted, sampling.max_samples - tally.samples))
        reached = cov <= sampling.target_cov and tally.failures >= FEWEST_FAILURES
        if reached or tally.samples > sampling.max_samples - _DESIGNS_A_ROUND:
            return cov, reached
        growth = max((cov / sampling.target_cov) ** 2, FEWEST_FAILURES / max(tally.failures, 1))
        report_progress("Sampling", tally.samples, int(min(tally.samples * growth, sampling.max_samples)))
        wanted = math.ceil(tally.samples * min(max(growth - 1, 0.1), 1.0))


def monte_carlo(problem: Problem, sampling: Sampling) -> Estimate:
    """Independent samples of the variables themselves."""
    rng, tally = np.random.default_rng(sampling.seed), _Tally(problem)

    def draw(count: int) -> float:
        tally.add(rng.standard_normal((min(count, batch_limit(problem)), problem.joint.dimension)))
        return math.sqrt(1 / tally.failures - 1 / tally.samples) if tally.failures else math.inf

    cov, reached = _sample_until(tally, sampling, draw)
    if not tally.failures:
        return upper_bound("monte_carlo", none_seen(tally.samples), tally.samples, **tally.tail())
    probability = tally.failures / tally.samples
    return Estimate("monte_carlo", probability, tally.samples, reached, cov, tally.binomial_interval(), **tally.tail())


def latin_hypercube(problem: Problem, sampling: Sampling) -> Estimate:
    """Independent Latin hypercube designs. One design cannot tell its own error, so that comes from their spread."""
    from scipy.stats import qmc

    cube = qmc.LatinHypercube(problem.joint.dimension, seed=np.random.default_rng(sampling.seed))
    tally, designs = _Tally(problem), []

    def draw(count: int) -> float:
        size = min(max(count // _DESIGNS_A_ROUND, 1), batch_limit(problem))
        for _ in range(_DESIGNS_A_ROUND):
            designs.append((size, tally.add(special.ndtri(np.clip(cube.random(size), 1e-300, 1 - 1e-16)))))
        if not tally.failures:
            return math.inf
        sizes, failures = np.array(designs).T
        squares = np.square(failures - sizes * tally.failures / tally.samples).sum() * len(sizes) / (len(sizes) - 1)
        # Designs can agree by chance, while each still has one stratum that straddles the limit.
        return math.sqrt(max(squares, min(len(sizes) / 6, tally.failures))) / tally.failures

    cov, reached = _sample_until(tally, sampling, draw)
    if not tally.failures:
        return upper_bound("latin_hypercube", none_seen(tally.samples), tally.samples, **tally.tail())
    probability = tally.failures / tally.samples
    few = tally.failures < FEWEST_FAILURES
    interval = tally.binomial_interval() if few else interval_of(probability, cov, _DESIGNS_A_ROUND - 1)
    return Estimate("latin_hypercube", probability, tally.samples, reached, cov, interval, **tally.tail())

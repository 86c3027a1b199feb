"""Subset simulation (Au and Beck 2001), with chains that step by conditional sampling, which suits any dimension."""

import math
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.progress import report_progress
from fepost.reliability.estimate import (
    Estimate,
    Sampling,
    effective_count,
    interval_of,
    lower_tail,
    none_seen,
    upper_bound,
)
from fepost.reliability.problem import Problem

_SAMPLES_A_LEVEL = 2000
_LEVEL_PROBABILITY = 0.1
_SMALLEST_PROBABILITY = 1e-20
_BEST_ACCEPTANCE = 0.44
_FEWEST_FAMILIES = 8
_MOST_EMPTY_RUNS = 3


class _Run(NamedTuple):
    """`families` holds, for each first sample, the probability that its failed descendants stand for."""

    families: Floats
    margins: Floats
    weights: Floats
    bound: float


def subset(problem: Problem, sampling: Sampling) -> Estimate:
    """Independent runs, pooled until the c.o.v. is reached.

    Descendants of different first samples are all but independent, so the spread between those families gives a c.o.v.
    that includes the correlation along chains and between levels.
    """
    rng = np.random.default_rng(sampling.seed)
    size = min(_SAMPLES_A_LEVEL, sampling.max_samples)
    runs: list[_Run] = []
    cov, reached, start = math.inf, False, problem.evaluations
    while not reached and problem.evaluations - start < sampling.max_samples:
        runs.append(_run(problem, rng, size))
        families = np.concatenate([run.families for run in runs])
        if families.any():
            cov = math.sqrt(max(np.square(families / families.sum()).sum() - 1 / len(families), 0))
            reached = cov <= sampling.target_cov and effective_count(families) >= _FEWEST_FAMILIES
            report_progress(
                "Subset simulation", len(runs), math.ceil(len(runs) * (cov / sampling.target_cov) ** 2) or 1
            )
        elif len(runs) == _MOST_EMPTY_RUNS:
            break
    samples = problem.evaluations - start
    weights = np.concatenate([run.weights for run in runs]) / len(runs)
    tail = lower_tail(np.concatenate([run.margins for run in runs]), weights)
    if not families.any():
        return upper_bound("subset", max(run.bound for run in runs), samples, **tail)
    probability = min(float(families.sum()) / len(runs), 1.0)
    interval = interval_of(probability, cov, effective_count(families))
    return Estimate(
        "subset", probability, samples, reached, cov, interval, margins=tail["margins"], cumulative=tail["cumulative"]
    )


def _run(problem: Problem, rng: np.random.Generator, size: int) -> _Run:
    points: Floats = rng.standard_normal((size, problem.joint.dimension))
    margins = problem.margins(points)
    ancestors: Integers = np.arange(size)
    level, stride = 1.0, 0.6
    left_behind: list[tuple[Floats, float]] = []
    while level > _SMALLEST_PROBABILITY:
        threshold = float(np.partition(margins, int(_LEVEL_PROBABILITY * size))[int(_LEVEL_PROBABILITY * size)])
        # Strictly below, so that a plateau of equal margins cannot hold the levels still.
        seeds = margins < threshold
        if threshold <= 0 or not seeds.any():
            break
        left_behind.append((margins[~seeds], level / size))
        level *= float(seeds.mean())
        points, margins, parents, stride = _grow(problem, rng, points[seeds], margins[seeds], threshold, size, stride)
        ancestors = ancestors[seeds][parents]
    left_behind.append((margins, level / size))
    families = np.bincount(ancestors[margins <= 0], minlength=size) * (level / size)
    # Samples of one chain are not independent, so beyond the first level the bound counts each chain once.
    bound = level * none_seen(size if level == 1 else max(int(_LEVEL_PROBABILITY * size), 1))
    weights = np.concatenate([np.full(len(each), weight) for each, weight in left_behind])
    return _Run(families, np.concatenate([each for each, _ in left_behind]), weights, bound)


def _grow(
    problem: Problem,
    rng: np.random.Generator,
    points: Floats,
    margins: Floats,
    threshold: float,
    size: int,
    stride: float,
) -> tuple[Floats, Floats, Integers, float]:
    """Run a chain from each seed, staying below the threshold, until there are `size` new samples."""
    chains = rng.permutation(len(points))  # the last step may have room for only some of them
    points, margins = points[chains], margins[chains]
    samples, values = np.empty((size, points.shape[1])), np.empty(size)
    for step, first in enumerate(range(0, size, len(points))):
        count = min(len(points), size - first)
        # One stride for all variables: strides fitted to the seeds' own spread bias the estimate.
        trials = math.sqrt(1 - stride**2) * points[:count] + stride * rng.standard_normal(points[:count].shape)
        found = problem.margins(trials)
        accepted = np.flatnonzero(found < threshold)
        points[accepted], margins[accepted] = trials[accepted], found[accepted]
        samples[first : first + count], values[first : first + count] = points[:count], margins[:count]
        stride = min(stride * math.exp((len(accepted) / count - _BEST_ACCEPTANCE) / math.sqrt(step + 1)), 1.0)
    return samples, values, np.resize(chains, size), stride

"""Importance sampling in standard normal space: round the design points, or uniform as in Deperrois et al. 1996."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.reliability.estimate import (
    Estimate,
    Sampling,
    effective_count,
    interval_of,
    lower_tail,
    none_seen,
    upper_bound,
)
from fepost.reliability.form import FEW_VARIABLES, DesignPoint, describe, design_points, search_checks
from fepost.reliability.monte_carlo import FEWEST_FAILURES, batch_limit, monte_carlo
from fepost.reliability.problem import Problem
from fepost.reliability.subset import subset

_MOST_UNIFORM_VARIABLES = 6
_UNIFORM_REACH = 7.5
# A search that finds more than these has probably missed others.
_MOST_DESIGN_POINTS = 4

# Takes a count. Returns that many points, and each one's true density over the density that it was drawn from.
Draw = Callable[[int], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Bell:
    """A normal density, `distance` out along a unit `direction`, with a standard deviation `along` and `across` it."""

    share: float
    direction: Floats
    distance: float
    along: float = 1.0
    across: float = 1.0

    def place(self, normal: Floats) -> Floats:
        radial = self.distance + (self.along - self.across) * (normal @ self.direction)
        return self.across * normal + np.outer(radial, self.direction)

    def log_density(self, points: Floats) -> Floats:
        """Without the factor that all normal densities of this dimension share."""
        radial = points @ self.direction
        sideways = np.square(points).sum(axis=1) - radial**2
        squares = ((radial - self.distance) / self.along) ** 2 + sideways / self.across**2
        return -0.5 * squares - math.log(self.along) - (points.shape[1] - 1) * math.log(self.across)


def draw_from(bells: list[Bell], normal: Floats, choices: Floats) -> tuple[Floats, Floats]:
    """Points of a mixture and their weights, from standard normals and, to choose the bell, uniforms."""
    shares = np.array([bell.share for bell in bells]) / sum(bell.share for bell in bells)
    chosen = np.searchsorted(np.cumsum(shares)[:-1], choices)
    points = np.empty_like(normal)
    for index, bell in enumerate(bells):
        points[chosen == index] = bell.place(normal[chosen == index])
    mixture = special.logsumexp([bell.log_density(points) for bell in bells], axis=0, b=shares[:, None])
    return points, np.exp(-0.5 * np.square(points).sum(axis=1) - mixture)


def importance(problem: Problem, sampling: Sampling) -> Estimate:
    """Samples round each design point. With few variables, wider bells also catch a limit state that curves inwards."""
    found = design_points(problem, thorough=problem.joint.dimension <= FEW_VARIABLES)
    rivals = sum(special.ndtr(-each.beta) > 0.01 * special.ndtr(-found[0].beta) for each in found)
    if not any(each.converged for each in found) or rivals > _MOST_DESIGN_POINTS:
        return replace(_without_design_point(problem, sampling), samples=problem.evaluations)
    is_rare = found[0].beta >= 1
    estimate = _sample_near(found, problem, sampling) if is_rare else monte_carlo(problem, sampling)
    if found[0].converged:
        sensitivities, values = describe(problem, found[0])
        estimate = replace(estimate, sensitivities=sensitivities, design_point=values)
    return replace(estimate, samples=problem.evaluations)


def _without_design_point(problem: Problem, sampling: Sampling) -> Estimate:
    """Subset simulation needs no gradient. Where it has no slope at all to follow, crude sampling sees further."""
    estimate = subset(problem, sampling)
    if estimate.is_upper_bound and estimate.probability > none_seen(sampling.max_samples):
        return monte_carlo(problem, sampling)
    return estimate


def _sample_near(found: list[DesignPoint], problem: Problem, sampling: Sampling) -> Estimate:
    size = problem.joint.dimension
    bells = []
    for each in found:
        share = max(special.ndtr(-each.beta) / special.ndtr(-found[0].beta), 0.02)
        bells.append(Bell(share, each.direction, each.beta))
        if size <= FEW_VARIABLES:
            bells.append(Bell(share / 2, each.direction, 0.8 * each.beta, 1.5, 1 + 2 / size))
    rng = np.random.default_rng(sampling.seed)

    def draw(count: int) -> tuple[Floats, Floats]:
        return draw_from(bells, rng.standard_normal((count, size)), rng.random(count))

    return replace(_weighted("importance", problem, sampling, draw), checks=search_checks(problem))


def uniform_importance(problem: Problem, sampling: Sampling) -> Estimate:
    """Samples a cube evenly. It needs no design point, but wastes samples quickly as variables are added."""
    size = problem.joint.dimension
    if size > _MOST_UNIFORM_VARIABLES:
        raise InputError(
            f"uniform_importance suits up to {_MOST_UNIFORM_VARIABLES} random variables, and this job has {size}. "
            "Choose importance or subset."
        )
    rng = np.random.default_rng(sampling.seed)

    def draw(count: int) -> tuple[Floats, Floats]:
        points = rng.uniform(-_UNIFORM_REACH, _UNIFORM_REACH, (count, size))
        volume = (2 * _UNIFORM_REACH / math.sqrt(2 * math.pi)) ** size
        return points, volume * np.exp(-0.5 * np.square(points).sum(axis=1))

    estimate = _weighted("uniform_importance", problem, sampling, draw)
    outside = 2 * size * float(special.ndtr(-_UNIFORM_REACH))
    if estimate.interval and outside > 0.01 * estimate.probability:  # the cube cannot see what lies beyond it
        return upper_bound(estimate.method, estimate.interval[1] + outside, estimate.samples)
    return estimate


def _weighted(method: str, problem: Problem, sampling: Sampling, draw: Draw) -> Estimate:
    margins: Floats = np.empty(0)
    weights: Floats = np.empty(0)
    samples, wanted, cov, heaviest, reached = 0, 1000, math.inf, 0.0, False
    while not reached and samples < sampling.max_samples:
        points, ratios = draw(min(wanted, batch_limit(problem), sampling.max_samples - samples))
        found = problem.margins(points)
        margins, weights = np.append(margins, found[found <= 0]), np.append(weights, ratios[found <= 0])
        samples, heaviest = samples + len(points), max(heaviest, ratios.max())
        if weights.any():
            cov = math.sqrt(max(np.square(weights / weights.sum()).sum() - 1 / samples, 0))
            reached = cov <= sampling.target_cov and effective_count(weights) >= FEWEST_FAILURES
        wanted = math.ceil(samples * min(max((cov / sampling.target_cov) ** 2 - 1, 0.2), 1.0))
    if not weights.any():
        return upper_bound(method, min(3 * heaviest / samples, 1.0), samples)
    probability = min(float(weights.sum()) / samples, 1.0)
    interval = interval_of(probability, cov, effective_count(weights))
    tail = lower_tail(margins, weights / samples)
    return Estimate(
        method, probability, samples, reached, cov, interval, margins=tail["margins"], cumulative=tail["cumulative"]
    )

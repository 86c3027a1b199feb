"""The first-order reliability method: the failure point nearest the origin of standard normal space."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost.reliability.estimate import Estimate
from fepost.reliability.problem import Problem

# Up to this many variables, probes in all directions can find the other ways to fail.
FEW_VARIABLES = 20
_MOST_ITERATIONS = 100
_TOLERANCE = 1e-4
_DIFFERENCE = 1e-3
_LONGEST_STEP = 4.0
_FARTHEST = 37.0
_STEP_SHARES = 0.5 ** np.arange(10)


class DesignPoint(NamedTuple):
    """`direction` is the unit vector towards failure, and `beta` the signed distance along it."""

    point: Floats
    direction: Floats
    beta: float
    converged: bool


def find_design_point(problem: Problem, start: Floats) -> DesignPoint:
    """Hasofer, Lind, Rackwitz and Fiessler's iteration, with a line search so that it cannot cycle."""
    point: Floats = np.array(start, dtype=float)
    direction: Floats = np.zeros(len(start))
    margin = problem.margins(point[None])[0]
    for _ in range(_MOST_ITERATIONS):
        gradient = _gradient(problem, point) if np.isfinite(margin) else np.zeros(1)
        steepness = float(np.linalg.norm(gradient))
        if not 0 < steepness < np.inf or np.linalg.norm(point) > _FARTHEST:
            break
        direction = -gradient / steepness
        index = float(direction @ point + margin / steepness)
        step = index * direction - point
        length = np.linalg.norm(step)
        # Sliding along the surface changes the index only in second order, so that needs fewer digits.
        if abs(margin) / steepness < _TOLERANCE and length < 30 * _TOLERANCE * max(abs(index), 1):
            return DesignPoint(index * direction, direction, index, True)
        trials = point + np.outer(_STEP_SHARES, step) * min(1.0, _LONGEST_STEP / length)
        margins = problem.margins(trials)
        penalty = 2 * (max(float(np.linalg.norm(point)), min(abs(index), _FARTHEST)) + 1) / steepness
        merits = 0.5 * np.square(trials).sum(axis=1) + penalty * np.abs(margins)
        best = merits.argmin()
        if not merits[best] < 0.5 * point @ point + penalty * abs(margin):
            break
        point, margin = trials[best], margins[best]
    return DesignPoint(point, direction, float(direction @ point), False)


def _gradient(problem: Problem, point: Floats) -> Floats:
    parts = []
    for first in range(0, len(point), 256):
        steps = _DIFFERENCE * np.eye(min(256, len(point) - first), len(point), first)
        ahead, behind = problem.margins(np.vstack([point + steps, point - steps])).reshape(2, -1)
        with np.errstate(invalid="ignore"):
            parts.append((ahead - behind) / (2 * _DIFFERENCE))
    return np.concatenate(parts)


def design_points(problem: Problem, thorough: bool = False) -> list[DesignPoint]:
    """The distinct points found, nearest first, or else the one failed search.

    Other starts are tried when the origin leads nowhere, as on a plateau, or always if `thorough`. One more start lies
    just beside the first point, which slides off it if it is only a saddle, and one lies opposite. A start that fails
    but gives no slope to follow, as in a region of NaN, leaves a point on that region's edge, marked not converged.
    """
    size = problem.joint.dimension
    first = find_design_point(problem, np.zeros(size))
    rng = np.random.default_rng(0)
    starts = [first.point + 0.3 * rng.standard_normal(size) / np.sqrt(size)] if first.converged and size > 1 else []
    if first.converged and problem.margins(-1.5 * first.point[None])[0] <= 0 < first.beta:
        starts.append(-1.5 * first.point)
    if thorough or not first.converged:
        probes = rng.standard_normal((32 if size > FEW_VARIABLES else 16 * size, size))
        axes = np.eye(min(size, FEW_VARIABLES), size)
        probes = np.vstack([probes, -probes, axes, -axes])
        probes *= max(abs(first.beta) if first.converged else 0, 4.0) / np.linalg.norm(probes, axis=1, keepdims=True)
        ranked = list(probes[np.argsort(problem.margins(probes), kind="stable")])
        while ranked and len(starts) < 8:
            starts.append(ranked[0])
            ranked = [probe for probe in ranked if probe @ starts[-1] < 0.5 * probe @ probe]
    searches = [find_design_point(problem, start) for start in starts]
    candidates = sorted((each for each in [first, *searches] if each.converged), key=lambda each: abs(each.beta))
    if candidates and candidates[0].beta > 0:
        lost = [start for start, search in zip(starts, searches, strict=True) if not search.converged]
        candidates += [edge for start in lost if (edge := _edge_towards(problem, start))]
    found: list[DesignPoint] = []
    for each in candidates:
        if all(np.linalg.norm(each.point - other.point) > 0.5 for other in found):
            found.append(each)
    return sorted(found, key=lambda each: abs(each.beta)) or [first]


def _edge_towards(problem: Problem, end: Floats) -> DesignPoint | None:
    """The first failure on the line from the origin to `end`, if there is one."""
    line = np.outer(np.linspace(0, 1, 65), end)
    failed = line[problem.margins(line) <= 0]
    if not len(failed):
        return None
    return DesignPoint(failed[0], end / np.linalg.norm(end), float(np.linalg.norm(failed[0])), False)


def search_checks(problem: Problem) -> tuple[Check, ...]:
    """A doubt where there are too many variables to look for every design point."""
    if problem.joint.dimension <= FEW_VARIABLES:
        return ()
    text = (
        f"With {problem.joint.dimension:,} random variables, a search for the design point can miss other ways to "
        "fail, and the probability is then too low."
    )
    return (Check("method", "blocks", text, "Use the subset method."),)


def describe(problem: Problem, found: DesignPoint) -> tuple[dict[str, float], dict[str, float]]:
    """The sensitivity factors and the design point, by name. The noise variables share one factor."""
    joint = problem.joint
    factors = joint.sensitivities(found.direction)
    sensitivities = {variable.name: float(factor) for variable, factor in zip(joint.random, factors, strict=False)}
    if joint.noise:
        noise = factors[len(joint.random) :]
        sensitivities["process"] = float(np.copysign(np.linalg.norm(noise), noise.sum()))
    values = joint.from_normal(found.point[None])[0]
    return sensitivities, {each.name: float(value) for each, value in zip(joint.variables, values, strict=False)}


def form(problem: Problem, _: object = None) -> Estimate:
    """Φ(−β), which is exact only for a limit state that is flat in standard normal space."""
    nearest, *others = design_points(problem, thorough=problem.joint.dimension <= FEW_VARIABLES)
    checks = list(search_checks(problem))
    if not nearest.converged:
        text = "FORM did not converge, so its probability is no estimate."
        checks.append(Check("method", "blocks", text, "Use a sampling method.", either_way=True))
    elif any(special.ndtr(-other.beta) > 0.1 * special.ndtr(-nearest.beta) for other in others):
        text = "FORM found more than one way to fail and counts only the likeliest."
        checks.append(Check("method", "blocks", text, "Use a sampling method."))
    sensitivities, values = describe(problem, nearest)
    probability = float(special.ndtr(-nearest.beta)) if nearest.converged else np.nan
    return Estimate(
        "form",
        probability,
        problem.evaluations,
        nearest.converged,
        sensitivities=sensitivities if nearest.converged else None,
        design_point=values if nearest.converged else None,
        checks=tuple(checks),
    )

"""Runs the method that a job names, and says in words what its estimate cannot promise."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fepost._core.checks import Check
from fepost.reliability.estimate import Estimate, Sampling
from fepost.reliability.form import form
from fepost.reliability.importance import importance, uniform_importance
from fepost.reliability.monte_carlo import latin_hypercube, monte_carlo
from fepost.reliability.problem import Problem
from fepost.reliability.subset import subset

METHODS: dict[str, Callable[[Problem, Sampling], Estimate]] = {
    "monte_carlo": monte_carlo,
    "latin_hypercube": latin_hypercube,
    "importance": importance,
    "uniform_importance": uniform_importance,
    "form": form,
    "subset": subset,
}
# A requirement is held against the top of an estimate's interval. Past this c.o.v., the interval itself is a guess.
_WIDEST_COV = 0.3


def solve(problem: Problem, method: str, sampling: Sampling) -> Estimate:
    """The probability that the limit state is 0 or less. The same seed gives the same estimate."""
    problem = Problem(problem.joint, problem.limit_state)  # with counters of its own
    if problem.joint.dimension:
        estimate = METHODS[method](problem, sampling)
    else:
        failed = float(problem.margins(np.empty((1, 0)))[0] <= 0)
        estimate = Estimate("exact", failed, 1, True, 0.0, (failed, failed))
    checks = [*estimate.checks, *doubts(estimate, sampling)]
    if problem.undefined:
        text = f"The limit state gave no number for {problem.undefined:,} samples. They count as failures."
        checks.append(Check("method", "caution", text, "Keep the variables to possible values with min and max."))
    return replace(estimate, checks=tuple(checks))


def doubts(estimate: Estimate, sampling: Sampling) -> list[Check]:
    """Of a sampled estimate that is only a bound, or that missed its c.o.v."""
    if estimate.is_upper_bound:
        text = (
            f"Sampling ({estimate.method}) saw no failure that it could measure in {estimate.samples:,} samples, so "
            f"{estimate.probability:.2g} is only an upper bound, at 95% confidence."
        )
        return [Check("method", "note", text, "To narrow it, raise max_samples or choose another method.")]
    if estimate.cov is not None and not estimate.converged:
        text = (
            f"Sampling ({estimate.method}) stopped after {estimate.samples:,} samples at a c.o.v. of "
            f"{estimate.cov:.2g}, without being sure of the target of {sampling.target_cov:g}."
        )
        return [Check("method", "caution" if estimate.cov <= _WIDEST_COV else "blocks", text, "Raise max_samples.")]
    return []

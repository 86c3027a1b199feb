"""The probability that a flawed part fails within its service life."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost.analyses.crack.loads import service_life
from fepost.analyses.crack.model import COARSE, SMOOTH, CrackModel
from fepost.analyses.crack.settings import CrackJob
from fepost.crack.failure import MODES
from fepost.crack.growth import trace
from fepost.crack.limit_state import Failures, LimitState
from fepost.crack.loads import PROCESS
from fepost.reliability.estimate import Estimate
from fepost.reliability.problem import Joint, Problem
from fepost.reliability.solve import solve
from fepost.reliability.variable import Variable

_NEEDS_A_SURFACE = ("form", "importance", "uniform_importance")
# The flaw that inspection commonly accepts, as a part of the wall (section 5.4.2).
_ACCEPTED = 0.05
APPROACHES = {
    "a": "accepted flaw, any growth",
    "b": "random flaw, any growth",
    "c": "accepted flaw, finite life",
    "d": "random flaw, finite life",
}


@dataclass(frozen=True, eq=False)
class Solved:
    """`estimate` is for any part, with or without a flaw (eq. 4.29)."""

    estimate: Estimate
    limit_state: LimitState
    joint: Joint
    job: CrackJob

    @property
    def failures(self) -> Failures:
        return self.limit_state.failures(self.estimate)

    def curve(self) -> list[dict[str, float]]:
        """Pf against cycles, down to where too few failures were seen to tell."""
        if self.estimate.method == "form":
            times = self.limit_state.cycles * 2.0 ** np.arange(-5, 0)
            sooner = [_estimate(self.limit_state.sooner(cycles), self.joint, "form", self.job) for cycles in times]
            found = zip([*times, self.limit_state.cycles], [*sooner, self.estimate], strict=True)
            return [{"cycles": n, "failure_probability": each.probability} for n, each in found if each.converged]
        failures = self.failures
        if len(failures.cycles) < 2:
            return []
        first = max(failures.cycles[min(19, len(failures.cycles) - 1)], 1.0)
        return [
            {"cycles": cycles, "failure_probability": failures.weights[failures.cycles <= cycles * (1 + 1e-12)].sum()}
            for cycles in np.unique(np.geomspace(first, self.limit_state.cycles, 30))
        ]

    def modes(self) -> dict[str, float]:
        """Each mode's share of the failures."""
        failures = self.failures
        shares = np.bincount(failures.mode.astype(int), failures.weights, len(MODES)) / (failures.weights.sum() or 1.0)
        return {str(name): share for name, share in zip(MODES, shares, strict=True) if share}

    def histories(self) -> list[Floats]:
        """A few of the histories that failed."""
        state = self.limit_state
        return [trace(sample, state.setup, state.law, state.cycles)[1] for sample in state.examples]


def solve_crack(model: CrackModel, job: CrackJob, growth_is_failure: bool = False, method: str | None = None) -> Solved:
    """By default subset simulation for a random process, and importance sampling for the few variables of the rest."""
    is_process, wanted = model.setup.loads.kind == PROCESS, method or job.method.name
    name = "subset" if is_process and wanted in (None, *_NEEDS_A_SURFACE) else wanted or "importance"
    setup = model.setup._replace(tolerance=SMOOTH if name == "form" else COARSE)
    state = LimitState(setup, model.law, service_life(job.load), growth_is_failure)
    joint = Joint(model.variables, job.correlation, state.noise)
    estimate = _estimate(state, joint, name, job)
    if wanted and name != wanted:
        note = f"The method {wanted} does not suit a random process, so subset simulation is used."
        estimate = replace(estimate, warnings=(*estimate.warnings, note))
    return Solved(estimate, state, joint, job)


def _estimate(state: LimitState, joint: Joint, method: str, job: CrackJob) -> Estimate:
    found, share = solve(Problem(joint, state), method, job.method), job.flaw.probability
    interval = found.interval and (share * found.interval[0], share * found.interval[1])
    point = found.design_point and {key: value for key, value in found.design_point.items() if math.isfinite(value)}
    return replace(
        found,
        probability=share * found.probability,
        interval=interval,
        cumulative=share * found.cumulative,
        design_point=point,
    )


def approaches(model: CrackModel, job: CrackJob, full: Estimate) -> tuple[dict[str, Any], list[str]]:
    """The four approaches of section 5.4.2, and their warnings."""
    accepted = Variable("depth", value=job.accepted_depth or _ACCEPTED * model.setup.wall.thickness)
    with_accepted = replace(model, variables=[accepted, *model.variables[1:]])
    found = [solve_crack(with_accepted, job, True), solve_crack(model, job, True), solve_crack(with_accepted, job)]
    estimates = dict(zip(APPROACHES, [*(each.estimate for each in found), full], strict=True))
    warnings = [f"Approach {key}: {warning}" for key in "abc" for warning in estimates[key].warnings]
    return {key: {"name": APPROACHES[key], **each.summary()} for key, each in estimates.items()}, warnings

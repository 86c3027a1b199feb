"""How a probability is to be estimated, and the estimate with its uncertainty."""

import math
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._input.settings import ANY_CASE, Count, Number, Settings

MethodName = Literal["monte_carlo", "latin_hypercube", "importance", "uniform_importance", "form", "subset"]


class Sampling(Settings):
    """When sampling stops, and how it repeats."""

    target_cov: Annotated[Number, Field(gt=0, le=1)] = 0.05
    seed: Annotated[int, Field(ge=0)] = 0
    max_samples: Annotated[Count, Field(ge=100)] = 20_000_000


class Method(Sampling):
    """The [method] table of a job. With no name, the job chooses."""

    name: Annotated[MethodName, ANY_CASE] | None = None


@dataclass(frozen=True, eq=False)
class Estimate:
    """A failure probability with its c.o.v. and 95% interval.

    Where no failure was seen, `probability` is the upper end of the interval and `cov` is None. FORM has neither
    c.o.v. nor interval. `sensitivities` has a factor for each random variable, positive where a high value harms.
    `margins`, in rising order, and `cumulative` trace the lower tail of the limit state's own distribution.
    """

    method: str
    probability: float
    samples: int
    converged: bool
    cov: float | None = None
    interval: tuple[float, float] | None = None
    is_upper_bound: bool = False
    sensitivities: dict[str, float] | None = None
    design_point: dict[str, float] | None = None
    margins: Floats = field(default_factory=lambda: np.empty(0))
    cumulative: Floats = field(default_factory=lambda: np.empty(0))
    checks: tuple[Check, ...] = ()

    @property
    def reliability_index(self) -> float:
        from scipy.special import ndtri

        return float(-ndtri(self.probability))

    def summary(self) -> dict[str, Any]:
        """The keys that a summary gives for any estimate."""
        entries = {
            "method": self.method,
            "failure_probability": self.probability,
            "reliability_index": self.reliability_index,
            "cov": self.cov,
            "interval": self.interval,
            "is_upper_bound": self.is_upper_bound,
            "samples": self.samples,
            "converged": self.converged,
        }
        extras = {"sensitivities": self.sensitivities, "design_point": self.design_point}
        return entries | {key: value for key, value in extras.items() if value is not None}


def interval_of(probability: float, cov: float, freedom: float) -> tuple[float, float]:
    """A 95% interval from a c.o.v. with these degrees of freedom. It is symmetric on a log scale."""
    from scipy.special import stdtrit

    reach = math.exp(min(stdtrit(max(freedom, 1.0), 0.975) * math.sqrt(math.log1p(cov**2)), 50))
    return probability / reach, min(probability * reach, 1.0)


def effective_count(weights: Floats) -> float:
    """How many equal contributions would estimate a variance as well as these unequal ones."""
    squares = np.square(weights / weights.max())
    return float(squares.sum() ** 2 / np.square(squares).sum())


def none_seen(samples: int) -> float:
    """The 95% upper bound on a probability after this many independent samples without a failure."""
    return -math.expm1(math.log(0.05) / samples)


def upper_bound(method: str, bound: float, samples: int, **more: Any) -> Estimate:
    return Estimate(method, bound, samples, False, None, (0.0, bound), is_upper_bound=True, **more)


def lower_tail(margins: Floats, weights: Floats) -> dict[str, Floats]:
    """The `margins` and `cumulative` of an estimate, from weighted samples."""
    order = np.argsort(margins, kind="stable")
    return {"margins": margins[order], "cumulative": np.cumsum(weights[order])}

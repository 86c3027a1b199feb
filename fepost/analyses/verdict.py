"""What every analysis concludes: its verdict, and how it stands against the job's requirement."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fepost.reliability.estimate import Estimate


@dataclass(frozen=True)
class Verdict:
    """`holds` is None where there is nothing to judge. `details` are the analysis' own further keys."""

    holds: bool | None
    text: str
    details: Mapping[str, Any] = field(default_factory=dict)

    def summary(self) -> dict[str, Any]:
        return {"holds": self.holds, **self.details, "text": self.text}


@dataclass(frozen=True)
class Compliance:
    """What a [requirement] `asks`, by its keys, and a sentence for each way in which it is missed."""

    asks: Mapping[str, Any]
    misses: Sequence[str]

    @property
    def met(self) -> bool:
        return not self.misses

    def summary(self) -> dict[str, Any]:
        return {**self.asks, "met": self.met, "misses": self.misses}


def probability_misses(what: str, highest: float, allowed: float, is_sure: bool = True) -> list[str]:
    """A sentence, if a probability is above the allowed one or is no number."""
    if highest <= allowed:
        return []
    return [f"{what} {'is' if is_sure else 'may be'} {highest:.3g}, and at most {allowed:g} is allowed."]


def estimate_misses(what: str, estimate: Estimate, allowed: float) -> list[str]:
    """As `probability_misses`. An estimate that did not converge counts at the upper end of its interval."""
    if estimate.converged:
        return probability_misses(what, estimate.probability, allowed)
    return probability_misses(what, estimate.interval[1] if estimate.interval else 1.0, allowed, is_sure=False)

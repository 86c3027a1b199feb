"""What every analysis concludes: its verdict, and how it stands against the job's requirement."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from fepost._core.checks import CODES, Check, Code, gravest_first
from fepost._core.errors import suggest
from fepost._input.settings import as_word, comma_list
from fepost.reliability.estimate import Estimate

Status = Literal["holds", "in_danger", "inconclusive"]


def _known_codes(typed: Any) -> list[str]:
    listed = typed if isinstance(typed, list | tuple) else [typed]
    codes = [as_word(code) for each in listed for code in comma_list(str(each))]
    for code in codes:
        if code not in CODES:
            raise ValueError(f"'{code}' is no check's code. {suggest(code, CODES)}")
    return codes


# The key `accept` of every job.
Accepted = Annotated[tuple[Code, ...], BeforeValidator(_known_codes)]


@dataclass(frozen=True)
class Finding:
    """What the numbers alone say. `passes` is None where there is nothing to judge.

    The `lead` is the sentence before `text` that an inconclusive verdict replaces. `margin` is the factor by which the
    stress could rise before the part failed or missed its requirement. `details` are the analysis' own further keys.
    """

    passes: bool | None
    text: str
    details: Mapping[str, Any] = field(default_factory=dict)
    lead: str = ""
    margin: float = 1.0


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


@dataclass(frozen=True)
class Verdict:
    """The finding, weighed against the checks. These stand gravest first, each at the level that it has here."""

    status: Status | None
    text: str
    details: Mapping[str, Any]
    checks: list[Check]
    compliance: Compliance | None

    def summary(self) -> dict[str, Any]:
        holds = None if self.status is None else self.status == "holds"
        accepted = codes_of(check for check in self.checks if check.accepted)
        return {"status": self.status, "holds": holds, **self.details, "accepted": accepted, "text": self.text}


def conclude(
    finding: Finding, checks: Iterable[Check], accept: Collection[Code], compliance: Compliance | None = None
) -> Verdict:
    """A part that would hold is inconclusive while anything blocks, and so is one whose danger may be an artefact."""
    weighed = gravest_first(_weighed(check, finding, accept) for check in checks)
    blocking = [check for check in weighed if check.level == "blocks"]
    status = _status(finding.passes, blocking)
    sentences = [finding.lead, finding.text]
    if status == "inconclusive":
        sentences[0] = f"Inconclusive ({', '.join(codes_of(blocking))}). {blocking[0].text}"
    if accepted := codes_of(check for check in weighed if check.accepted):
        sentences.append(f"Doubts accepted by the user: {', '.join(accepted)}.")
    if compliance and blocking:
        miss = f"It cannot be shown while a check blocks ({', '.join(codes_of(blocking))})."
        compliance = replace(compliance, misses=[*compliance.misses, miss])
    return Verdict(status, " ".join(filter(None, sentences)), finding.details, weighed, compliance)


def _weighed(check: Check, finding: Finding, accept: Collection[Code]) -> Check:
    if check.level != "blocks":
        return check
    # A doubt that can only overstate the stress has nothing to turn but a danger.
    is_harmless = check.at_worst <= 1 and (finding.passes is None or finding.passes)
    if is_harmless or finding.margin > check.at_worst:
        return replace(check, level="caution")
    return replace(check, level="caution", accepted=True) if check.code in accept else check


def _status(passes: bool | None, blocking: Sequence[Check]) -> Status | None:
    if passes is not None and not passes:
        return "inconclusive" if any(check.either_way for check in blocking) else "in_danger"
    if blocking:
        return "inconclusive"
    return "holds" if passes else None


def codes_of(checks: Iterable[Check]) -> list[Code]:
    return list(dict.fromkeys(check.code for check in checks))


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

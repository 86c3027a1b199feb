"""The doubts that a run's own methods raise."""

from fepost._core.checks import Check, Level
from fepost._core.words import probability_in_words
from fepost.analyses.run.endurance import Endurance
from fepost.analyses.run.settings import RunJob
from fepost.criteria.banvillet import BANVILLET
from fepost.criteria.bending_limit import check_bending_limit
from fepost.criteria.strain_work.validity import OutOfRange

# The two laws of scatter agree at the median, and need not agree closely beside it.
_FAR_MORE_LIKELY = 10


def checks_of(found: Endurance, job: RunJob) -> list[Check]:
    """The model's and the methods'."""
    checks = [*found.model.checks, *found.volumes.checks, *(found.scatter.checks if found.scatter else ())]
    required = required_factor(found, job)
    if found.lowest_factor > required:
        criteria = [each.criterion for each in found.deciding]
        checks += check_bending_limit(found.model, found.hot_spots, criteria, required)
    if found.work_out_of_range:
        return [*checks, _strain_work_check(found, job, found.work_out_of_range)]
    return checks + _threshold_checks(found, job)


def required_factor(found: Endurance, job: RunJob) -> float:
    """The next safety factor below the part's own at which its verdict or its requirement would turn."""
    asked = job.requirement.safety_factor if job.requirement else None
    return max(asked, 1.0) if asked and found.lowest_factor >= asked else 1.0


def _needs_weibull(found: Endurance, job: RunJob) -> bool:
    return bool(job.requirement and job.requirement.failure_probability and not found.scatter)


def _strain_work_check(found: Endurance, job: RunJob, out_of_range: OutOfRange) -> Check:
    text = f"The strain work is out of its range: {out_of_range.reason}."
    own = next((each for each in found.criteria if each.criterion is BANVILLET), None)
    if own in found.deciding:
        return Check("method", "blocks", f"{text} No other criterion was run.", out_of_range.remedy, either_way=True)
    text += " So banvillet and the Weibull failure probability do not decide."
    level: Level = "note"
    if own and own.safety_factor <= required_factor(found, job) * out_of_range.sound_share:
        level = "blocks"
        text += " Yet it may also be past its limit where the mean is not compressive."
    elif _needs_weibull(found, job):
        level = "blocks"
    elif own and (own.safety_factor <= 1 or (found.weibull and not found.weibull.below_threshold)):
        level = "caution"
    return Check("method", level, text, out_of_range.remedy)


def _threshold_checks(found: Endurance, job: RunJob) -> list[Check]:
    """Near its threshold, the weakest link calls impossible what the limit's own scatter makes likely."""
    if (weibull := found.weibull) is None:
        return []
    implied = weibull.limit_scatter_probability
    if implied <= job.wanted_probability or weibull.failure_probability > job.wanted_probability:
        return []
    if implied < _FAR_MORE_LIKELY * weibull.failure_probability:
        return []
    place = "below" if weibull.below_threshold else "just above"
    text = (
        f"The strain work is {place} its threshold, where the weakest link is too kind: the scatter of the fatigue "
        f"limit alone implies a failure probability of {probability_in_words(implied)}."
    )
    remedy = "Lower the load, or let the limits scatter in a [scatter] table and rely on its probability."
    return [Check("method", "blocks" if _needs_weibull(found, job) else "caution", text, remedy)]

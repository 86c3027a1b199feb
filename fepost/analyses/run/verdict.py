"""Says in a sentence whether the part holds, and whether it meets the job's requirement."""

from fepost._core.errors import InputError
from fepost._core.words import position_in_words, probability_in_words
from fepost.analyses.run.endurance import Endurance
from fepost.analyses.run.settings import Requirement
from fepost.analyses.verdict import Compliance, Finding, estimate_misses, probability_misses
from fepost.criteria.banvillet import BANVILLET


def finding_of(found: Endurance) -> Finding:
    """It holds when every criterion is below its limit everywhere that was assessed."""
    count, exceeded = len(found.criteria), sum(not each.holds for each in found.criteria)
    if count == 1:
        lead = "In danger: the limit is reached" if exceeded else "Holds"
    else:
        lead = f"In danger by {exceeded} of {count} criteria" if exceeded else f"Holds by all {count} criteria"
    worst = found.governing
    cell_id, position = found.place_of(worst)
    sentences = [
        f"The lowest safety factor is {worst.safety_factor:.3f} ({worst.criterion.name}), "
        f"in cell {cell_id} at {position_in_words(position)}."
    ]
    if found.weibull and (found.weibull.risk.total or found.weibull.risk.error):
        sentences.append(
            f"The Weibull failure probability is {probability_in_words(found.weibull.failure_probability)}."
        )
    elif found.weibull:
        sentences.append("The strain work stays below its threshold, so the Weibull failure probability is 0.")
    if found.scatter:
        probability = probability_in_words(found.scatter.estimate.probability, found.scatter.estimate.is_upper_bound)
        sentences.append(f"With scatter, the failure probability is {probability} ({found.scatter.criterion.name}).")
    if skipped := sum(found.model.set_aside.values()):
        sentences.append(f"{skipped:,} of {len(found.model.assessed):,} cells were not assessed.")
    return Finding(
        not exceeded, " ".join(sentences), {"criterion": worst.criterion.name}, f"{lead}.", worst.safety_factor
    )


def compliance_of(found: Endurance, requirement: Requirement) -> Compliance:
    misses, lowest = [], found.governing.safety_factor
    if requirement.safety_factor is not None and not lowest >= requirement.safety_factor:
        misses.append(f"The safety factor is {lowest:.3f}, and {requirement.safety_factor:g} is required.")
    if requirement.failure_probability is not None:
        misses += _probability_misses(found, requirement.failure_probability)
    return Compliance(requirement.model_dump(exclude_none=True), misses)


def _probability_misses(found: Endurance, allowed: float) -> list[str]:
    if not found.weibull and not found.scatter:
        reason = found.left_out.get("weibull") or found.left_out.get(BANVILLET.name)
        raise InputError(
            "[requirement] gives a failure_probability, but none is computed: "
            + (reason or "add banvillet to the criteria, or a [scatter] table.")
        )
    misses = []
    if weibull := found.weibull:
        is_sure = weibull.risk.converged
        highest = weibull.failure_probability + (0.0 if is_sure else weibull.risk.error)
        misses += probability_misses("The Weibull failure probability", highest, allowed, is_sure)
    if found.scatter:
        misses += estimate_misses("The failure probability with scatter", found.scatter.estimate, allowed)
    return misses

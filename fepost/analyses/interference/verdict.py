"""Says in a sentence how likely failure is, and whether that meets the job's requirement."""

import math

from fepost._core.words import probability_in_words
from fepost.analyses.interference.settings import ProbabilityRequirement
from fepost.analyses.verdict import Compliance, Finding, estimate_misses
from fepost.interference.goodman import probability_of
from fepost.interference.result import InterferenceResult


def finding_of(result: InterferenceResult, compliance: Compliance | None) -> Finding:
    """Only a requirement makes a probability hold or not."""
    best, linear = result.best, result.first_order
    if math.isnan(best.probability):
        lead = "FORM did not converge."
    else:
        lead = f"The failure probability is {probability_in_words(best.probability, best.is_upper_bound)}."
    dependent = probability_in_words(probability_of(linear.dependent_index))
    independent = probability_in_words(probability_of(linear.independent_index))
    first_order = f"To first order it is {dependent}, or {independent} if strength and stress are taken as independent."
    return Finding(compliance.met if compliance else None, f"{lead} {first_order}")


def compliance_of(result: InterferenceResult, requirement: ProbabilityRequirement) -> Compliance:
    misses = estimate_misses("The failure probability", result.best, requirement.failure_probability)
    return Compliance(requirement.model_dump(exclude_none=True), misses)

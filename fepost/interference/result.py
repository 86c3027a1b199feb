"""The interference of strength and stress: to first order, by FORM, and by sampling the true distributions."""

from dataclasses import dataclass

from fepost._core.checks import Check
from fepost.interference.goodman import FirstOrder, Interference, probability_of
from fepost.reliability.estimate import Estimate, Method
from fepost.reliability.solve import solve

# Ignoring a covariance is worth a note once it lowers the probability by this part.
_NOTABLE = 0.01


@dataclass(frozen=True, eq=False)
class InterferenceResult:
    """`unloaded` is the first order with no stress at all. `sampled` is None where the job asks for FORM alone."""

    model: Interference
    first_order: FirstOrder
    unloaded: FirstOrder
    form: Estimate
    sampled: Estimate | None

    @property
    def best(self) -> Estimate:
        return self.sampled or self.form

    @property
    def inherent_unreliability(self) -> float:
        return probability_of(self.unloaded.dependent_index)

    @property
    def strength_weights(self) -> dict[str, float]:
        """Each variable's share of the variance of the strength, with no stress."""
        return self.model.weights(self.unloaded.spreads[0])

    @property
    def margin_weights(self) -> dict[str, float]:
        """Each variable's share of the variance of r − s."""
        return self.model.weights(self.first_order.spreads[0] - self.first_order.spreads[1])

    @property
    def checks(self) -> list[Check]:
        beside = [check.at_most("note") for check in self.form.checks] if self.sampled else []
        tails = self.model.joint.check_tails(self.best.probability)
        return [*tails, *self._first_order_checks(), *beside, *self.best.checks]

    def _first_order_checks(self) -> list[Check]:
        checks, linear = [], self.first_order
        dependent = probability_of(linear.dependent_index)
        for assumption, index in (
            ("strength and stress as independent", linear.independent_index),
            ("no correlations", linear.uncorrelated_index),
        ):
            if probability_of(index) < (1 - _NOTABLE) * dependent:
                shortfall = 1 - probability_of(index) / dependent
                text = (
                    f"Assuming {assumption} is unconservative here: the probability comes out {shortfall:.1%} too low."
                )
                checks.append(Check("method", "note", text, "Rely on the result that counts the dependence."))
        if self.inherent_unreliability > 0.1 * dependent > 0:
            text = (
                f"With no stress at all, the first-order probability would still be {self.inherent_unreliability:.2g}. "
                "That comes from the normal law's tail, not from the part."
            )
            checks.append(Check("method", "note", text, "Rely on the sampled result."))
        if linear.strength > 1.001 * self.unloaded.strength:
            text = "The mean stress is compressive, and Goodman's line counts that as a gain in strength."
            remedy = "Where tests do not bear it out, give the amplitude with a mean of 0."
            checks.append(Check("method", "note", text, remedy))
        return checks


def assess_interference(model: Interference, method: Method) -> InterferenceResult:
    form = solve(model.problem, "form", method)
    sampled = None if method.name == "form" else solve(model.problem, method.name or "importance", method)
    return InterferenceResult(model, model.first_order(), model.first_order(loaded=False), form, sampled)

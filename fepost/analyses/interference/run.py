"""The job of `fepost interference`."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr

from fepost._core.errors import InputError
from fepost._core.words import probability_in_words
from fepost._input.distribution import Correlation, Distribution, Uncertain
from fepost._input.settings import Many, Probability, Settings, as_word
from fepost.analyses.given import read_job
from fepost.analyses.hot_spot import HotSpot, HotSpotSettings, find_hot_spot
from fepost.analyses.outcome import Outcome
from fepost.analyses.summary import make_summary, plain
from fepost.analyses.verdict import Compliance, estimate_misses
from fepost.interference.goodman import FROM_MEAN_AND_AMPLITUDE, FROM_MIN_AND_MAX, Interference
from fepost.materials import Material, NamedMaterial
from fepost.materials.quantities import STRONGEST_METAL
from fepost.reliability.estimate import Method
from fepost.reliability.solve import solve
from fepost.reliability.variable import Variable, make_variable

# Ignoring a covariance is worth a warning once it lowers the probability by this part.
_NOTABLE = 0.01
_SAMPLES_DRAWN = 200_000


class Stress(Settings):
    """Whichever pair is independent in service."""

    min: Uncertain | None = None
    max: Uncertain | None = None
    mean: Uncertain | None = None
    amplitude: Uncertain | None = None

    @model_validator(mode="after")
    def _is_one_pair(self) -> Self:
        if (self.min or self.max) and (self.mean or self.amplitude):
            raise ValueError("give min and max, or mean and amplitude: whichever pair is independent.")
        return self


class ProbabilityRequirement(Settings):
    """The highest failure probability that is allowed."""

    failure_probability: Probability


class InterferenceJob(Settings):
    """A `material` and a `hotspot` give the means of the strengths and stresses that have none of their own."""

    material: NamedMaterial | None = None
    fatigue_limit: Uncertain | None = None
    ultimate_strength: Uncertain | None = None
    factors: dict[str, Uncertain] = Field(default_factory=dict)
    stress: Stress = Field(default_factory=Stress)
    hotspot: HotSpotSettings | None = None
    correlation: Many[Correlation] = ()
    method: Method = Field(default_factory=Method)
    requirement: ProbabilityRequirement | None = None
    no_report: bool = False


def run_interference(source: Any, settings: Mapping[str, Any]) -> Outcome:
    """First-order results, with FORM and sampling on the true distributions beside them."""
    given = read_job(InterferenceJob, source, settings)
    job = given.job
    spot = find_hot_spot(job.hotspot) if job.hotspot else None
    model = _model(job, spot)
    linear, unloaded = model.first_order(), model.first_order(loaded=False)
    form = solve(model.problem, "form", job.method)
    sampled = form if job.method.name == "form" else solve(model.problem, job.method.name or "importance", job.method)
    strength_std, stress_std = np.sqrt(np.diag(linear.covariance))
    body = {
        "failure_probability": sampled.probability,
        **_first_order(model),
        "uncorrelated": _entry(linear.uncorrelated_index),
        "strength": {"mean": linear.strength, "std": strength_std},
        "stress": {"mean": linear.stress, "std": stress_std},
        "covariance": linear.covariance[0, 1],
        "weights": model.weights(unloaded.spreads[0]),
        "margin_weights": model.weights(linear.spreads[0] - linear.spreads[1]),
        "inherent_unreliability": ndtr(-unloaded.dependent_index),
        "form": form.summary(),
        "sampling": None if sampled is form else sampled.summary(),
        "sweep": [
            {"values": values, **_first_order(_model(each, spot if each.hotspot == job.hotspot else None))}
            for values, each in given.sweep
        ],
        **({"hotspot": spot.point.summary()} if spot else {}),
    }
    body = plain({"verdict": _verdict(body, sampled.summary()), **body})
    if job.requirement:
        misses = estimate_misses("The failure probability", sampled, job.requirement.failure_probability)
        body["requirement"] = Compliance(job.requirement.model_dump(exclude_none=True), misses).summary()
        body["verdict"]["holds"] = not misses
    warnings = [*(spot.model.warnings if spot else ()), *model.joint.warnings, *_doubts(body, model), *form.warnings]
    files = [*given.files, *(spot.files if spot else ())]
    summary = make_summary("interference", body, [*warnings, *sampled.warnings], files, job)
    rows = [
        {**case["values"], **{f"failure_probability_{key}": case[key]["failure_probability"] for key in _ORDERS}}
        for case in summary["sweep"]
    ]
    normal = np.random.default_rng(0).standard_normal((_SAMPLES_DRAWN, model.joint.dimension))
    plots = dict(zip(("strength", "stress"), model.strength_and_stress(model.joint.from_normal(normal)), strict=True))
    return Outcome(summary, {"sweep.csv": rows} if rows else {}, plots=plots)


_ORDERS = ("independent", "dependent")


def _entry(index: float) -> dict[str, float]:
    return {"reliability_index": index, "failure_probability": float(ndtr(-index))}


def _first_order(model: Interference) -> dict[str, dict[str, float]]:
    linear = model.first_order()
    return {"independent": _entry(linear.independent_index), "dependent": _entry(linear.dependent_index)}


def _variable(name: str, given: Distribution | None, default: float | None, remedy: str = "") -> Variable:
    if given is None and default is None:
        raise InputError(f"The job gives no {name}. Add it{remedy}.")
    variable = Variable(name, value=default or 0.0) if given is None else make_variable(name, given, default)
    if abs(variable.mean) > STRONGEST_METAL:
        raise InputError(f"{name} is {variable.mean:g}, which is more than any metal bears. Give stresses in MPa.")
    return variable


def _model(job: InterferenceJob, spot: HotSpot | None) -> Interference:
    spot = spot or (find_hot_spot(job.hotspot) if job.hotspot else None)
    material, from_material = job.material or Material(), ", or a material that has it"
    strengths = [
        _variable("fatigue_limit", job.fatigue_limit, material.fatigue_limits.normal, from_material),
        *(_variable(name, factor, None) for name, factor in job.factors.items()),
        _variable("ultimate_strength", job.ultimate_strength, material.ultimate_strength, from_material),
    ]
    by_ends = bool(job.stress.min or job.stress.max)
    mean, amplitude = (spot.mean, spot.amplitude) if spot else (0.0, 0.0)
    defaults = {"min": mean - amplitude, "max": mean + amplitude} if by_ends else {"mean": mean, "amplitude": amplitude}
    stresses = [
        _variable(name, getattr(job.stress, name), value if spot else None, " to [stress], or give a [hotspot]")
        for name, value in defaults.items()
    ]
    for each in strengths:
        if each.mean <= 0:
            raise InputError(f"{each.name} has a mean of {each.mean:g}. It must be above 0.")
    if strengths[0].mean > strengths[-1].mean:
        raise InputError("fatigue_limit is above ultimate_strength. Are they swapped?")
    if stresses[1].mean < (stresses[0].mean if by_ends else 0):
        raise InputError(
            f"In [stress], {'max is below min' if by_ends else 'amplitude is negative'}. Check the values."
        )
    names = [as_word(each.name) for each in (*strengths, *stresses)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two variables are called {twice[0]}. Rename the one in [factors].")
    return Interference(strengths + stresses, FROM_MIN_AND_MAX if by_ends else FROM_MEAN_AND_AMPLITUDE, job.correlation)


def _verdict(body: Mapping[str, Any], best: Mapping[str, Any]) -> dict[str, Any]:
    dependent, independent = (probability_in_words(body[key]["failure_probability"]) for key in _ORDERS[::-1])
    lead = "FORM did not converge."
    if not np.isnan(best["failure_probability"]):
        lead = (
            f"The failure probability is {probability_in_words(best['failure_probability'], best['is_upper_bound'])}."
        )
    first_order = f"To first order it is {dependent}, or {independent} if strength and stress are taken as independent."
    return {"holds": None, "text": f"{lead} {first_order}"}


def _doubts(body: Mapping[str, Any], model: Interference) -> list[str]:
    warnings, dependent = [], body["dependent"]["failure_probability"]
    for key, what in (("independent", "strength and stress as independent"), ("uncorrelated", "no correlations")):
        if body[key]["failure_probability"] < (1 - _NOTABLE) * dependent:
            shortfall = 1 - body[key]["failure_probability"] / dependent
            warnings.append(
                f"Assuming {what} is unconservative here: the probability comes out {shortfall:.1%} too low."
            )
    if body["inherent_unreliability"] > 0.1 * dependent > 0:
        warnings.append(
            f"With no stress at all, the first-order probability would still be {body['inherent_unreliability']:.2g}. "
            "That comes from the normal law's tail, not from the part: rely on the sampled result."
        )
    if model.first_order().strength > 1.001 * model.first_order(loaded=False).strength:
        warnings.append(
            "The mean stress is compressive, and Goodman's line counts that as a gain in strength. "
            "Where tests do not bear it out, give the amplitude with a mean of 0."
        )
    return warnings

"""From counted cycles to the life distribution, its summary and its tables."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._core.threads import using_threads
from fepost._core.words import position_in_words, probability_in_words
from fepost._input.settings import as_word
from fepost.analyses.given import read_job
from fepost.analyses.life.on_mesh import MOST_DAMAGE, assess_mesh
from fepost.analyses.life.places import Found, Place, assess_signals
from fepost.analyses.life.settings import LifeJob, LifeRequirement
from fepost.analyses.outcome import Outcome
from fepost.analyses.summary import make_summary, plain
from fepost.life.distribution import LifeDistribution
from fepost.readers import read
from fepost.readers.sources import is_in_memory

_MOST_CYCLES_LISTED = 20_000
_PERCENTS = range(1, 100)


def run_life(source: Any, settings: Mapping[str, Any]) -> Outcome:
    """The life distribution of a signal, or of a result's worst point with the fields of all."""
    in_memory = next(
        (value for key, value in settings.items() if as_word(key) == "results" and is_in_memory(value)), None
    )
    given = read_job(LifeJob, source, {key: value for key, value in settings.items() if value is not in_memory})
    given.refuse_sweep("fepost life")
    job = given.job
    with using_threads(job.threads):
        if in_memory is None and not job.results:
            found = assess_signals(job)
        else:
            found = assess_mesh(job, read(list(job.results) if in_memory is None else in_memory))
    distribution, worst = LifeDistribution([place.spectrum for place in found.places]), found.places[0]
    lives = np.array([distribution.life(percent / 100) for percent in _PERCENTS])
    percentiles = {f"p{each:g}": distribution.life(each / 100) for each in sorted({5, 50, 95, *job.percentiles})}
    with np.errstate(invalid="ignore"):
        statistics = percentiles | {"mean": lives.mean(), "std": lives.std()}
    damages = worst.spectrum.damages()
    body = {
        **worst.curve.summary(),
        "cycles": worst.spectrum.cycles.count.sum(),
        "damage": min(worst.spectrum.damage(), MOST_DAMAGE),
        "infinite_life": percentiles["p50"] == math.inf,
        "duration": 3600 * found.units["hours"] if "hours" in found.units else None,
        "life_hours": None,
        **{
            f"life_{name}": {key: size * life for key, life in statistics.items()} for name, size in found.units.items()
        },
        "failure_probability": None,
        "events": _events(job, worst, damages),
        **found.summary,
    }
    if job.requirement:
        body |= _judge(job.requirement, distribution, found.units[job.requirement.unit])
    body = plain(body)
    body = {"verdict": _verdict(body, job, found), **body}
    warnings = found.warnings + _doubts(body, job, worst, damages)
    summary = make_summary("life", body, warnings, [*given.files, *found.files], job)
    if job.requirement:
        summary["inputs"]["settings"]["requirement"] = job.requirement.as_typed()
    tables = {"life.csv": _life_table(worst, lives, found.units), "cycles.csv": _cycle_table(worst, damages)}
    tables |= {"hotspots.csv": summary["hotspots"]} if found.mesh else {}
    plots = {"curve": worst.curve, "cycles": worst.spectrum.cycles, "damages": damages}
    return Outcome(summary, tables, found.mesh, found.fields, plots)


def _judge(requirement: LifeRequirement, distribution: LifeDistribution, size: float) -> dict[str, Any]:
    allowed, unit = requirement.failure_probability, requirement.unit
    if allowed and not distribution.has_scatter:
        raise InputError(
            "[requirement] gives a failure_probability, which needs the curve's scatter. Add log_life_std."
        )
    probability, largest_std = distribution.against(requirement.life / size, allowed)
    guaranteed = size * distribution.life(allowed or 0.5)
    misses = []
    if guaranteed < requirement.life:
        misses = [
            f"At most {probability_in_words(allowed)} may fail before {_amount(requirement.life)} {unit}, and that "
            f"holds only up to {_amount(guaranteed)} {unit}."
            if allowed
            else f"The median life is {_amount(guaranteed)} {unit}, and {_amount(requirement.life)} are required."
        ]
    entry = {"met": not misses, "misses": misses, "guaranteed_life": guaranteed, "largest_log_life_std": largest_std}
    return {"failure_probability": probability, "requirement": {**requirement.as_typed(), "unit": unit, **entry}}


def _amount(life: float) -> str:
    return f"{life:,.0f}" if 100 <= life < 1e7 else f"{life:.3g}"


def _verdict(body: Mapping[str, Any], job: LifeJob, found: Found) -> dict[str, Any]:
    unit = job.requirement.unit if job.requirement else "hours" if "hours" in found.units else "repeats"
    lives = body[f"life_{unit}"]
    if body["infinite_life"]:
        cause = "none of the cycles does damage" if body["cycles"] else "the load has no cycle to count"
        text = f"The life is infinite: {cause}."
    elif not lives["p50"]:
        text = f"The part fails at once: a mean stress is beyond the range of the {job.mean_stress} correction."
    else:
        text = f"The median life is {_amount(lives['p50'])} {unit}"
        text += "." if lives["p5"] is None else f", and 5% fail within {_amount(lives['p5'])}."
        if job.requirement and body["failure_probability"] is not None:
            probability = probability_in_words(body["failure_probability"])
            text += f" The probability of failing before {_amount(job.requirement.life)} {unit} is {probability}."
    if found.mesh and not body["infinite_life"]:
        text += f" The worst point is in cell {body['cell_id']} at {position_in_words(body['position'])}."
    if found.mesh and (skipped := sum(body["model"]["set_aside"].values())):
        text += f" {skipped:,} of {body['model']['cells']:,} cells were not assessed."
    holds = body["requirement"]["met"] if job.requirement else False if lives["p50"] == 0 else None
    return {"holds": holds, "text": text, "unit": unit}


def _events(job: LifeJob, place: Place, damages: Floats) -> list[dict[str, Any]]:
    if len(job.event) < 2:
        return []
    named = [
        {"name": each.name or f"event {number}", "repeats": each.repeats} for number, each in enumerate(job.event, 1)
    ]
    shares = np.split(damages, np.cumsum(place.sizes)[:-1])
    return [
        entry | {"damage": min(share.sum(), MOST_DAMAGE)}
        for entry, share in zip([*named, {"name": "between events", "repeats": 1.0}], shares, strict=True)
    ]


def _doubts(body: Mapping[str, Any], job: LifeJob, place: Place, damages: Floats) -> list[str]:
    warnings, tests = [], place.curve.tests
    if body["sn"]["log_life_std"] is None:
        warnings.append(
            "The life curve has no log_life_std, so only the median life is known. Half the parts fail sooner."
        )
    if body["infinite_life"] and (job.gate or job.drop_fraction):
        warnings.append("The life is infinite with the gate and the dropped amplitudes. Check it without them.")
    if 1 < body["damage"] < MOST_DAMAGE:
        warnings.append("The life is shorter than one repeat, so it depends on where in the record the damage lies.")
    if tests and 0 < body["damage"] < MOST_DAMAGE:
        cycles = place.spectrum.cycles
        beyond = damages[damages * tests.cycles.min() > 3 * cycles.count].sum() / body["damage"]
        if beyond > 0.1:
            warnings.append(
                f"{beyond:.0%} of the damage comes from cycles well above the tested amplitudes, where the curve is a "
                "guess."
            )
    if tests and not tests.runout.any() and (count := np.count_nonzero(tests.cycles == tests.cycles.max())) > 1:
        warnings.append(
            f"{count} tests end at {tests.cycles.max():,.0f} cycles and count as failures. If they are run-outs, "
            "give runout_cycles."
        )
    return warnings


def _life_table(place: Place, lives: Floats, units: Mapping[str, float]) -> list[dict[str, Any]]:
    curve = place.spectrum.curve
    return [
        {"percent": percent, **curve.constants(ndtri(percent / 100) * (curve.log_life_std or 0.0))}
        | {f"life_{name}": size * life for name, size in units.items()}
        for percent, life in zip(_PERCENTS, lives, strict=True)
        if not math.isnan(life)
    ]


def _cycle_table(place: Place, damages: Floats) -> list[dict[str, float]]:
    worst = np.argsort(-damages, kind="stable")[:_MOST_CYCLES_LISTED]
    columns = np.array([*(each[worst] for each in place.spectrum.cycles), damages[worst]]).T.tolist()
    return [dict(zip(("range", "mean", "count", "damage"), row, strict=True)) for row in columns]

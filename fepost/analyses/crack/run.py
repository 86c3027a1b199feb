"""Runs a crack job, with its sweep, and builds the summary."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._core.threads import using_threads
from fepost._core.words import probability_in_words
from fepost.analyses.crack.loads import service_life
from fepost.analyses.crack.model import CrackModel, build_crack_model
from fepost.analyses.crack.reliability import approaches, solve_crack
from fepost.analyses.crack.section import Section, section_at
from fepost.analyses.crack.settings import CrackJob, CrackSpot
from fepost.analyses.given import read_job
from fepost.analyses.hot_spot import HotSpot, find_hot_spot
from fepost.analyses.outcome import Outcome
from fepost.analyses.summary import as_typed, make_summary, plain
from fepost.analyses.verdict import Compliance, probability_misses
from fepost.crack.failure import MODES
from fepost.crack.growth import trace
from fepost.crack.loads import PROCESS
from fepost.crack.wall import LIMITS, intensities

# A crack that has not failed by now counts as stopped.
_FOR_EVER = 1e15
_HOW = {"leak": "leaks", "fracture": "fractures", "collapse": "collapses", "edge": "is cracked from edge to edge"}


@dataclass(eq=False)
class _Case:
    body: dict[str, Any]
    warnings: list[str]
    histories: list[Floats] = field(default_factory=list)


def run_crack(source: Any, settings: Mapping[str, Any]) -> Outcome:
    """The life of a fixed flaw, or the failure probability where anything is random."""
    given = read_job(CrackJob, source, settings)
    job = given.job
    spots: list[tuple[CrackSpot, HotSpot, Section]] = []

    def section_of(each: CrackJob) -> Section | None:
        if each.hotspot and not any(known == each.hotspot for known, *_ in spots):
            spot = find_hot_spot(each.hotspot)
            spots.append((each.hotspot, spot, section_at(spot, each.hotspot.normal and np.array(each.hotspot.normal))))
        return next((section for known, _, section in spots if known == each.hotspot), None)

    with using_threads(job.threads):
        models = [build_crack_model(each, section_of(each)) for each in (job, *(each for _, each in given.sweep))]
        main = _case(models[0], job, in_full=True)
        swept = [
            main if each == job else _case(model, each)
            for (_, each), model in zip(given.sweep, models[1:], strict=True)
        ]
    keys = ("cycles_to_failure", "failure_mode", "failure_probability", "cov", "interval", "is_upper_bound", "method")
    body: dict[str, Any] = main.body | {
        "sweep": [
            {"values": as_typed(values), **{key: case.body[key] for key in keys if key in case.body}}
            for (values, _), case in zip(given.sweep, swept, strict=True)
        ]
    }
    warnings, files = list(main.warnings), list[Path](given.files)
    for (values, _), case in zip(given.sweep, swept, strict=True):
        label = ", ".join(f"{key} = {value}" for key, value in values.items())
        warnings += [f"At {label}: {each}" for each in case.warnings if _kind(each) not in map(_kind, main.warnings)]
    for _, spot, section in spots:
        warnings += spot.model.warnings + section.warnings
        files += spot.files
    if job.hotspot:
        body["hotspot"] = spots[0][1].point.summary() | spots[0][2].summary()
    body = plain(body)
    body = {"verdict": _verdict(body, job), **body}
    if job.requirement:
        body["requirement"] = Compliance(job.requirement.model_dump(exclude_none=True), _misses(body, job)).summary()
        body["verdict"]["holds"] = body["requirement"]["met"]
    summary = make_summary("crack", body, warnings, files, job)
    tables = {
        "growth.csv": [] if models[0].is_random else _growth_table(main.histories[0], models[0]),
        "probability.csv": summary.get("curve", []),
        "sweep.csv": [
            case["values"] | {key: case.get(key) for key in keys if key != "interval"} for case in summary["sweep"]
        ],
    }
    return Outcome(summary, {name: rows for name, rows in tables.items() if rows}, plots={"histories": main.histories})


def _kind(warning: str) -> str:
    """A share of the life differs a little in every case of a sweep, and is not worth a warning in each."""
    return re.sub(r"^For \d\.\d%", "", warning)


def _case(model: CrackModel, job: CrackJob, in_full: bool = False) -> _Case:
    case = _probability(model, job, in_full) if model.is_random else _life(model, job)
    wall = model.setup.wall
    case.body |= {"thickness": wall.thickness, "service_cycles": job.load.cycles, "detected_fraction": model.detected}
    case.warnings[:0] = model.warnings
    if "leak" not in job.failure and "leak" in (case.body.get("failure_mode"), *case.body.get("failure_modes", ())):
        case.warnings.append("The crack goes through the wall, where its solution ends. That is counted as a leak.")
    return case


def _life(model: CrackModel, job: CrackJob) -> _Case:
    if job.approaches:
        raise InputError("approaches compares probabilities, and nothing in this job is random. Leave it out.")
    grown, history = trace(model.medians, model.setup, model.law, _FOR_EVER)
    mode = MODES[int(grown.mode[0])]
    cycles = grown.cycles[0] if mode else math.inf
    body: dict[str, Any] = {
        "cycles_to_failure": cycles,
        "failure_mode": mode,
        "grows": grown.drive[0] > 1,
        "threshold_ratio": grown.drive[0] if model.law.threshold else None,
        "depth": grown.depth[0],
        "half_length": grown.half_length[0],
    }
    if job.load.cycles:
        body["failure_probability"] = job.flaw.probability * (cycles <= job.load.cycles)
    warnings = _validity(grown.beyond[0] / max(cycles, 1.0), model, "the life")
    if not mode and model.law.threshold:
        warnings.append(
            "The life is infinite only because of the threshold, which scatters and is lower for short cracks."
        )
    return _Case(body, warnings, [history if mode else history[: max(len(history) - 1, 1)]])


def _probability(model: CrackModel, job: CrackJob, in_full: bool) -> _Case:
    solved = solve_crack(model, job)
    estimate, failures = solved.estimate, solved.failures
    shares = failures.weights / np.maximum(failures.cycles, 1.0) @ failures.beyond / (failures.weights.sum() or 1.0)
    warnings = [*solved.joint.warnings, *estimate.warnings, *_validity(shares, model, "the failed parts' lives")]
    case = _Case({**estimate.summary(), "failure_modes": solved.modes()}, warnings)
    if not in_full:
        return case
    case.body["curve"], case.histories = solved.curve(), solved.histories()
    case.body["medians"] = {
        each.name: median for each, median in zip(model.variables, model.medians, strict=True) if not each.is_fixed
    }
    if model.setup.loads.kind != PROCESS and estimate.method != "form":
        case.body["form"] = solve_crack(model, job, method="form").estimate.summary()
    if job.approaches:
        case.body["approaches"], doubts = approaches(model, job, estimate)
        case.warnings += doubts
    return case


def _validity(shares: Floats, model: CrackModel, whose: str) -> list[str]:
    shape = "a/c is outside 0.2 to 1" if model.setup.wall.inner_radius else "a/c is above 2"
    words = dict(zip(LIMITS, ("a/t is above 0.8", shape, "the crack is longer than half the width"), strict=True))
    return [
        f"For {share:.1%} of {whose}, {words[limit]}, which is beyond the range of validity of the solution for K."
        if share >= 1e-3
        else f"At the very end of {whose}, {words[limit]}, which is beyond the range of validity of the solution for K."
        for limit, share in zip(LIMITS, shares, strict=True)
        if share
    ]


def _verdict(body: Mapping[str, Any], job: CrackJob) -> dict[str, Any]:
    holds = None
    if "cycles_to_failure" not in body:
        text = "FORM did not converge. Choose a sampling method."
        if body["failure_probability"] is not None:
            text = f"The probability of failure within {job.load.cycles:,.0f} cycles is {probability_in_words(body['failure_probability'], body['is_upper_bound'])}."
    elif mode := body["failure_mode"]:
        when = f"after {body['cycles_to_failure']:,.0f} cycles" if body["cycles_to_failure"] else "at the first load"
        size = f"{body['depth']:.3g} mm deep and {2 * body['half_length']:.3g} mm long"
        text = f"The part {_HOW[mode]} {when}, with a crack {size}."
        holds = body["cycles_to_failure"] > job.load.cycles if job.load.cycles else None
    elif body["grows"]:
        holds, text = True, f"The life is infinite: the crack stops growing at a depth of {body['depth']:.3g} mm."
    else:
        reach = f": ΔK is {body['threshold_ratio']:.2f} times the threshold" if body["threshold_ratio"] else ""
        holds, text = True, f"The life is infinite, as the flaw does not grow{reach}."
    return {"holds": holds, "text": text}


def _misses(body: Mapping[str, Any], job: CrackJob) -> list[str]:
    assert job.requirement is not None
    if (allowed := job.requirement.failure_probability) is not None:
        service_life(job.load)
        is_sure = body.get("converged", True)
        highest = body["failure_probability"] if is_sure else (body["interval"] or [1.0])[-1]
        return probability_misses("The failure probability", highest, allowed, is_sure)
    if "cycles_to_failure" not in body:
        raise InputError("This job is random, so its [requirement] is a failure_probability, within cycles in [load].")
    life, wanted = body["cycles_to_failure"], job.requirement.life_cycles
    return (
        [] if life is None or life >= wanted else [f"The life is {life:,.0f} cycles, and {wanted:,.0f} are required."]
    )


def _growth_table(history: Floats, model: CrackModel) -> list[dict[str, float]]:
    rows = history[np.unique(np.linspace(0, len(history) - 1, 300).astype(int))]
    names = ("cycles", "depth", "half_length", "unit_K_deepest", "unit_K_surface")
    return [dict(zip(names, (n, a, c, *intensities(a, c, model.setup.wall)), strict=True)) for n, a, c in rows.tolist()]

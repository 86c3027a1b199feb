"""What the deck's *STEP cards say of the stored steps: which they belong to, and whether they are perturbations."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from fepost.readers.calculix.deck import Card, Deck, number
from fepost.readers.perturbations import with_base_states
from fepost.readers.results import Step

# The procedures that leave the part in a new state of stress, and all that take time.
_GENERAL = {"STATIC", "DYNAMIC", "VISCO", "COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT"}
_TIMED = {*_GENERAL, "MODALDYNAMIC", "HEATTRANSFER"}
_HARMONIC = "STEADYSTATEDYNAMICS"
_TIME_ROUNDING = 1e-6


@dataclass
class _Procedure:
    card: Card
    is_perturbation: bool


def with_procedures(steps: Sequence[Step], deck: Deck) -> tuple[Step, ...]:
    procedures = _procedures(deck)
    if procedures and all(step.solver_step is None for step in steps):
        steps = _placed_by_time(steps, procedures)
        harmonic = [place for place, each in enumerate(procedures, 1) if each.card.keyword == _HARMONIC]
        if len(harmonic) == 1:
            steps = [replace(step, solver_step=harmonic[0]) if step.kind == "harmonic" else step for step in steps]
    if not procedures or any(not 0 < (step.solver_step or 0) <= len(procedures) for step in steps if step.is_load):
        return _suspected(steps)
    perturbing, general = [], []
    modes_are_preloaded = False
    for solver_step, procedure in enumerate(procedures, 1):
        keyword = procedure.card.keyword
        if keyword == "FREQUENCY":
            modes_are_preloaded = procedure.is_perturbation
        elif (keyword in ("MODALDYNAMIC", _HARMONIC) and (modes_are_preloaded or procedure.is_perturbation)) or (
            keyword == "STATIC" and procedure.is_perturbation
        ):
            perturbing.append(solver_step)
        elif keyword in _GENERAL:
            general.append(solver_step)
    return with_base_states(steps, perturbing, general)


def _procedures(deck: Deck) -> list[_Procedure]:
    """One for each *STEP. A restart goes on from steps that the deck does not hold, so it gives none."""
    if deck.fault or any("READ" in card.options for card in deck.named("RESTART")):
        return []
    procedures: list[_Procedure] = []
    for card in deck.named("STEP", "FREQUENCY", _HARMONIC, *_TIMED):
        if card.keyword == "STEP":
            procedures.append(_Procedure(card, "PERTURBATION" in card.options))
        elif procedures:
            procedures[-1].card = card
    return procedures


def _placed_by_time(steps: Sequence[Step], procedures: list[_Procedure]) -> Sequence[Step]:
    """A .dat gives only the total time, which the steps' periods add up to."""
    if any({"TIMERESET", "TOTALTIMEATSTART"} & each.card.options.keys() for each in procedures):
        return steps
    try:
        ends = [end * (1 + _TIME_ROUNDING) for end in accumulate(_period(each.card) for each in procedures)]
    except ValueError:
        return steps
    if any(step.is_load and (step.time is None or step.time > ends[-1]) for step in steps):
        return steps
    return [
        replace(step, solver_step=bisect_left(ends, step.time or 0) + 1) if step.is_load else step for step in steps
    ]


def _period(card: Card) -> float:
    if card.keyword not in _TIMED:
        return 0.0
    words = [*next(card.lines(), "").split(","), ""]
    return number(words[1]) or 1.0


def _suspected(steps: Sequence[Step]) -> tuple[Step, ...]:
    """Without the deck, a response in time that follows a load and then modes may be modal dynamics on a preload."""
    first_load = next((step.number for step in steps if step.is_load), math.inf)
    first_mode = next((step.number for step in steps if step.number > first_load and step.kind == "mode"), math.inf)
    later = {step.number for step in steps if step.number > first_mode and step.kind in ("transient", "load")}
    return tuple(replace(step, is_perturbation=step.number in later) for step in steps)

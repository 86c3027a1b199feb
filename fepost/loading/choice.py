"""Chooses among the ways to give a cycle, and checks the steps against the file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.loading.base_states import on_base_states
from fepost.loading.channels import Channel, read_history, steps_of
from fepost.loading.cycle import Cycle, Load, harmonic_weights, name_steps, parse_steps, response_weights
from fepost.readers.results import Results, Step, StepKind
from fepost.readers.tensors import Tensor

_NOT_A_STATE = {
    "mode": "an eigenmode, whose stress has no real size",
    "harmonic": "a harmonic response, which is a cycle by itself",
}


def choose_cycle(
    results: Results,
    stress: Tensor,
    *,
    steps: str | None,
    load_ratio: float | None,
    loads: Sequence[Load],
    table: Path | Floats | None,
    channels: Sequence[Channel],
    sheet: str | None,
    load_factor: float,
) -> Cycle:
    """Constant loads add to any of the ways."""
    constant: dict[int, float] = {}
    for load in loads:
        if load.constant:
            constant[load.step] = constant.get(load.step, 0.0) + load.mean
    varying = [load for load in loads if not load.constant]
    ways = {"--load-ratio": load_ratio is not None, "--loads": table is not None, "[[load]]": bool(varying)}
    given = [way for way, is_given in ways.items() if is_given] + (["--steps"] if varying and steps else [])
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each settle the cycle. Keep one of them.")
    steps = steps_of(channels, steps, table is not None)
    check_steps(results, stress, [load.step for load in loads])
    if varying:
        cycle = Cycle(*harmonic_weights(varying), constant, is_harmonic=True, load_factor=load_factor)
        return on_base_states(cycle, stress)

    if frequencies := chosen_frequencies(results, stress, steps, loads):
        if given:
            raise InputError(f"The harmonic response of {results.name} is a cycle by itself. Leave out {given[0]}.")
        return _response_cycle(results, stress, frequencies, constant, load_factor)

    numbers, checks = chosen_steps(results, stress, steps, leave=list(constant))
    weights = None
    if table is not None:
        weights = read_history(table, numbers, channels, sheet).weights
    elif load_ratio is not None:
        weights = _ratio_weights(results, numbers, load_ratio)
    elif len(set(numbers)) < 2:
        raise InputError(
            f"A single step of {results.name} is no cycle. Say how the load varies with --load-ratio "
            "(-1 fully reversed, 0 on and off), or give more steps." + _offer_frequencies(stress)
        )
    listed = steps is not None
    cycle = Cycle(
        numbers, weights, constant, load_factor=load_factor, checks=checks, listed=listed, load_ratio=load_ratio
    )
    return on_base_states(cycle, stress)


def chosen_frequencies(results: Results, stress: Tensor, steps: str | None, loads: Sequence[Load]) -> list[Step]:
    """The harmonic steps that the user lists; or all of them, where no load step is left to make a cycle."""
    harmonic = {step.number: step for step in stress.steps if step.kind == "harmonic"}
    if not harmonic or not all(load.constant for load in loads):
        return []
    if steps is None:
        constant = {load.step for load in loads}
        has_loads = any(step.is_load and step.number not in constant for step in stress.steps)
        numbers = [] if has_loads else list(harmonic)
    else:
        numbers = list(dict.fromkeys(_listed_steps(results, steps)))
    if not harmonic.keys() & numbers:
        return []
    if others := [number for number in numbers if number not in harmonic]:
        check_steps(results, stress, others)
        raise InputError(
            f"--steps {steps} mixes harmonic responses with the load of {name_steps(others)}. List the harmonic steps "
            "alone, and give a static mean as a [[load]] with mean = 1 and constant = true."
        )
    if not stress.is_complex:
        raise InputError(
            f"{results.name} holds a harmonic response, but no imaginary part of '{stress.name}' is read from it. "
            "Have the solver write both parts; or write each as a load step, and give them as [[load]]s 90° apart."
        )
    return [harmonic[number] for number in numbers]


def _response_cycle(
    results: Results, stress: Tensor, frequencies: Sequence[Step], constant: dict[int, float], load_factor: float
) -> Cycle:
    step, *others = frequencies
    if others:
        raise InputError(
            f"{len(frequencies)} frequencies of {results.name} are chosen, and each is a cycle. Name the step of one "
            "with --steps; `fepost run` finds the worst."
        )
    both_parts = (step.number, step.number)
    cycle = Cycle(both_parts, response_weights(), constant, is_harmonic=True, load_factor=load_factor, response=step)
    cycle = on_base_states(cycle, stress)
    static = [each.number for each in stress.steps if each.is_load]
    if cycle.constant or cycle.checks or not static:
        return cycle
    text = f"The vibration is taken about zero stress: the load of {name_steps(static)} is not added to it."
    remedy = "If a step is its mean, give that as a [[load]] with mean = 1 and constant = true."
    return replace(cycle, checks=[Check("cycle", "caution", text, remedy)])


def _offer_frequencies(stress: Tensor) -> str:
    harmonic = [step.number for step in stress.steps if step.kind == "harmonic"]
    if not harmonic or not stress.is_complex:
        return ""
    return f" To assess the harmonic response, choose {name_steps(harmonic)} with --steps."


def _listed_steps(results: Results, steps: str) -> list[int]:
    """A range passes over the numbers that harmonic steps leave unused."""
    used = {step.number for step in results.steps}
    last = max(used, default=0)
    named = {int(word) for word in re.findall(r"\d{1,9}", steps)}
    return [each for each in parse_steps(steps, last) if each in used or each in named or each > last]


def _ratio_weights(results: Results, steps: Sequence[int], load_ratio: float) -> Floats:
    if len(steps) != 1:
        raise InputError(
            f"--load-ratio needs one step, but {len(steps)} of {results.name} are chosen. "
            f"Name the one at the cycle's peak, as in --steps {steps[-1]}."
        )
    if load_ratio == 1:
        raise InputError("--load-ratio 1 is a static load, not a cycle. Give min/max: -1 fully reversed, 0 on and off.")
    return np.array([[1.0], [load_ratio]])


def chosen_steps(
    results: Results, stress: Tensor, steps: str | None, leave: Sequence[int] = ()
) -> tuple[tuple[int, ...], list[Check]]:
    """The steps that the user lists, or else every load step with stress, apart from those to `leave`."""
    if steps is not None:
        numbers = _listed_steps(results, steps)
        check_steps(results, stress, numbers)
        return tuple(numbers), []
    numbers = [step.number for step in stress.steps if step.is_load and step.number not in leave]
    kinds = [step.kind for step in stress.steps if not step.is_load]
    if not numbers:
        cause = f"Each step with stress is {_NOT_A_STATE[kinds[0]]}" if kinds else "Every step is marked constant"
        raise InputError(
            f"{results.name} has no load step. {cause}. Give the result of a static or transient analysis."
        )
    return tuple(numbers), [_left_out(results, stress, kind, kinds.count(kind)) for kind in dict.fromkeys(kinds)]


def _left_out(results: Results, stress: Tensor, kind: StepKind, count: int) -> Check:
    """Modes carry no load, but a harmonic response is one."""
    text = f"{count} of the steps of {results.name} are left out: each is {_NOT_A_STATE[kind]}."
    if kind == "mode":
        return Check("cycle", "note", text, "Only the steps of static and transient analyses make a cycle.")
    remedy = "If that vibration is no part of the cycle, list the steps that are with --steps."
    return Check("cycle", "blocks", text, remedy + _offer_frequencies(stress))


def check_steps(results: Results, stress: Tensor, numbers: Sequence[int]) -> None:
    """Refuse a step that the file lacks, that has no stress, or that is no load."""
    with_stress = {step.number: step for step in stress.steps}
    used = {step.number for step in results.steps}
    for number in numbers:
        if number not in used:
            problem = f"does not exist: the steps run from 1 to {max(used, default=0)}"
            if 1 <= number < max(used, default=0):
                problem = "does not exist: the harmonic steps before it each hold two parts"
        elif number not in with_stress:
            problem = f"holds no '{stress.name}'"
        elif not with_stress[number].is_load:
            problem = f"is {_NOT_A_STATE[with_stress[number].kind]}"
        else:
            continue
        raise InputError(f"Step {number} of {results.name} {problem}. Choose another; `fepost info` lists them.")

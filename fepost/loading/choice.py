"""Chooses among the three ways to give a cycle, and checks the steps against the file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.loading.base_states import on_base_states
from fepost.loading.channels import Channel, read_history, steps_of
from fepost.loading.cycle import Cycle, Load, harmonic_weights, parse_steps
from fepost.readers.results import Results, StepKind
from fepost.readers.tensors import Tensor

_NOT_A_STATE = {"mode": "an eigenmode, whose stress has no real size", "harmonic": "one part of a complex response"}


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
    """Constant loads add to any of the three ways."""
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

    numbers, checks = chosen_steps(results, stress, steps, leave=list(constant))
    weights = None
    if table is not None:
        weights = read_history(table, numbers, channels, sheet).weights
    elif load_ratio is not None:
        weights = _ratio_weights(results, numbers, load_ratio)
    elif len(set(numbers)) < 2:
        raise InputError(
            f"A single step of {results.name} is no cycle. Say how the load varies with --load-ratio "
            "(-1 fully reversed, 0 on and off), or give more steps."
        )
    listed = steps is not None
    cycle = Cycle(
        numbers, weights, constant, load_factor=load_factor, checks=checks, listed=listed, load_ratio=load_ratio
    )
    return on_base_states(cycle, stress)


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
        numbers = parse_steps(steps, len(results.steps))
        check_steps(results, stress, numbers)
        return tuple(numbers), []
    numbers = [step.number for step in stress.steps if step.is_load and step.number not in leave]
    kinds = [step.kind for step in stress.steps if not step.is_load]
    if not numbers:
        cause = f"Each step with stress is {_NOT_A_STATE[kinds[0]]}" if kinds else "Every step is marked constant"
        raise InputError(
            f"{results.name} has no load step. {cause}. Give the result of a static or transient analysis."
        )
    return tuple(numbers), [_left_out(results, kind, kinds.count(kind)) for kind in dict.fromkeys(kinds)]


def _left_out(results: Results, kind: StepKind, count: int) -> Check:
    """Modes carry no load, but a harmonic response is one."""
    text = f"{count} of the steps of {results.name} are left out: each is {_NOT_A_STATE[kind]}."
    if kind == "mode":
        return Check("cycle", "note", text, "Only the steps of static and transient analyses make a cycle.")
    remedy = "If that vibration is no part of the cycle, list the steps that are with --steps."
    return Check("cycle", "blocks", text, remedy)


def check_steps(results: Results, stress: Tensor, numbers: Sequence[int]) -> None:
    """Refuse a step that the file lacks, that has no stress, or that is no load."""
    with_stress = {step.number: step for step in stress.steps}
    for number in numbers:
        if not 1 <= number <= len(results.steps):
            problem = f"does not exist: the steps run from 1 to {len(results.steps)}"
        elif number not in with_stress:
            problem = f"holds no '{stress.name}'"
        elif not with_stress[number].is_load:
            problem = f"is {_NOT_A_STATE[with_stress[number].kind]}"
        else:
            continue
        raise InputError(f"Step {number} of {results.name} {problem}. Choose another; `fepost info` lists them.")

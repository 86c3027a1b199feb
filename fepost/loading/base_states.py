"""Puts the base state back under the steps of a perturbation, whose stress is only the change from it."""

from dataclasses import replace

from fepost._core.checks import Check
from fepost.loading.cycle import Cycle, name_steps
from fepost.readers.tensors import Tensor


def on_base_states(cycle: Cycle, stress: Tensor) -> Cycle:
    """Instants each get their own base. Unit cases get theirs once, as a constant load, unless the user has it."""
    steps = {step.number: step for step in stress.steps}
    bases = {number: steps[number].base for number in cycle.steps if steps[number].is_perturbation}
    if not bases:
        return cycle
    others = {*cycle.steps, *cycle.constant} - bases.keys()
    given = cycle.constant.keys() if cycle.weights is None else others
    # A base that the file does not point to is the user's to give, as any other step.
    bases = {number: base for number, base in bases.items() if base not in given and (base in steps or not given)}
    if not bases:
        return cycle
    known = {number: base for number, base in bases.items() if base is not None and base in steps}
    if unknown := [number for number in bases if number not in known]:
        text = (
            f"The stress of {name_steps(unknown)} seems to be a perturbation, without the preload under it, and the "
            "file does not give that base state."
        )
        remedy = (
            "Write the stress of the preload step, and keep the deck beside the result. "
            "Or give the preload as a [[load]] with mean = 1 and constant = true."
        )
        return _with_check(cycle, Check("cycle", "blocks", text, remedy))

    distinct = sorted(set(known.values()))
    if cycle.weights is None:
        cycle = replace(cycle, bases=known)
    elif len(distinct) == 1:
        cycle = replace(cycle, constant={**cycle.constant, distinct[0]: 1.0})
    else:
        text = f"The unit cases are perturbations of different base states, {name_steps(distinct)}. None is added."
        remedy = "Solve them all on one preload."
        return _with_check(cycle, Check("cycle", "blocks", text, remedy))
    text = f"The stress of {name_steps(list(known))} is a perturbation, so its base, {name_steps(distinct)}, is added."
    remedy = "To give the base another size, make it a [[load]] with constant = true."
    return _with_check(cycle, Check("cycle", "note", text, remedy))


def _with_check(cycle: Cycle, check: Check) -> Cycle:
    return replace(cycle, checks=[*cycle.checks, check])

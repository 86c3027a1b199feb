"""Steps whose stress is only the change from a base state, such as modal dynamics after a preload."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from fepost.readers.results import Step


def with_base_states(steps: Sequence[Step], perturbing: Collection[int], general: Collection[int]) -> tuple[Step, ...]:
    """Marks the steps of the `perturbing` solver steps. Their base is the end of the last `general` one before them.

    A perturbation of the unloaded part is the whole stress, and stays unmarked.
    """
    ends = {step.solver_step: step.number for step in steps if step.is_load}
    bases = {own: max((each for each in general if each < own), default=None) for own in perturbing}
    marked = []
    for step in steps:
        base = bases.get(step.solver_step or 0) if step.kind != "mode" else None
        marked.append(step if base is None else replace(step, is_perturbation=True, base=ends.get(base)))
    return tuple(marked)

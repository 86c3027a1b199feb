"""Finds the elements' own values of a nodal stress: in the same file, or in the .dat beside a .frd."""

import math
from dataclasses import replace

from fepost._core.errors import InputError
from fepost.readers.calculix.deck import beside
from fepost.readers.names import without_place
from fepost.readers.registry import read_file
from fepost.readers.results import Results
from fepost.readers.tensors import Tensor, find_tensor


def own_stress(results: Results, nodal: Tensor, component_order: tuple[str, ...] | None) -> Tensor | None:
    """It has the step numbers of `results`. One that cannot be read is as good as none."""
    try:
        if results.format == "frd":
            return _printed_stress(results, nodal)
        in_cells = tuple(field for field in results.fields if field.sites.location != "nodes")
        own = find_tensor(replace(results, fields=in_cells), "stress", None, component_order)
    except InputError:
        return None
    return own if without_place(own.name) == without_place(nodal.name) else None


def _printed_stress(results: Results, nodal: Tensor) -> Tensor | None:
    path = beside(results.paths[0], ".dat")
    if path is None or nodal.name != "STRESS":
        return None
    printed = find_tensor(read_file(path), "stress")
    # The two files may be written at different increments, so their steps are paired by time, in order.
    numbers, left = {}, [step for step in printed.steps if step.is_load]
    for step in (step for step in nodal.steps if step.is_load):
        twins = [each for each in left if math.isclose(each.time or 0, step.time or 0, rel_tol=1e-5)]
        if twins:
            numbers[step.number] = twins[0].number
            left = left[left.index(twins[0]) + 1 :]
    steps = tuple(step for step in nodal.steps if step.number in numbers)
    return replace(printed, name=path.name, steps=steps, load=lambda step: printed.load(numbers[step]))

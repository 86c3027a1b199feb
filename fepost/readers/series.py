"""Joins results on one mesh into one result with all their steps."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.deformation import has_turned
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Sites
from fepost.readers.results import Field, Kinematics, Results, Step
from fepost.readers.unneeded import is_stress

# Shares of the model's size: the rounding of coordinates, and the most that is taken for deformation.
_ROUNDING = 1e-5
_DEFORMATION = 0.01
_REMEDY = "The instants of one cycle must share one undeformed mesh. To compare designs, run each on its own."

Loaders = dict[int, Callable[[], Floats]]


def join_series(members: Iterable[tuple[str, Results]]) -> Results:
    """Number the steps of one or more labelled results straight through. Only the first mesh is kept in memory."""
    first: Results | None = None
    steps: list[Step] = []
    fields: dict[tuple[Any, ...], tuple[Field, Loaders]] = {}
    imaginary: dict[tuple[Any, ...], Loaders] = {}
    labels: list[str] = []
    paths: list[Path] = []
    checks, without_steps = [], []
    solver_steps = states = 0
    for label, member in members:
        if first is None:
            first = member
        elif turned := _check_turn(member.mesh, first.mesh):
            checks += turned
        elif _has_moved(member.mesh, first.mesh, label, labels[0]):
            checks.append(
                Check(
                    "mesh",
                    "note",
                    f"The nodes move a little through the series. The mesh of {labels[0]} is used.",
                    "Write every instant on the undeformed mesh.",
                )
            )
        if member.copies != first.copies:
            raise InputError(
                f"{label} is one of {member.copies} sectors of its part, but {labels[0]} is one of {first.copies}. "
                f"{_REMEDY}"
            )
        if member.kinematics != first.kinematics:
            first = replace(first, kinematics=_either(first.kinematics, member.kinematics))
        if member.units and member.units != first.units:
            if first.units:
                raise InputError(
                    f"{label} has its stress in {member.units.stress}, unlike the steps before it. "
                    "Export them all alike."
                )
            first = replace(first, units=member.units)
        labels.append(label)
        if not member.steps:
            without_steps.append(label)
        numbers = {
            step.number: states + (step.number if member.stored_states else position)
            for position, step in enumerate(member.steps, 1)
        }
        states += member.stored_states or len(member.steps)
        steps += [_renumbered(step, numbers, solver_steps) for step in member.steps]
        solver_steps += max((step.solver_step or 0 for step in member.steps), default=0)
        for field in member.fields:
            known, loaders = fields.setdefault((field.name, field.sites.location), (field, {}))
            if known.layout != field.layout or not same_sites(known.sites, field.sites):
                error = InputError(
                    f"In {label}, {field.name} has other components or covers other cells than earlier in the series. "
                    "Write every instant with the same output request."
                )
                if is_stress(field.name):
                    raise error
                field = replace(field, load=partial(_refuse, error))
            for number in numbers if field.steps is None else field.steps:
                loaders[numbers[number]] = partial(field.load, number)
                if field.load_imaginary:
                    parts = imaginary.setdefault((field.name, field.sites.location), {})
                    parts[numbers[number]] = partial(field.load_imaginary, number)
        paths += member.paths
        checks += member.checks
    assert first is not None
    if len(labels) == 1:
        return first
    if without_steps:
        raise InputError(f"{without_steps[0]} holds a mesh and no results. Solve it, or leave it out of the series.")
    joined = [_joined(field, loaders, imaginary.get(key)) for key, (field, loaders) in fields.items()]
    return replace(
        first, paths=(*dict.fromkeys(paths),), steps=(*steps,), fields=(*joined,), checks=(*dict.fromkeys(checks),)
    )


def _renumbered(step: Step, numbers: dict[int, int], earlier_solver_steps: int) -> Step:
    solver_step = step.solver_step and step.solver_step + earlier_solver_steps
    return replace(step, number=numbers[step.number], solver_step=solver_step, base=step.base and numbers[step.base])


def _joined(field: Field, loaders: Loaders, imaginary: Loaders | None) -> Field:
    load_imaginary = partial(_load, imaginary) if imaginary else None
    return replace(field, load=partial(_load, loaders), steps=tuple(loaders), load_imaginary=load_imaginary)


def _refuse(error: InputError, number: int) -> Floats:
    raise error


def _load(loaders: Loaders, number: int) -> Floats:
    if number not in loaders:
        raise InputError(f"Step {number} of the series lacks a part of its field. Write every file alike.")
    return loaders[number]()


def same_sites(one: Sites, other: Sites) -> bool:
    """Whether the rows of two fields stand at the same places."""
    if one is other:
        return True
    if (one.location, one.count, len(one.element_blocks)) != (other.location, other.count, len(other.element_blocks)):
        return False
    pairs = zip(one.element_blocks, other.element_blocks, strict=True)
    return all(np.array_equal(a.cells, b.cells) and np.array_equal(a.sites, b.sites) for a, b in pairs)


def _either(one: Kinematics, other: Kinematics) -> Kinematics:
    return Kinematics(one.is_nonlinear or other.is_nonlinear or None, max(one.prescribed_turn, other.prescribed_turn))


def _check_turn(mesh: Mesh, first: Mesh) -> list[Check]:
    if not has_turned(mesh, first):
        return []
    text = "The nodes move as a turning body through the series, and that turning is counted as a change of stress."
    remedy = "Write every instant on the undeformed mesh with its displacements, so that the stress can be turned back."
    return [Check("axes", "blocks", text, remedy, either_way=True)]


def _has_moved(mesh: Mesh, first: Mesh, label: str, first_label: str) -> bool:
    """Whether the mesh is the first one slightly deformed. Any other difference is refused."""
    if mesh is first:
        return False
    sizes, first_sizes = (f"{len(each.points)} points and {len(each.cell_types)} cells" for each in (mesh, first))
    if sizes != first_sizes:
        raise InputError(f"{label} has {sizes}, but {first_label} has {first_sizes}. {_REMEDY}")
    if not all(np.array_equal(getattr(mesh, part), getattr(first, part)) for part in ("cell_types", "connectivity")):
        raise InputError(f"The cells of {label} join other nodes than those of {first_label}. {_REMEDY}")
    if np.array_equal(mesh.points, first.points):
        return False
    shift, size = np.abs(mesh.points - first.points).max(), np.ptp(first.points, axis=0).max()
    if shift > _DEFORMATION * size:
        raise InputError(f"The nodes of {label} lie up to {shift:.3g} away from those of {first_label}. {_REMEDY}")
    return bool(shift > _ROUNDING * size)

"""Decides which of a result's fields is the stress or the strain."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError, suggest
from fepost.mesh.cells import CellType
from fepost.readers.faces import with_both_faces
from fepost.readers.mixed import JOINER, can_complete, cells_of, completed, covers_solids, has_both_faces, place_rank
from fepost.readers.names import (
    Quantity,
    axes_of,
    is_derived,
    names_no_result,
    quantity_of,
    split_component,
    without_place,
)
from fepost.readers.results import Field, Results
from fepost.readers.series import same_sites

_FLAGS = {"stress": "--field", "strain": "--strain-field"}
# The words by which a reader's check tells that the file has stress, but of a kind that is not assessed.
_UNREAD = re.compile(r"not read|laminate|layered|beam", re.IGNORECASE)
# How to make the solver write a quantity, by `Results.format`.
_REQUESTS = {
    ("med", "stress"): "Add CALC_CHAMP with CONTRAINTE='SIGM_ELNO' before IMPR_RESU, and solve again.",
    ("med", "strain"): "Add CALC_CHAMP with DEFORMATION='EPSI_ELNO' before IMPR_RESU, and solve again.",
    ("op2", "stress"): "Add STRESS(PLOT,CORNER) = ALL to the case control, and solve again.",
    ("op2", "strain"): "Add STRAIN(PLOT,CORNER) = ALL to the case control, and solve again.",
    ("rst", "stress"): "Solve again with OUTRES,STRS,ALL.",
    ("rst", "strain"): "Solve again with OUTRES,EPEL,ALL.",
    ("frd", "stress"): "Add the lines '*EL FILE' and 'S' to each *STEP of the deck, and solve again.",
    ("frd", "strain"): "Add the lines '*EL FILE' and 'S, E' to each *STEP of the deck, and solve again.",
}


def choose_field(results: Results, quantity: Quantity, name: str | None) -> Field:
    """The field with this name, or else the only one that is called a stress or a strain and has its shape.

    Where the file has that quantity in several fields, each cell takes the best of them.
    """
    fields = _offered(with_both_faces(results))
    if name is None:
        field = _only_one(results, fields, quantity)
    else:
        # One face of a pair is still read if it is asked for.
        asked = {part.partition("@")[0].lower() for part in name.split(JOINER)} - {each.name.lower() for each in fields}
        if asked:
            fields += [each for each in _offered(results) if each.name.lower() in asked]
        field = _all_named(results, fields, quantity, name)
    if not field.sites.element_blocks and (reason := _why_unread(results)):
        raise InputError(f"{results.name} has no {quantity} that can be assessed. {reason}")
    return field


def _offered(results: Results) -> list[Field]:
    return [*results.fields, *_joined_scalars(results.fields)]


def _only_one(results: Results, fields: list[Field], quantity: Quantity) -> Field:
    called = [field for field in fields if quantity_of(field.name) == quantity and not is_derived(field.name)]
    candidates = [field for field in called if _has_tensor_shape(field)]
    if not candidates:
        raise _none_found(results, fields, quantity)
    candidates = [field for field in candidates if field.sites.element_blocks] or candidates[:1]
    same_quantity: dict[str, list[Field]] = {}
    for field in candidates:
        same_quantity.setdefault(without_place(field.name), []).append(field)
    groups = list(same_quantity.values())
    if len(groups) == 2 and _are_one_quantity(results, *groups):
        groups = [candidates]
    best = [field for group in groups for field in _best_placed(group)]
    if len(best) > 1:
        raise InputError(
            f"{results.name} has more than one {quantity} field: {', '.join(_labels(candidates, fields))}. "
            f"Choose one with {_FLAGS[quantity]}."
        )
    return completed(results.mesh, best[0], candidates)


def _are_one_quantity(results: Results, one: list[Field], other: list[Field]) -> bool:
    """Whether fields of two names are the solids' and the shells', or a result and the faces taken from it."""
    for main, shells in ((one, other), (other, one)):
        best = _best_placed(main)[0]
        if any(map(covers_solids, shells)) or not all(can_complete(best, each) for each in shells):
            continue
        if all(names_no_result(each.name) and has_both_faces(each.sites.element_blocks[0]) for each in shells):
            return True
        if covers_solids(best) and not (cells_of(results.mesh, best) & (results.mesh.dimensions == 2)).any():
            return True
    return False


def _all_named(results: Results, fields: list[Field], quantity: Quantity, name: str) -> Field:
    """One name, or several joined by a plus, each for its own cells."""
    if JOINER not in name or any(name.lower().startswith(each.name.lower()) for each in fields if JOINER in each.name):
        return _named(results, fields, quantity, name)
    main, *others = (_named(results, fields, quantity, part) for part in name.split(JOINER))
    for other in others:
        if not can_complete(main, other):
            raise InputError(
                f"{other.name} of {results.name} lacks steps or components that {main.name} has. Write both alike."
            )
    return completed(results.mesh, main, others)


def _has_tensor_shape(field: Field) -> bool:
    named = {"".join(sorted(axes)) for axes in axes_of(field.components or ()) if axes}
    if {"xx", "yy", "xy"} <= named:
        return True
    if field.width in (3, 4):
        return not covers_solids(field) and field.components is None
    return field.width in (6, 9, 10)


def _best_placed(fields: list[Field]) -> list[Field]:
    """The best for the solids. Without solids, a shell's two faces count for more than the place of its values."""
    is_flat = not any(map(covers_solids, fields))

    def rank(field: Field) -> tuple[bool, bool, tuple[int, bool]]:
        is_whole = any(map(has_both_faces, field.sites.element_blocks)) if is_flat else covers_solids(field)
        return not field.sites.element_blocks, not is_whole, place_rank(field)

    best = min(map(rank, fields))
    return [field for field in fields if rank(field) == best]


def _labels(fields: Sequence[Field], among: Sequence[Field]) -> list[str]:
    """What to type for each field: its name, and its location where the name is not enough."""
    places = {(field.name, field.sites.location) for field in among}
    names = [name for name, _ in places]
    return [field.name + (f"@{field.sites.location}" if names.count(field.name) > 1 else "") for field in fields]


def _named(results: Results, fields: list[Field], quantity: Quantity, name: str) -> Field:
    def spellings(field: Field) -> tuple[str, str]:
        return field.name, f"{field.name}@{field.sites.location}"

    matches = [field for field in fields if name in spellings(field)]
    matches = matches or [field for field in fields if name.lower() in map(str.lower, spellings(field))]
    if not fields:
        raise _none_found(results, fields, quantity)
    if not matches:
        raise InputError(f"{results.name} has no field '{name}'. {suggest(name, _labels(fields, fields))}")
    tensors = [field for field in matches if _has_tensor_shape(field)]
    remedy = f"Name the {quantity} tensor with {_FLAGS[quantity]}"
    if not tensors:
        raise InputError(
            f"The field {name} of {results.name} is not a tensor: it has {_count(matches[0])}. {remedy}. It has 6, 9 "
            "or 10 components, or 3 or 4 on a plane mesh."
        )
    best, *rivals = _best_placed(tensors)
    if rivals:
        choices = ", ".join(field.name for field in (best, *rivals))
        raise InputError(f"'{name}' fits more than one field of {results.name}: {choices}. {remedy}, spelt exactly.")
    if (found := quantity_of(best.name)) not in (None, quantity):
        raise InputError(f"The field {best.name} of {results.name} is a {found}, not a {quantity}. {remedy}.")
    return completed(results.mesh, best, tensors)


def _count(field: Field) -> str:
    return "1 component" if field.width == 1 else f"{field.width} components"


def _none_found(results: Results, fields: list[Field], quantity: Quantity) -> InputError:
    listed = [f"{label} ({_count(field)})" for label, field in zip(_labels(fields, fields), fields, strict=True)]
    has = f"It has: {', '.join(listed)}." if listed else "It has no fields at all."
    possible = [field for field in fields if _has_tensor_shape(field) and quantity_of(field.name) in (None, quantity)]
    names = " or ".join(_labels(possible, fields))
    choice = f" If {names} is the {quantity}, name it with {_FLAGS[quantity]}." if possible else ""
    if not possible and (reason := _why_unread(results)):
        return InputError(f"{results.name} has no {quantity} that can be assessed. {reason}")
    request = _REQUESTS.get((results.format, quantity), f"Ask the solver to write all components of the {quantity}.")
    return InputError(f"{results.name} has no {quantity} field. {has} {request}{choice}")


def _why_unread(results: Results) -> str | None:
    """The cause and its remedy, where asking the solver for stress would not help."""
    mesh = results.mesh
    if not mesh.dimensions.any() and np.isin(mesh.cell_types, (CellType.LINE, CellType.LINE3)).any():
        return "Its elements are beams, which are not assessed. Model the critical region with solids or shells."
    unread = (check for check in results.checks if check.code == "unassessed" and _UNREAD.search(check.text))
    return next((f"{check.text} {check.remedy}" for check in unread), None)


def _joined_scalars(fields: Sequence[Field]) -> list[Field]:
    """Scalars such as stress_xx, stress_yy, ... as one field with the name of their stem."""
    groups: dict[tuple[str, str], list[tuple[str, str, Field]]] = {}
    for field in fields:
        if field.width == 1 and (parts := split_component(field.name)):
            groups.setdefault((parts[0].lower(), field.sites.location), []).append((*parts, field))
    whole = {(field.name.lower(), field.sites.location) for field in fields if _has_tensor_shape(field)}
    joined = []
    for key, group in groups.items():
        stems, indices, members = zip(*group, strict=True)
        first = members[0]
        if key in whole or not all(same_sites(first.sites, member.sites) for member in members):
            continue
        # A step with only some of the components is kept, so that loading it fails aloud.
        listed = [member.steps for member in members]
        steps = None if None in listed else set().union(*listed)
        load = partial(_load_scalars, members)
        field = Field(stems[0] or "tensor", first.sites, len(members), load, indices, steps, first.engineering_shear)
        if {"xx", "yy"} <= set(axes := axes_of(indices)) and {"xy", "yx"} & set(axes):
            joined.append(field)
    return joined


def _load_scalars(members: Sequence[Field], step: int) -> Floats:
    for member in members:
        if member.steps is not None and step not in member.steps:
            raise InputError(f"Step {step} lacks {member.name}. Ask the solver for every component in every step.")
    return np.hstack([member.load(step) for member in members])

"""Harmonic response. MED has no complex numbers, so code_aster writes each PARTIE as a field that the user names."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.readers.names import split_mark
from fepost.readers.results import Field
from fepost.readers.series import same_sites

_PART = re.compile(
    r"[\s_.-]*(?:(?P<real>reel(?:le)?|real|(?<![a-z])re?)|(?P<imaginary>imag(?:inary|inaire)?|(?<![a-z])im?)"
    r"|(?P<modulus>modul(?:e|us)|amplitude|magnitude|(?<![a-z])(?:mod|ampl?|mag))|(?P<phase>phase|(?<![a-z])pha?))"
    r"(?![a-z0-9])",
    re.IGNORECASE,
)
_LONE_PART = re.compile(r"(?<![a-z])imag(?![a-z])|[\s_.-](reel|real|module)$", re.IGNORECASE)


class Pair(NamedTuple):
    """The names of the real and imaginary parts, or of the modulus and the phase in degrees."""

    first: str
    second: str
    is_polar: bool


def find_pairs(names: Collection[str]) -> dict[str, Pair]:
    """The complex fields among these, by their names without the part. A real part may go unmarked."""
    stems: dict[str, dict[str, str]] = {}
    for name in names:
        if found := split_mark(name, _PART):
            stems.setdefault(found[0], {})[found[1]] = name
    pairs = {}
    for stem, parts in stems.items():
        real = parts.get("real", stem)
        if "imaginary" in parts and real in names and ("real" in parts or _LONE_PART.search(parts["imaginary"])):
            pairs[stem] = Pair(real, parts["imaginary"], is_polar=False)
        elif {"modulus", "phase"} <= parts.keys():
            pairs[stem] = Pair(parts["modulus"], parts["phase"], is_polar=True)
    return pairs


def parts_among(names: Collection[str]) -> set[str]:
    """The fields that are parts of a complex one, whether or not the other part is there."""
    stems = find_pairs(names)
    marked = {name for name in names if (found := split_mark(name, _PART)) and found[0] in stems}
    return marked | {pair.first for pair in stems.values()} | set(filter(_LONE_PART.search, names))


def with_complex_fields(fields: Sequence[Field], title: str) -> list[Field]:
    """Each pair as one field."""
    by_place = {(field.name, field.sites.location): field for field in fields}
    names = {field.name for field in fields}
    pairs = find_pairs(names)
    joined = [
        _joined(stem, first, by_place.get((pair.second, location)), pair, title)
        for stem, pair in pairs.items()
        for (name, location), first in by_place.items()
        if name == pair.first
    ]
    used = {name for name in names if (found := split_mark(name, _PART)) and found[0] in pairs}
    used |= {pair.first for pair in pairs.values()}
    return [*(field for field in fields if field.name not in used), *joined]


def _joined(name: str, first: Field, second: Field | None, pair: Pair, title: str) -> Field:
    if not second or (first.layout, first.steps) != (second.layout, second.steps):
        raise _unlike(pair, title)
    if not same_sites(first.sites, second.sites):
        raise _unlike(pair, title)
    if not pair.is_polar:
        return replace(first, name=name, load_imaginary=second.load)
    part = partial(_from_polar, first.load, second.load)
    return replace(first, name=name, load=partial(part, np.cos), load_imaginary=partial(part, np.sin))


def _unlike(pair: Pair, title: str) -> InputError:
    return InputError(
        f"{pair.first} and {pair.second} of {title} are named as the two parts of a harmonic response, but differ in "
        "their cells, components or frequencies. Write both alike, or rename them if they are not."
    )


def _from_polar(
    modulus: Callable[[int], Floats], phase: Callable[[int], Floats], part: Callable[[Floats], Floats], step: int
) -> Floats:
    return modulus(step) * part(np.radians(phase(step)))

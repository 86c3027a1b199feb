"""Gives the tensors of a .frd their imaginary parts: from the blocks that hold them, or from magnitude and phase."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.readers.results import Field, Step

_IMAGINARY = {"STRESS": "STRESSI", "TOSTRAIN": "TOSTRAII", "MESTRAIN": "MESTRAII"}
_POLAR = "PSTRESS"  # six magnitudes, then six phases in degrees
_STRESS_COMPONENTS = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")

Loaders = dict[int, Callable[[int], Floats]]


def with_imaginary_parts(fields: Sequence[Field], steps: Sequence[Step]) -> tuple[Field, ...]:
    harmonic = {step.number for step in steps if step.kind == "harmonic"}
    if not harmonic:
        return tuple(fields)
    by_name = {field.name: field for field in fields}
    for name, twin in _IMAGINARY.items():
        field, real, imaginary = by_name.get(name), _loaders(by_name.get(name)), _loaders(by_name.get(twin))
        if name == "STRESS" and (polar := by_name.get(_POLAR)) and polar.width == 12:
            field = field or replace(polar, name=name, width=6, components=_STRESS_COMPONENTS)
            for step in harmonic.intersection(polar.steps or ()) - imaginary.keys():
                real[step], imaginary[step] = partial(_part, polar, np.cos), partial(_part, polar, np.sin)
        if field and imaginary:
            load, load_imaginary = partial(_load, name, real), partial(_load, twin, imaginary)
            by_name[name] = replace(field, load=load, load_imaginary=load_imaginary, steps=tuple(sorted(real)))
    return tuple(by_name.values())


def _loaders(field: Field | None) -> Loaders:
    return dict.fromkeys(field.steps or (), field.load) if field else {}


def _part(polar: Field, wave: Callable[[Floats], Floats], step: int) -> Floats:
    values = polar.load(step).astype(float)
    return values[:, :6] * wave(np.radians(values[:, 6:]))


def _load(name: str, loaders: Loaders, step: int) -> Floats:
    if step not in loaders:
        raise InputError(f"Step {step} lacks {name}, a part of its complex response. Solve again with S on *EL FILE.")
    return loaders[step](step)

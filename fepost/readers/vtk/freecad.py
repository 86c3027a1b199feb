"""What FreeCAD's VTK files say by custom: their frames, and the units of their arrays."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.units import Units
from fepost.readers.results import Field, Results, Step

_COMPONENT = re.compile(r"(Stress|Strain) [xyz]{2} component")
# A frame's TimeInfo. "User" is CalculiX's type for buckling.
_MODES = re.compile(r"freq|mode|buckl|^user$", re.IGNORECASE)
# Stress over strain: above any modulus in MPa, and below any metal's in Pa.
_LEAST_MODULUS_IN_PA = 1e8
_HIGHEST_STRESS_IN_MPA = 2e4
_MILLIMETRES_A_METRE = 1e3


def frames_of(grids: Sequence[Any]) -> list[list[int]]:
    """The grids of each step. Blocks with one TimeValue are parts, but each of FreeCAD's is a frame of its own."""
    times = [_time(grid) for grid in grids]
    if None in times:
        return [list(range(len(grids)))]
    frames: dict[float | None, list[int]] = {}
    for index, (grid, time) in enumerate(zip(grids, times, strict=True)):
        frames.setdefault(time if _analysis(grid) is None else index, []).append(index)
    return list(frames.values())


def frame_step(grid: Any, step: Step, is_one_of_several: bool) -> Step:
    analysis = _analysis(grid)
    if step.time is None and (is_one_of_several or analysis is not None):
        step = replace(step, time=_time(grid))
    if analysis is None:
        return step
    if _MODES.search(analysis):
        return replace(step, kind="mode")
    if grid.GetPointData().HasArray("STRESSI"):
        return replace(step, kind="harmonic")
    return replace(step, kind="static") if analysis == "Static" else step


def _time(grid: Any) -> float | None:
    array = grid.GetFieldData().GetArray("TimeValue")
    if array is None or array.GetNumberOfValues() != 1 or not np.isfinite(array.GetTuple1(0)):
        return None
    return float(array.GetTuple1(0))


def _analysis(grid: Any) -> str | None:
    array = grid.GetFieldData().GetAbstractArray("TimeInfo")
    return str(array.GetValue(0)) if array is not None and array.GetNumberOfValues() else None


def with_freecad_customs(results: Results) -> Results:
    """The results of one step, with the units and the imaginary part that FreeCAD's names imply."""
    fields = {field.name: field for field in results.fields if field.sites.location == "nodes"}
    step = results.steps[0]
    if step.kind == "harmonic" and {"STRESS", "STRESSI"} <= fields.keys():
        whole = replace(fields["STRESS"], load_imaginary=fields["STRESSI"].load)
        return replace(results, fields=tuple(whole if each is fields["STRESS"] else each for each in results.fields))
    if not {"Stress xx component", "von Mises Stress"} <= fields.keys():
        return results

    def peak(quantity: str) -> float:
        parts = [field for name, field in fields.items() if _COMPONENT.fullmatch(name) and name.startswith(quantity)]
        return max((float(np.abs(np.nan_to_num(each.load(step.number))).max()) for each in parts), default=0.0)

    # FreeCAD exports stress in Pa and displacement in m, on its mesh in mm. Older versions kept MPa and mm.
    stress, strain = peak("Stress"), peak("Strain")
    is_in_pascals = stress > (_LEAST_MODULUS_IN_PA * strain if strain else _HIGHEST_STRESS_IN_MPA)
    units = Units("Pa" if is_in_pascals else "MPa", "mm") if stress else None
    return replace(results, fields=tuple(_as_meant(each, is_in_pascals) for each in results.fields), units=units)


def _as_meant(field: Field, is_in_metres: bool) -> Field:
    if field.name == "Displacement" and is_in_metres:
        return replace(field, load=partial(_in_millimetres, field.load))
    return replace(field, engineering_shear=False) if _COMPONENT.fullmatch(field.name) else field


def _in_millimetres(load: Callable[[int], Floats], step: int) -> Floats:
    return load(step) * _MILLIMETRES_A_METRE

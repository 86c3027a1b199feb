"""The keys that every job on a mesh has."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainValidator, ValidationInfo, model_validator

from fepost._input.settings import (
    ANY_CASE,
    InputPath,
    Many,
    Number,
    Positive,
    Settings,
    comma_list,
    from_folder,
)
from fepost.loading.channels import Channel
from fepost.materials import NamedMaterial
from fepost.mesh.units import MEGAPASCALS, MILLIMETRES, unit_name


def _step_list(value: Any) -> Any:
    if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value) if isinstance(value, int | np.integer) else value


def _file_or_numbers(value: Any, info: ValidationInfo) -> Any:
    if value is None or isinstance(value, str | os.PathLike):
        return None if value is None else from_folder(Path(value), info)
    try:
        table = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("give a file, or numbers with a row an instant.") from None
    if table.ndim not in (1, 2) or not table.size or not np.isfinite(table).all():
        raise ValueError("give finite numbers, with a row an instant.")
    return table.reshape(len(table), -1)


StressUnit = Annotated[str, AfterValidator(lambda typed: unit_name(typed, MEGAPASCALS))]
LengthUnit = Annotated[str, AfterValidator(lambda typed: unit_name(typed, MILLIMETRES))]
FileOrNumbers = Annotated[Any, PlainValidator(_file_or_numbers)]
Corner = tuple[Number, Number, Number]


class Selection(Settings):
    """Cells in any of the sets, with any of the material ids, and with their centre in the box (two corners, mm).

    A cell is in a node set if it has one of its nodes.
    """

    set: Many[str] = ()
    material_id: Many[int] = ()
    box: tuple[Corner, Corner] | None = None

    @model_validator(mode="after")
    def _chooses_something(self) -> Self:
        if not (self.set or self.material_id or self.box):
            raise ValueError("no cells are chosen. Give set, material_id or box.")
        return self


class Region(Selection):
    """Cells with a material of their own."""

    material: NamedMaterial


class ModelSettings(Settings):
    """Which result is read, how, which of its cells count, of what material, and how the fields are written."""

    results: Many[InputPath] = ()
    field: str | None = None
    component_order: Annotated[tuple[str, ...], BeforeValidator(comma_list)] | None = None
    stress_unit: StressUnit | None = None
    length_unit: LengthUnit | None = None
    idealisation: Annotated[Literal["plane_stress", "plane_strain", "axisymmetric", "shell"], ANY_CASE] | None = None
    thickness: Positive | None = None
    steps: Annotated[str, BeforeValidator(_step_list)] | None = None
    loads: FileOrNumbers = None
    channel: Many[Channel] = ()
    sheet: str | None = None
    exclude: Many[Selection] = ()
    material: NamedMaterial | None = None
    region: Many[Region] = ()
    field_formats: Annotated[
        tuple[Annotated[Literal["vtu", "vtkhdf", "xdmf", "csv", "frd"], ANY_CASE], ...], BeforeValidator(comma_list)
    ] = ()

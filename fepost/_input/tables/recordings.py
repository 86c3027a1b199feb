"""The files of test rigs and data loggers, which the extra `signals` reads: TDMS, UFF and RPC III."""

import importlib
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.errors import InputError, missing_extra
from fepost._input.tables.heading import Heading, parse_heading
from fepost._input.tables.table import ArrayTable
from fepost._input.units import parse_unit

Channel = tuple[Heading, np.ndarray, float | None]  # with the seconds between its samples

_UFF_FUNCTION, _UFF_UNITS = 58, 164
_UFF_IN_TIME = (0, 1)  # a general function, and a time response
_UFF_STRESS, _UFF_STRAIN = 2, 3
_UFF_OTHER_QUANTITIES = {8: "length", 9: "force", 11: "velocity", 12: "acceleration", 13: "force"}


def read_tdms(path: Path) -> ArrayTable:
    """Scaled values. A channel is named "group/channel", or by its own name alone."""
    file = _library("nptdms", "npTDMS", path).TdmsFile.read(path)
    if file.file_status.incomplete_final_segment:
        raise _cut_off(path)
    channels: list[Channel] = []
    for group in file.groups():
        for channel in group.channels():
            values, properties = channel[:], channel.properties
            heading = parse_heading(channel.name, str(properties.get("unit_string", "")))
            if len(values) and values.dtype.kind == "M":
                heading, values = Heading(channel.name, "time", "s"), (values - values[0]) / np.timedelta64(1, "s")
            if len(file.groups()) > 1:
                heading = replace(heading, written=f"{group.name}/{channel.name}")
            # LabVIEW writes an increment of 1 and no start for values that are no waveform.
            step = properties.get("wf_increment")
            is_timed = step is not None and (step != 1 or "wf_xunit_string" in properties)
            interval = _in_seconds(step, properties.get("wf_xunit_string", ""), path) if is_timed else None
            channels.append((heading, values, interval))
    return _table(path, channels)


def read_uff(path: Path) -> ArrayTable:
    """The time responses among the data sets 58 and 58b."""
    file = _library("pyuff", "pyuff", path).UFF(str(path))
    kinds = list(file.get_set_types())
    if not path.read_bytes().rstrip().endswith(b"-1"):
        raise _cut_off(path)
    system = file.read_sets(kinds.index(_UFF_UNITS)) if _UFF_UNITS in kinds else None
    channels: list[Channel] = []
    for index in (index for index, kind in enumerate(kinds) if kind == _UFF_FUNCTION):
        found = file.read_sets(index)
        if found["func_type"] not in _UFF_IN_TIME or found["abscissa_spec_data_type"] not in (0, 1, 17):
            continue
        count = found["num_pts"]
        if len(found["data"]) < count:
            raise _cut_off(path)
        step = np.ptp(found["x"][:count]) / max(count - 1, 1)
        interval = _in_seconds(step, _label(found["abscissa_axis_units_lab"]), path)
        heading = parse_heading(_label(found["id1"]), _label(found["ordinate_axis_units_lab"]))
        heading = replace(heading, unit=heading.unit or _implied_unit(found["ordinate_spec_data_type"], system))
        channels.append((heading, found["data"][:count], interval))
    return _table(path, channels)


def _label(text: str) -> str:
    return "" if text.strip().upper() == "NONE" else text.strip()


def _implied_unit(quantity: int, system: Mapping[str, Any] | None) -> str:
    """A value of the file, divided by the factors of its data set 164, is in SI units."""
    if quantity == _UFF_STRESS and system:
        return f"{system['length'] ** 2 / system['force']:.9e} Pa"
    if quantity == _UFF_STRAIN:
        return "m/m"
    return f"units of {_UFF_OTHER_QUANTITIES[quantity]}" if quantity in _UFF_OTHER_QUANTITIES else ""


def read_rpc(path: Path) -> ArrayTable:
    """Every sample that the header counts, also where the last ones repeat."""
    library = _library("rpc3.rpc3", "rpc3-file", path)
    shows_progress, library.progressbar = library.progressbar, False
    try:
        with warnings.catch_warnings(action="ignore"):  # of a last group that is not full, which is usual
            channels, _ = library.read(str(path), strip=False)
    finally:
        library.progressbar = shows_progress
    return _table(
        path, [(parse_heading(str(each.name), str(each.unit)), each.data, float(each.dt)) for each in channels]
    )


def _library(module: str, name: str, path: Path) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise missing_extra(f"Reading {path}", name, "signals") from None


def _in_seconds(step: float, typed: str, path: Path) -> float:
    unit = parse_unit(typed or "s")
    if unit is None or unit.quantity != "time":
        raise InputError(f"{path} has its samples along an axis in '{typed}'. Give a record in time.")
    return float(step) * unit.size


def _cut_off(path: Path) -> InputError:
    return InputError(f"{path} is cut off. Copy it again, once the logger has closed it.")


def _table(path: Path, channels: list[Channel]) -> ArrayTable:
    real = [each for each in channels if len(each[1]) and each[1].dtype.kind in "fiu"]
    if not real:
        raise InputError(f"{path} holds no record of real numbers in time. Check that it is the right file.")
    headings, columns, intervals = zip(*real, strict=True)
    return ArrayTable(path, headings, columns, intervals=intervals)

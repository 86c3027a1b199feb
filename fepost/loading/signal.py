"""Reads long records, from CSV or .npy, with their duration."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError, suggest
from fepost._input.table import Table, read_table
from fepost.mesh.units import MEGAPASCALS, unit_name

_SECONDS = {"ms": 1e-3, "s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "h": 3600.0}
STRAINS = {"m/m": 1.0, "%": 1e-2, "microstrain": 1e-6}
_STRAIN_SPELLINGS = {
    "m/m": r"-|1|mm/mm|in/in|strain|ε",
    "%": r"percent|per cent",
    "microstrain": r"[uµμ](m/m|e|ε|eps|strain)|microstrains",
}
# No fatigue record holds a strain as large as this.
_HIGHEST_STRAIN = 0.1


@dataclass(frozen=True, eq=False)
class Signal:
    """One column as it is stored, with the `name` and `unit` of its heading, and its duration in seconds."""

    values: Floats
    name: str = ""
    unit: str = ""
    duration: float | None = None

    @property
    def looks_like_strain(self) -> bool:
        has_its_unit = _strain_unit(self.unit) is not None and self.unit not in ("-", "1")
        return has_its_unit or bool(re.search(r"strain|dehnung|^eps|ε", self.name))


def _strain_unit(typed: str) -> str | None:
    word = typed.strip().lower()
    return next((name for name, others in _STRAIN_SPELLINGS.items() if re.fullmatch(f"{name}|{others}", word)), None)


def strain_unit_name(typed: str) -> str:
    """The proper spelling of a unit of strain."""
    return _strain_unit(typed) or unit_name(typed, STRAINS)


def in_base_unit(values: Floats, heading: str, stated: str | None, is_strain: bool, where: str) -> Floats:
    """Stress in MPa, or strain in m/m, from the unit in a column's `heading` or the one that the job `stated`."""
    sizes = STRAINS if is_strain else MEGAPASCALS
    try:
        headed = (strain_unit_name(heading) if is_strain else unit_name(heading, sizes)) if heading else None
    except InputError as error:
        if stated is None:
            raise InputError(f"{where}: {error}") from None
        headed = None
    if stated and headed and stated != headed:
        raise InputError(f"{where} is headed {heading}, but the job says {stated}. Correct one of them.")
    size = sizes.get(stated or headed or "", 1.0)
    if is_strain and (peak := np.abs(values).max() * size) > _HIGHEST_STRAIN:
        raise InputError(
            f"{where} reaches a strain of {peak:.3g}, which is no fatigue load. If it is in % or microstrain, say so "
            "in its heading, as in 'strain [microstrain]'."
        )
    return values if size == 1 else values * size


def read_array(path: Path, what: str) -> Floats:
    """A .npy file as (rows, columns) of finite numbers."""
    try:
        values = np.load(path, allow_pickle=False)
    except FileNotFoundError:
        raise InputError(f"The {what} {path} does not exist. Check the path.") from None
    except (OSError, ValueError, EOFError):
        raise InputError(f"The {what} {path} is cut off or is no plain .npy array. Save it with numpy.save.") from None
    if (
        not isinstance(values, np.ndarray)
        or values.dtype.kind not in "fiu"
        or values.ndim not in (1, 2)
        or not values.size
    ):
        raise InputError(f"The {what} {path} is no table of real numbers. Save one with a row an instant.")
    values = values.reshape(len(values), -1).astype(float, copy=False)
    if not np.isfinite(values).all():
        row = np.isfinite(values).all(axis=1).argmin() + 1
        raise InputError(f"{path}, row {row} holds NaN or infinity. Fill the gap, or remove the row.")
    return values


def read_signal(path: Path, column: str | int | None, timed: bool) -> Signal:
    """`column` is a name, or a number from 1. Where the job has not `timed` the record, its time column does."""
    if path.suffix.lower() == ".npy":
        values = read_array(path, "signal")
        return Signal(values[:, _choose([""] * values.shape[1], list(range(values.shape[1])), column, path)])
    table = read_table(path, "signal")
    chosen = _choose(
        list(table.names), [each for each in table.filled_columns if each != table.time_column], column, path
    )
    name = table.names[chosen]
    unit = table.units[chosen] or ("microstrain" if _strain_unit(name) == "microstrain" else "")
    return Signal(table.numbers(chosen), name, unit, duration_of(table, timed))


def _choose(names: list[str], candidates: list[int], column: str | int | None, path: Path) -> int:
    candidates = [each for each in candidates if not re.fullmatch(r"(note|remark|comment)s?", names[each])]
    if column is None and len(candidates) == 1:
        return candidates[0]
    if isinstance(column, int) and column - 1 in candidates:
        return column - 1
    if isinstance(column, str) and column.strip().lower() in [names[each] for each in candidates]:
        return names.index(column.strip().lower())
    choices = [names[each] or str(each + 1) for each in candidates]
    if not choices:
        raise InputError(f"{path} has only a time column. Add the signal.")
    if column is None:
        raise InputError(
            f"{path} has {len(choices)} columns that could be the signal: {', '.join(choices[:12])}. Choose one with "
            "the key column. A time column must be headed 'time'."
        )
    raise InputError(f"{path} has no signal in the column '{column}'. {suggest(str(column), choices)}")


def duration_of(table: Table, timed: bool) -> float | None:
    """Seconds from the first sample to the first of the next run. A record with samples missing is refused."""
    column = table.time_column
    if column is None:
        jumps = np.diff(table.line_numbers)
        if len(jumps) and jumps.max() > jumps.min():
            row = table.line_numbers[int((jumps > jumps.min()).argmax())] + 1
            raise InputError(f"{table.path}, row {row} holds no sample. Fill the gap, or remove the row.")
    if column is None or timed or len(table.lines) < 2:
        return None
    times = table.numbers(column)
    steps = np.diff(times)
    usual = float(np.median(steps))
    if (steps < 0).any() or not usual:
        where = table.where(int((steps < 0).argmax() if steps.min() < 0 else steps.argmin()) + 1, column)
        raise InputError(f"{where}: time does not rise. Sort the rows, or give the record's duration in the job.")
    is_regular = np.mean(np.abs(steps - usual) <= 0.51 * usual) > 0.74
    if is_regular and steps.max() > 1.75 * usual:
        raise InputError(
            f"{table.where(int(steps.argmax()) + 1, column)}: there is a gap of {steps.max():.4g} in time, where the "
            f"usual step is {usual:.4g}. Fill it; or, if it is meant, give the record's duration in the job."
        )
    unit = (table.units[column] or (re.split("[ _/]+", table.names[column])[1:] or ["s"])[-1]).lower()
    if unit not in _SECONDS:
        raise InputError(f"{table.path}: '{unit}' is not a known unit of time. {suggest(unit, _SECONDS)}")
    return float(steps.mean() * len(times) * _SECONDS[unit])

"""Ties the columns of a load table to the steps that they multiply, by name or by position."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.settings import Count, Settings
from fepost._input.tables import ArrayTable, Table, read_table
from fepost._input.units import conversion

_NAMED_FOR_A_STEP = re.compile(
    r"(?:(?:load[ _]?)?(?:step|case)|lc|ls|lf|subcase|lastfall)[ _#.-]*(\d{1,9})(?!\d).*|(\d{1,9})"
)
_SIZE_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")


def _size_and_unit(given: Any) -> tuple[float, str]:
    found = _SIZE_AND_UNIT.fullmatch(str(given)[:80])
    if not found or not 1e-30 < abs(float(found[1])) < 1e30:
        raise ValueError(f'{given!r:.40} is no load. Give a number other than 0, alone or with a unit, as in "1.5 kN".')
    return float(found[1]), (found[2] or "").strip()


def _a_load(given: Any) -> float | str:
    size, unit = _size_and_unit(given)
    return given if unit else size


class Channel(Settings):
    """A `column` of the load table, and the `step` that was `solved_for` so much of it."""

    column: str | int
    step: Count
    solved_for: Annotated[Any, PlainValidator(_a_load)]


@dataclass(frozen=True, eq=False)
class LoadHistory:
    """The `weights` of the steps as (instants, steps), and the `columns` of the `table` that they came from."""

    weights: Floats
    table: Table
    columns: Sequence[int]


def steps_of(channels: Sequence[Channel], steps: str | None, has_loads: bool) -> str | None:
    """The job's list of steps, which [[channel]] tables settle where it has them."""
    if not channels:
        return steps
    if not has_loads:
        raise InputError('[[channel]] tables name the columns of a load table. Add loads = "channels.csv".')
    if steps is not None:
        raise InputError("--steps and [[channel]] each choose the steps. Keep one of them.")
    if twice := [step for step, count in Counter(each.step for each in channels).items() if count > 1]:
        raise InputError(f"Two [[channel]] tables name step {twice[0]}. Give each its own step.")
    return ",".join(str(each.step) for each in channels)


def read_history(
    loads: Path | Floats, steps: Sequence[int], channels: Sequence[Channel] = (), sheet: str | None = None
) -> LoadHistory:
    """A load table or array. With no `channels`, it has a column a step, in order, and its values are the weights."""
    if isinstance(loads, Path):
        table, source = read_table(loads, "load table", len(steps), sheet), f"The load table {loads}"
    else:
        source = "The array of loads"
        table = ArrayTable.unnamed(source, loads)
    if channels:
        columns = [table.choose(each.column) for each in channels]
        sizes = [_solved_for(each, table, column) for each, column in zip(channels, columns, strict=True)]
        values = [table.numbers(column) / size for column, size in zip(columns, sizes, strict=True)]
    else:
        columns = table.value_columns
        values = [table.numbers(column) for column in columns]
        _check_positions(table, steps, source)
    intervals = [table.intervals[column] or 0 for column in columns] if table.intervals else [0]
    if len(set(map(len, values))) > 1 or not math.isclose(min(intervals), max(intervals), rel_tol=1e-6):
        raise InputError(f"{source} has channels of different lengths or rates. Resample them to the same instants.")
    if len(values[0]) < 2:
        raise InputError(f"{source} has fewer than two rows, which is no cycle. Give one row an instant.")
    return LoadHistory(np.column_stack(values), table, columns)


def _solved_for(channel: Channel, table: Table, column: int) -> float:
    """In the column's own unit."""
    size, unit = _size_and_unit(channel.solved_for)
    if not unit:
        return size
    headed = table.measure(column).unit
    factor = conversion(unit, headed)
    if factor is None:
        has = f"is in {headed}, to which that cannot be converted" if headed else "has no unit"
        raise InputError(
            f"Step {channel.step} was solved for {channel.solved_for}, but the column '{channel.column}' of "
            f"{table.path} {has}. Check the column, or give solved_for as a number in the column's own unit."
        )
    return size * factor


def _check_positions(table: Table, steps: Sequence[int], source: str) -> None:
    if twice := [step for step, count in Counter(steps).items() if count > 1]:
        raise InputError(f"--steps names step {twice[0]} twice, as two channels. Name it once, and add up its columns.")
    if len(table.value_columns) != len(steps):
        aside = "".join(f" '{table.headings[each].written}' is taken as time." for each in table.time_columns[:1])
        raise InputError(
            f"{source} has {len(table.value_columns)} load columns for {len(steps)} steps.{aside} Give one column a "
            "step, in order; call a time column 'time'; choose the steps with --steps; or tie columns to steps with "
            "[[channel]] tables."
        )
    named = [_NAMED_FOR_A_STEP.fullmatch(table.names[column]) for column in table.value_columns]
    numbers = [int(found[1] or found[2]) if found else None for found in named]
    if _contradict(numbers, steps):
        is_a_shuffle = set(numbers) == set(steps)
        remedy = f"Give --steps {','.join(map(str, numbers))}, move" if is_a_shuffle else "Move"
        raise InputError(
            f"The columns of {table.path} are headed {', '.join(table.choices)}, but are taken in order, as the steps "
            f"{list(steps)}. {remedy} the columns, or tie each to its step with a [[channel]] table."
        )


def _contradict(numbers: Sequence[int | None], steps: Sequence[int]) -> bool:
    """Load cases may be numbered otherwise than the file's steps, but not in another order."""
    known = [number for number in numbers if number is not None]
    if len(known) < len(numbers):
        pairs, others = enumerate(zip(numbers, steps, strict=True), 1), set(steps)
        return any(number in others and number not in (step, place) for place, (number, step) in pairs)
    if set(known) == set(steps):
        return known != list(steps)
    return known != sorted(known) and np.argsort(known).tolist() != np.argsort(steps).tolist()

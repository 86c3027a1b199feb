"""What every table offers, whichever file it came from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError, suggest
from fepost._input.tables.heading import Heading
from fepost._input.tables.limits import LARGEST_VALUE
from fepost._input.units import parse_unit

_COUNTER = re.compile(r"index|record|scan|row|sample|point|instant|increment|no\.?|nr\.?|#|")
_NOTE = re.compile(r"(note|remark|comment)s?")
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Table(ABC):
    """Columns under `headings`. Some files state the `intervals` between each column's samples, in seconds."""

    path: Path | str
    headings: Sequence[Heading]
    intervals: Sequence[float | None] = field(default=(), kw_only=True)
    lines_above: Sequence[str] = field(default=(), kw_only=True)

    @abstractmethod
    def numbers(self, column: int) -> Floats:
        """A column of finite numbers. A gap or text is refused with its row."""

    @abstractmethod
    def words(self, column: int) -> list[str]:
        """A column as it is typed."""

    def row_number(self, row: int) -> int:
        """Where a row stands in the file."""
        return row + 1

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(heading.name for heading in self.headings)

    @cached_property
    def filled_columns(self) -> list[int]:
        """Every column but those with neither a name nor a value."""
        return list(range(len(self.headings)))

    @cached_property
    def time_columns(self) -> list[int]:
        return [column for column in self.filled_columns if self._is_time(column)]

    @cached_property
    def value_columns(self) -> list[int]:
        """The columns that are not times, notes, or a count of the rows."""
        aside = {*self.time_columns, *filter(self._counts_rows, self.filled_columns)}
        return [each for each in self.filled_columns if each not in aside and not _NOTE.fullmatch(self.names[each])]

    def measure(self, column: int) -> Heading:
        """The heading of a measured column, whose unit may also stand above the table."""
        return self.headings[column].under(self.lines_above)

    def seconds(self) -> tuple[int, Floats] | None:
        """The column that times the rows, and their times."""
        if not self.time_columns:
            return None
        column = self.time_columns[0]
        unit = parse_unit(self.headings[column].unit or "s")
        if unit is None or unit.quantity != "time":
            raise InputError(
                f"{self.path}: '{self.headings[column].unit}' is not a known unit of time. Use µs, ms, s, min, h or d."
            )
        return column, self.numbers(column) * unit.size

    def cycles(self, column: int, is_reversals: bool = False) -> Floats:
        """A count of cycles, from a column that may be in thousands or in reversals."""
        typed = self.headings[column].unit
        unit = parse_unit(typed or "1")
        if unit is None or unit.quantity not in ("cycles", "number") or (unit.quantity == "number" and unit.size < 1):
            if typed.lower() in ("n", "nf"):
                return self.numbers(column) / (2 if is_reversals else 1)
            raise InputError(
                f"{self.path}, column {column + 1}: '{typed}' is not understood as a count of cycles. "
                "Write cycles, reversals, or a factor as in 'cycles [10^3]'."
            )
        if unit.size <= 1:
            self._check_thousands(column)
        is_halved = is_reversals and unit.quantity == "number"
        return self.numbers(column) * unit.size / (2 if is_halved else 1)

    def choose(self, wanted: str | int) -> int:
        """The column of values with this heading as written, this name, or this number from 1."""
        candidates = self.value_columns
        if isinstance(wanted, int):
            matches = [each for each in candidates if each == wanted - 1]
        else:
            plain = " ".join(wanted.lower().split())
            matches = next((each for each in (self._columns_by.get(key) for key in (wanted, plain)) if each), [])
        if len(matches) > 1:
            numbers = " and ".join(str(each + 1) for each in matches[:_MOST_LISTED])
            raise InputError(f"{self.path}: '{wanted}' heads the columns {numbers}. Choose one by its number.")
        if not matches:
            raise InputError(
                f"{self.path} has no values in the column '{wanted}'. {suggest(str(wanted), self.choices)}"
            )
        return matches[0]

    @property
    def choices(self) -> list[str]:
        """The first columns of values, for messages."""
        return [self.headings[each].written or str(each + 1) for each in self.value_columns[:_MOST_LISTED]]

    def where(self, row: int, column: int) -> str:
        """A cell's place, for messages."""
        name = f" ('{self.names[column]}')" if self.names[column] else ""
        return f"{self.path}, row {self.row_number(row)}, column {column + 1}{name}"

    def missing_row(self) -> int | None:
        """The first row of the file that is empty between two rows of data."""
        return None

    @cached_property
    def _columns_by(self) -> dict[str, list[int]]:
        """A heading as written comes before one in another letter case, and that before a name alone."""
        written: dict[str, list[int]] = {}
        plain: dict[str, list[int]] = {}
        named: dict[str, list[int]] = {}
        for column in self.value_columns:
            heading = self.headings[column]
            written.setdefault(heading.written, []).append(column)
            plain.setdefault(" ".join(heading.written.lower().split()), []).append(column)
            named.setdefault(heading.name, []).append(column)
        return named | plain | written

    def _is_time(self, column: int) -> bool:
        heading = self.headings[column]
        if heading.written == "T" and not heading.unit:  # as often a torque
            return bool((np.diff(self.numbers(column)) > 0).all())
        return heading.is_time

    def _counts_rows(self, column: int) -> bool:
        name = self.names[column]
        if not _COUNTER.fullmatch(name) or (not name and (column or not any(self.names))):
            return False
        try:
            return len(self.headings) > 1 and bool((np.diff(self.numbers(column)) == 1).all())
        except InputError:
            return False

    def _check_thousands(self, column: int) -> None:  # noqa: B027
        """Refuse a count that was typed as 19.500, and would be read as 19.5."""


@dataclass(frozen=True, eq=False)
class ArrayTable(Table):
    """Columns that were stored as numbers. They may differ in length."""

    columns: Sequence[np.ndarray]

    @classmethod
    def unnamed(cls, path: Path | str, values: np.ndarray) -> "ArrayTable":
        """From (rows, columns)."""
        return cls(path, [Heading()] * values.shape[1], list(values.T))

    def numbers(self, column: int) -> Floats:
        values = self.columns[column].astype(float, copy=False)
        if not -LARGEST_VALUE <= values.min() <= values.max() <= LARGEST_VALUE:
            row = int((np.abs(values) <= LARGEST_VALUE).argmin())
            raise InputError(
                f"{self.where(row, column)} holds NaN, infinity or an overload's mark ({values[row]:g}). "
                "Fill the gap, or remove the row."
            )
        return values

    def words(self, column: int) -> list[str]:
        return [f"{value:g}" for value in self.numbers(column)]

"""A table that is held as lines of text."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.tables import stamps
from fepost._input.tables.layout import LABEL, Line, find_layout
from fepost._input.tables.limits import LARGEST_VALUE
from fepost._input.tables.numerals import MEANT_AS_NUMBER, Marks, ambiguous, find_marks, may_be_thousands
from fepost._input.tables.splitting import find_delimiter, split
from fepost._input.tables.table import Table


@dataclass(frozen=True, eq=False)
class TextTable(Table):
    """`lines` holds the text of each row, and `line_numbers` where it stands in the file."""

    lines: list[str]
    line_numbers: list[int]
    delimiter: str | None
    marks: Marks

    def row_number(self, row: int) -> int:
        return self.line_numbers[row]

    @cached_property
    def filled_columns(self) -> list[int]:
        if self._plain_numbers is not None:
            return list(range(len(self.headings)))
        filled = {column for row in self._rows for column, cell in enumerate(row) if cell}
        return [column for column, heading in enumerate(self.headings) if heading.written or column in filled]

    def words(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self._rows]

    def numbers(self, column: int) -> Floats:
        if self._plain_numbers is not None:
            return self._plain_numbers[:, column]
        return np.array([self._number(word, row, column) for row, word in enumerate(self.words(column))])

    def seconds(self) -> tuple[int, Floats] | None:
        stamped = [column for column in self.time_columns if self._is_stamped(column)]
        if not stamped or stamped[0] != self.time_columns[0]:
            return super().seconds()
        words = self.words(stamped[0])
        if len(stamped) > 1 and ":" not in words[0]:  # the date and the time of day, apart
            words = [f"{day} {clock}" for day, clock in zip(words, self.words(stamped[1]), strict=True)]
        return stamped[0], stamps.seconds_of(words, lambda row: self.where(row, stamped[0]))

    def missing_row(self) -> int | None:
        jumps = np.diff(self.line_numbers)
        if not len(jumps) or jumps.max() == jumps.min():
            return None
        return self.line_numbers[int((jumps > jumps.min()).argmax())] + 1

    def _is_stamped(self, column: int) -> bool:
        return self._plain_numbers is None and stamps.is_stamp("".join(self._rows[0][column : column + 1]))

    def _is_time(self, column: int) -> bool:
        return self._is_stamped(column) or super()._is_time(column)

    def _check_thousands(self, column: int) -> None:
        words = self.words(column)
        marked = [word for word in words if not word.isdigit()]
        has_fixed_decimals = self.delimiter == "," and len(marked) == len(words)
        if marked and not self.marks.thousands and not has_fixed_decimals and all(map(may_be_thousands, marked)):
            raise ambiguous(self.where(words.index(marked[0]), column), marked[0])

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows = [split(line, self.delimiter) for line in self.lines]
        for number, row in zip(self.line_numbers, rows, strict=True):
            if len(row) > len(self.headings):
                raise InputError(
                    f"{self.path}, row {number} has {len(row)} values, but the table has {len(self.headings)} columns. "
                    "Remove the extra one; with decimal commas, separate the columns with semicolons."
                )
        self._refuse_labelled_rows(rows)
        return rows

    def _refuse_labelled_rows(self, rows: list[list[str]]) -> None:
        """A subtotal or a logger's remark would pass as a sample wherever the first column is not used."""
        is_number = [bool(row and MEANT_AS_NUMBER.match(row[0])) for row in rows]
        if all(is_number) or 2 * sum(is_number) < len(rows) or LABEL.fullmatch(self.names[0]):
            return
        row = is_number.index(False)
        if (rows[row] and rows[row][0]) or self.headings[0].is_time:
            self._number("".join(rows[row][:1]), row, 0)

    @cached_property
    def _plain_numbers(self) -> Floats | None:
        """The whole table, where NumPy's fast reader finds nothing but sound numbers in it."""
        if self.marks.thousands or (self.marks.decimal_comma and any("." in line for line in self.lines)):
            return None
        if self.marks.decimal_comma and self.delimiter == ",":
            return None
        lines = [line.replace(",", ".") for line in self.lines] if self.marks.decimal_comma else self.lines
        try:
            values = np.loadtxt(lines, delimiter=self.delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        is_whole = values.shape == (len(lines), len(self.headings))
        return values if is_whole and (np.abs(values) <= LARGEST_VALUE).all() else None

    def _number(self, word: str, row: int, column: int) -> float:
        if not word:
            raise InputError(f"{self.where(row, column)} is empty. Fill the gap, or remove the row.")
        if self.marks.doubtful and self.marks.is_ambiguous(word):
            raise ambiguous(self.where(row, column), word)
        value = self.marks.value(word)
        if value is None or abs(value) > LARGEST_VALUE:
            raise InputError(
                f"{self.where(row, column)} holds '{word[:40]}', which is not a finite number of a real size. "
                "Correct it, or remove the row."
            )
        return value


def filled_lines(text: str) -> list[Line]:
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')]


def parse_text(text: str, path: Path, width: int | None) -> TextTable:
    """CSV and its like."""
    lines = filled_lines(text)
    return parse_lines(lines, find_delimiter(lines, path, width), path)


def parse_lines(lines: list[Line], delimiter: str | None, path: Path) -> TextTable:
    layout = find_layout(lines, delimiter, path)
    body = [line for _, line in layout.body]
    if delimiter is None and len(split(body[0], None)) > len(layout.headings):  # a space between date and time
        body = [re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "T", line) for line in body]
    numbers, marks = [number for number, _ in layout.body], find_marks(body, delimiter, str(path))
    return TextTable(path, layout.headings, body, numbers, delimiter, marks, lines_above=layout.lines_above)

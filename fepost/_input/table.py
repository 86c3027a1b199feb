"""Reads a table of numbers as people and spreadsheets save them, and refuses to guess where a number is ambiguous."""

import csv
import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.text import read_text

# A cell that was meant as a number, even if it is a mistyped one or a spreadsheet's error.
_MEANT_AS_NUMBER = re.compile(r"[-+]?[.,]?\d|[-+]?(nan|inf|infinity|n/?a|#\w.*)$", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_UNIT = re.compile(
    r"[\[(].*[\])]|[-1%]?|[kmg]?(pa|n|n.?m|n.?mm)|n/mm.?.|[kp]si|[mµμu]?(s|m|m/m|e|ε|strain)|sec|min|h|cycles", re.I
)
_NAME_WITH_UNIT = re.compile(r"(.*?)\s*[\[(]\s*(.*?)\s*[\])]")
_TIME_NAMES = re.compile(r"(time|t|zeit|temps|timestamp)([ _/]+(in )?(s|ms|sec|seconds|min|h))?")


@dataclass(frozen=True, eq=False)
class Table:
    """Columns with lower-case `names` and their `units` (each "" where none is given).

    `lines` holds the text of each row, and `line_numbers` where it stands in the file.
    """

    path: Path
    names: tuple[str, ...]
    units: tuple[str, ...]
    lines: list[str]
    line_numbers: list[int]
    delimiter: str | None
    decimal_comma: bool

    @property
    def time_column(self) -> int | None:
        """The column whose name says that it is time."""
        return next((column for column, name in enumerate(self.names) if _TIME_NAMES.fullmatch(name)), None)

    @property
    def filled_columns(self) -> list[int]:
        """Every column but those with neither a name nor a value."""
        columns = range(len(self.names))
        return [
            each for each in columns if self.names[each] or self._plain_numbers is not None or any(self.words(each))
        ]

    def words(self, column: int) -> list[str]:
        """A column as it is typed."""
        return [row[column] if column < len(row) else "" for row in self._rows]

    def numbers(self, column: int) -> Floats:
        """A column of finite numbers. A gap or text is refused with its row."""
        if self._plain_numbers is not None:
            return self._plain_numbers[:, column]
        return np.array([self._number(word, row, column) for row, word in enumerate(self.words(column))])

    def where(self, row: int, column: int) -> str:
        """A cell's place, for messages."""
        name = f" ('{self.names[column]}')" if self.names[column] else ""
        return f"{self.path}, row {self.line_numbers[row]}, column {column + 1}{name}"

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows = [_split(line, self.delimiter) for line in self.lines]
        for number, row in zip(self.line_numbers, rows, strict=True):
            if len(row) > len(self.names):
                raise InputError(
                    f"{self.path}, row {number} has {len(row)} values, but the table has {len(self.names)} columns. "
                    "Remove the extra one; with decimal commas, separate the columns with semicolons."
                )
        return rows

    @cached_property
    def _plain_numbers(self) -> Floats | None:
        """The whole table, where NumPy's fast reader finds nothing but finite numbers in it."""
        if self.decimal_comma and any("." in line for line in self.lines):
            return None
        lines = [line.replace(",", ".") for line in self.lines] if self.decimal_comma else self.lines
        try:
            values = np.loadtxt(lines, delimiter=self.delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape[1] == len(self.names) and np.isfinite(values).all() else None

    def _number(self, word: str, row: int, column: int) -> float:
        if not word:
            raise InputError(f"{self.where(row, column)} is empty. Fill the gap, or remove the row.")
        plain = word
        if re.fullmatch(r"[-+]?\d{1,3}([ ']\d{3})+([.,]\d+)?", word):
            plain = re.sub("[ ']", "", word)
        elif re.fullmatch(r"[-+]?\d{1,3}((\.\d{3})+,\d+|(\.\d{3}){2,})", word):
            plain = word.replace(".", "")
        elif re.fullmatch(r"[-+]?\d{1,3}((,\d{3})+\.\d+|(,\d{3}){2,})", word):
            plain = word.replace(",", "")
        elif self.decimal_comma and re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", word):
            raise _ambiguous(self.where(row, column), word)
        plain = plain.replace(",", ".") if self.decimal_comma else plain
        if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
            raise InputError(
                f"{self.where(row, column)} holds '{word[:40]}', which is not a finite number. Correct it."
            )
        return float(plain)


def read_table(path: Path, what: str, width: int | None = None) -> Table:
    """Read a CSV or similar file. `width` is the number of columns expected, which settles "1,5" with no header."""
    numbered = [
        (number, line) for number, line in enumerate(read_text(path, what).split("\n"), 1) if line.strip(' \t,;"')
    ]
    # Comments go, but not a spreadsheet's "#N/A", nor a header that NumPy wrote behind a "#".
    numbered = [
        (number, line)
        for index, (number, line) in enumerate(numbered)
        if line[0] != "#" or index < 20 or re.match(r"#[A-Z/]{3,}", line)
    ]
    delimiter = _delimiter([line for _, line in numbered], path, width)
    start, names, units = _heading([line for _, line in numbered[:200]], delimiter, path)
    body = [(number, line) for number, line in numbered[start:] if not re.match(r"#(?![A-Z/]{3,})", line)]
    lines = [line for _, line in body]
    decimal_comma = _has_decimal_commas(lines, delimiter, path)
    return Table(path, names, units, lines, [number for number, _ in body], delimiter, decimal_comma)


def _split(line: str, delimiter: str | None) -> list[str]:
    try:
        cells = (
            line.split() if delimiter is None else next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        )
    except csv.Error:
        cells = [line]
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str], path: Path, width: int | None) -> str | None:
    """A tab, a semicolon, a comma, or None for spaces. One column of decimal commas is read as if by semicolons."""
    sample = [line for line in lines[:200] + lines[200:][-200:] if line[0] != "#"]
    rows = [re.sub('"[^"]*"', "0", line).strip(" ") for line in sample if _MEANT_AS_NUMBER.match(line.strip(' "\t;,'))]
    rows = rows or sample
    for delimiter in ";\t":
        if 2 * sum(delimiter in row for row in rows) > len(rows):
            return delimiter
    if 2 * sum(bool(re.search(r"[\d.] +[-+.\d]", row)) and ", " not in row for row in rows) > len(rows):
        heading_has_commas = any("," in line for line in sample[:3] if not _MEANT_AS_NUMBER.match(line.strip()))
        if not heading_has_commas or not all("," in row for row in rows):
            return None
    if not any("," in row for row in rows):
        return (
            ","
            if any("," in line for line in sample[:1]) and any('"' in line for line in sample[1:])
            else _quoted(sample)
        )
    if not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", row) for row in rows):
        return ","
    heading = [line for line in sample[:5] if not _MEANT_AS_NUMBER.match(line.strip(' "'))]
    if any(len(_split(line, ",")) == 2 for line in heading[-2:]) or (width == 2 and all("," in row for row in rows)):
        return ","
    if heading or width == 1 or not all("," in row for row in rows):
        return ";"
    raise InputError(
        f"{path}: '{rows[0]}' may be two columns, or one number with a decimal comma. "
        "Add a row that names the columns, or write decimal points."
    )


def _quoted(sample: list[str]) -> str:
    """For rows of one value: a comma only if the values are in quotes, where it cannot split them."""
    return "," if any(line.startswith('"') for line in sample[-1:]) else ";"


def _heading(lines: list[str], delimiter: str | None, path: Path) -> tuple[int, tuple[str, ...], tuple[str, ...]]:
    """The first row of data, and the names and units that stand above it."""
    rows = [_split(line.lstrip("# ") if not re.match(r"#[A-Z/]{3,}", line) else line, delimiter) for line in lines]
    numeric = [[bool(_MEANT_AS_NUMBER.match(cell)) for cell in row] for row in rows]
    data = [
        index for index, flags in enumerate(numeric) if any(flags) and not re.match("#(?![A-Z/]{3,})", lines[index])
    ]
    if not data:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    width = int(np.bincount([len(rows[index]) for index in data]).argmax())

    header: list[str] | None = None
    units: list[str] = []
    start = data[0]
    for index, row in enumerate(rows):
        is_title = len(row) == 1 and re.search(r"[^\W\d]{3}", row[0]) and " " in row[0]
        is_units = header is not None and all(_UNIT.fullmatch(cell) for cell in row) and not all(numeric[index])
        # A first row that starts with a word is a header, though its other names be numbers.
        starts_as_data = numeric[index][:1] == [True] or (row[:1] == [""] and all(numeric[index][1:]))
        if index in data and not is_title and not is_units and (starts_as_data or header):
            start = index
            break
        if is_units:
            units = row
        elif len(row) >= width and (lines[index][0] != "#" or len(row) == width):
            header = row
        start = index + 1
    if start == len(rows):
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    if header is not None and delimiter is None:
        header = re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?", " ".join(header))
        header = header if len(header) == width else None
    names = header or [""] * width
    units = [unit.strip("[]() ") for unit in units] + [""] * len(names)
    parts = [_NAME_WITH_UNIT.fullmatch(name) for name in names]
    return (
        start,
        tuple((part[1] if part else name).lower() for name, part in zip(names, parts, strict=True)),
        tuple(part[2] if part else unit for part, unit in zip(parts, units, strict=False)),
    )


def _has_decimal_commas(lines: list[str], delimiter: str | None, path: Path) -> bool:
    text = "\n".join(lines)
    if delimiter == ",":
        text = "\n".join(re.findall('"[^"\n]*"', text))
    if delimiter == ";":
        has_commas = bool(re.search(r"\d,\d", text))
        if not has_commas and (word := _only_thousands(text, r"\.")):
            raise _ambiguous(str(path), word)
        return has_commas
    if word := _only_thousands(text, ","):
        if re.search(r"\d\.\d|,\d{3},\d{3}", text):
            raise InputError(f"{path}: '{word}' has a thousands separator. Save the numbers without one.")
        raise _ambiguous(str(path), word)
    return bool(re.search(r"\d,\d", text))


def _only_thousands(text: str, mark: str) -> str | None:
    """An example, if every number with this mark could as well have it between its thousands."""
    if not re.search(rf"\d{mark}\d", text) or re.search(
        rf"{mark}(\d{{1,2}}\b|\d{{4}}|\d+[eE])|(\b0|\d{{4}}){mark}\d", text
    ):
        return None
    found = re.search(rf"(?<![\d.,])\d{{1,3}}{mark}\d{{3}}(?![\d.,])", text)
    return found[0] if found else None


def _ambiguous(where: str, word: str) -> InputError:
    return InputError(
        f"{where}: '{word}' may have a decimal mark or a thousands separator. "
        "Save the table with commas between the columns, decimal points, and no thousands separator."
    )

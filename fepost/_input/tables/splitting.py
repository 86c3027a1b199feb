"""Finds what parts the columns of a text, and splits its lines there."""

import csv
import re
from itertools import takewhile
from pathlib import Path

from fepost._core.errors import InputError
from fepost._input.tables import stamps
from fepost._input.tables.limits import MOST_ROWS_ABOVE
from fepost._input.tables.numerals import MEANT_AS_NUMBER

_TAIL = 200
# Such as "2026 test series" or "40 rows written".
_PROSE = re.compile(r"\W*\d\S* +[^\W\d]{3,}(:| +\w+)[^;\t]*[;\t]*|\W*\d+ +(rows|samples|records|points|lines)\W*")


def split(line: str, delimiter: str | None) -> list[str]:
    """A line's cells, without the empty ones at its end."""
    if '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            text = line if delimiter else line.strip().replace("\t", " ")
            cells = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip().strip('"') for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_prose(line: str) -> bool:
    """Whether a line that starts with a number is a sentence."""
    return bool(_PROSE.fullmatch(line[:200])) and not re.search(r",\s*[-+.]?\d+(\.\d*)?\s*(,|$)", line)


def _starts_as_number(line: str) -> bool:
    return bool(MEANT_AS_NUMBER.match(line.strip(' "\t;,'))) and not is_prose(line)


def find_delimiter(lines: list[tuple[int, str]], path: Path, width: int | None) -> str | None:
    """A tab, a semicolon, a bar, a comma, or None for spaces. One column of decimal commas is read as if by semicolons.

    `width` is the number of columns expected, which settles "1,5" with no heading.
    """
    ends = lines[:MOST_ROWS_ABOVE] + lines[max(MOST_ROWS_ABOVE, len(lines) - _TAIL) :]
    sample = [line for _, line in ends if line[0] != "#"]
    rows = [
        stamps.IN_A_LINE.sub("0:0", re.sub('"[^"]*"', "0", line)).strip(" ")
        for line in sample
        if _starts_as_number(line)
    ]
    rows = rows or sample[-_TAIL:]
    heading = list(takewhile(lambda line: not _starts_as_number(line), sample))[-2:]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in row for row in rows) > len(rows):
            return delimiter
    if 2 * sum(bool(re.search(r"[\d.] +[-+.\d]", row)) and ", " not in row for row in rows) > len(rows):
        heading_has_commas = any("," in line for line in heading)
        if not heading_has_commas or not all("," in row for row in rows) or "," not in heading[-1]:
            return None
    if not any("," in row for row in rows):
        has_quotes = any('"' in line for line in sample[-1:])  # in which a comma cannot split a value
        return "," if has_quotes else ";"
    if not all(re.fullmatch(r"[-+]?\d+(,\d+([eEdD][-+]?\d+)?)?", row) for row in rows):
        return ","
    everywhere = all("," in row for row in rows)
    if any(len(split(line, ",")) == 2 for line in heading[-1:]) or (width == 2 and everywhere):
        return ","
    if heading or width == 1 or not everywhere:
        return ";"
    raise InputError(
        f"{path}: '{rows[0][:40]}' may be two columns, or one number with a decimal comma. "
        "Add a row that names the columns, or write decimal points."
    )

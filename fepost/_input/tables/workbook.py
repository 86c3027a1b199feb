"""A sheet of an Excel or OpenDocument workbook, laid out as freely as a text."""

import re
import zipfile
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError, suggest
from fepost._input.tables.delimited import parse_lines
from fepost._input.tables.layout import Line
from fepost._input.tables.limits import MOST_CELLS_OF_A_SHEET, MOST_TEXT_BYTES
from fepost._input.tables.numerals import MEANT_AS_NUMBER
from fepost._input.tables.table import Table


def read_workbook(path: Path, sheet: str | None) -> Table:
    """With no `sheet` named, the only visible one that holds a column of numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _check_size(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    if sheet is not None:
        names = [each.name for each in sheets if each.name.lower() == sheet.lower()]
        if not names:
            raise InputError(f"{path} has no sheet '{sheet}'. {suggest(sheet, [each.name for each in sheets])}")
    contents = {name: _lines(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names}
    filled = [name for name, lines in contents.items() if _has_data(lines)]
    if len(filled) > 1:
        raise InputError(
            f"{path} has numbers on the sheets {', '.join(filled)}. For a signal or a load table, choose one with the "
            "key sheet; otherwise save it as a file of its own."
        )
    if not filled:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file, saved with its values.")
    return parse_lines(contents[filled[0]], "\t", path)


def _check_size(path: Path) -> None:
    """The library unpacks a sheet whole, with room for every cell between its corners."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(each.file_size for each in archive.infolist()) > MOST_TEXT_BYTES:
            raise InputError(f"{path} unpacks to more than {MOST_TEXT_BYTES // 10**6:,} MB. Save the table as .npy.")
        for name in archive.namelist():
            with archive.open(name) as part:
                corner = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,9})"', part.read(4096))
            if corner is None:
                continue
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(corner[1])))
            if columns * int(corner[2]) > MOST_CELLS_OF_A_SHEET:
                raise InputError(
                    f"{path} has a sheet that reaches {(corner[1] + corner[2]).decode()}, which is more than "
                    f"{MOST_CELLS_OF_A_SHEET:,} cells. Clear the cells beyond the table."
                )


def _lines(rows: list[list[Any]]) -> list[Line]:
    filled = [(number, row) for number, row in enumerate(rows, 1) if any(str(cell).strip() for cell in row)]
    margin = min((next(index for index, cell in enumerate(row) if str(cell).strip()) for _, row in filled), default=0)
    return [(number, "\t".join(map(_word, row[margin:]))) for number, row in filled]


def _has_data(lines: list[Line]) -> bool:
    return sum(any(map(MEANT_AS_NUMBER.match, line.split("\t"))) for _, line in lines[-50:]) > 1


def _word(cell: Any) -> str:
    if isinstance(cell, float):  # with an exponent, so that 1.234 cannot be taken for thousands
        return str(int(cell)) if cell.is_integer() else f"{cell:.17e}"
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    return " ".join(str(cell).replace('"', "").replace("\u2212", "-").split())

"""Chooses the reader of a table's file."""

from collections.abc import Callable
from pathlib import Path

from fepost._core.errors import InputError
from fepost._input.tables.arrays import read_matlab, read_numpy
from fepost._input.tables.delimited import parse_text
from fepost._input.tables.limits import MOST_TEXT_BYTES
from fepost._input.tables.loggers import parse_curves, parse_labview, parse_toa5
from fepost._input.tables.recordings import read_rpc, read_tdms, read_uff
from fepost._input.tables.table import Table
from fepost._input.tables.workbook import read_workbook
from fepost._input.text import SPREADSHEETS, read_bytes, read_text

_BY_SUFFIX: dict[str, Callable[[Path], Table]] = {
    ".npy": read_numpy,
    ".mat": read_matlab,
    ".tdms": read_tdms,
    ".uff": read_uff,
    ".unv": read_uff,
}
_BY_FIRST_WORD: dict[str, Callable[[str, Path], Table]] = {
    "LabVIEW Measurement": parse_labview,
    "TOA5": parse_toa5,
    "Curveplot": parse_curves,
}


def read_table(path: Path, what: str, width: int | None = None, sheet: str | None = None) -> Table:
    """`what` names the file's role. `width` is the number of columns expected, which settles "1,5" with no heading."""
    start = read_bytes(path, what, 64)
    if start.startswith(SPREADSHEETS):
        return _guarded(lambda path: read_workbook(path, sheet), path, f"The {what} {path}, a workbook or an archive,")
    is_rpc = start[:32].rstrip(b"\0 ") == b"FORMAT"  # it goes by many suffixes
    if reader := read_rpc if is_rpc else _BY_SUFFIX.get(path.suffix.lower()):
        return _guarded(reader, path, f"The {what} {path}")
    text = read_text(path, what, MOST_TEXT_BYTES)
    for word, parse in _BY_FIRST_WORD.items():
        if text.startswith((word, f'"{word}')):
            return parse(text, path)
    return parse_text(text, path, width)


def _guarded(reader: Callable[[Path], Table], path: Path, subject: str) -> Table:
    try:
        return reader(path)
    except InputError:
        raise
    except Exception as error:  # these libraries raise every kind for a damaged file
        raise InputError(f"{subject} cannot be read: {str(error)[:200]}. Save it again, or export it as CSV.") from None

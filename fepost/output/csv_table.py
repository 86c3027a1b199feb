"""Writes CSV tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any


def write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """One row a mapping. A `position` becomes the columns x, y and z."""
    flat = [dict(pair for key, value in row.items() for pair in _columns(key, value)) for row in rows]
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        names = list(dict.fromkeys(name for row in flat for name in row))
        file.write(csv_line(names))
        file.writelines(csv_line(row.get(name) for name in names) for row in flat)


def csv_line(values: Iterable[Any]) -> str:
    return ",".join(map(_cell, values)) + "\r\n"


def _columns(key: str, value: Any) -> list[tuple[str, Any]]:
    return list(zip("xyz", value, strict=True)) if key == "position" else [(key, value)]


def _cell(value: Any) -> str:
    """Text stays one cell of text, also in a spreadsheet that splits at semicolons or would run it as a formula."""
    text = "" if value is None else str(value)
    if isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text

"""Writes CSV tables."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any


def write_table(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """One row a mapping. A `position` becomes the columns x, y and z."""
    flat = [dict(pair for key, value in row.items() for pair in _columns(key, value)) for row in rows]
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        names = list(dict.fromkeys(name for row in flat for name in row))
        writer = csv.writer(file)
        writer.writerow(map(_as_text, names))
        writer.writerows([_as_text(row.get(name)) for name in names] for row in flat)


def _columns(key: str, value: Any) -> list[tuple[str, Any]]:
    return list(zip("xyz", value, strict=True)) if key == "position" else [(key, value)]


def _as_text(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    starts_like_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if starts_like_formula else value

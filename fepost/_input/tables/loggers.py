"""Text files with a layout of their own: LabVIEW's .lvm, Campbell's TOA5, and LS-PrePost's curves."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.tables.delimited import TextTable, filled_lines
from fepost._input.tables.heading import Heading, parse_heading
from fepost._input.tables.layout import Line
from fepost._input.tables.limits import check_width
from fepost._input.tables.numerals import Marks
from fepost._input.tables.splitting import split
from fepost._input.tables.table import ArrayTable, Table


def parse_labview(text: str, path: Path) -> Table:
    """Rows of a key and its values, then a row of names that starts with X_Value."""
    lines = filled_lines(text)
    delimiter = "," if re.search(r"^Separator\WComma", text[:2000], re.MULTILINE) else "\t"
    starts = [index for index, (_, line) in enumerate(lines) if line.startswith("X_Value")]
    if len(starts) != 1:
        raise InputError(
            f"{path} has {len(starts)} rows of names that start with X_Value. Write it with 'One header only'."
        )
    keys = {row[0]: row for _, line in lines[: starts[0]] if (row := split(line, delimiter))}
    names, body = split(lines[starts[0]][1], delimiter), lines[starts[0] + 1 :]
    if any(kind not in ("", "Time") for kind in keys.get("X_Dimension", [])[1:]):
        raise InputError(f"{path} is a function of {keys['X_Dimension'][1]}. Give a record in time.")
    marks = Marks(decimal_comma=delimiter == "\t" and any("," in line.split("\t", 2)[-1][:40] for _, line in body[:99]))
    if "Decimal_Separator" in keys:
        marks = Marks(decimal_comma=keys["Decimal_Separator"][1:] == [","])

    def per_column(key: str) -> list[str]:
        return ["", *keys.get(key, [])[1:], *[""] * len(names)][: len(names)]

    has_times = bool(body) and not body[0][1].startswith(delimiter)
    time = parse_heading("time") if has_times else Heading()
    pairs = zip(names, per_column("Y_Unit_Label"), strict=True)
    headings = [time if name == "X_Value" else parse_heading(name, unit) for name, unit in pairs]
    table = _table(path, headings, body, delimiter, marks)
    if has_times and names.count("X_Value") == 1:
        return table
    return replace(table, intervals=[marks.value(word) for word in per_column("Delta_X")])


def parse_toa5(text: str, path: Path) -> Table:
    """A row each for the station, the names, the units and the processing, and then the data."""
    head = [split(line, ",") for line in [*text.split("\n", 3)[:3], "", ""]]
    units = head[2] + [""] * len(head[1])
    headings = [parse_heading(name, unit) for name, unit in zip(head[1], units, strict=False)]
    return _table(path, headings, [line for line in filled_lines(text) if line[0] > 4], ",", Marks())


def parse_curves(text: str, path: Path) -> Table:
    """Curveplot, a title, the two axes' labels, a legend's title, and curves from "name #pts=9" to "endcurve"."""
    labels = [*text.split("\n", 4)[2:4], "", ""]
    abscissa, ordinate = parse_heading(labels[0]), parse_heading(labels[1])
    if not abscissa.is_time:
        raise InputError(f"{path} holds curves against '{abscissa.written[:40]}'. Save them against time.")
    lines = [line for line in filled_lines(text) if line[0] > 4 and not line[1].lstrip().startswith("*")]
    headings = [abscissa]
    columns: list[Floats] = []
    for index, (number, line) in enumerate(lines):
        name, mark, count = line.partition("#pts=")
        if not mark:
            continue
        end = index + 1 + int(count) if re.fullmatch(r"\s*\d{1,9}\s*", count) else len(lines)
        if end >= len(lines) or lines[end][1].strip().lower() != "endcurve":
            raise InputError(f"{path}, row {number}: the curve is cut off, or its count is wrong. Save it again.")
        curve = _table(path, [abscissa, ordinate], lines[index + 1 : end], None, Marks())
        if not columns:
            columns.append(curve.numbers(0))
        if not np.array_equal(columns[0], curve.numbers(0)):
            raise InputError(f"{path}, row {number}: this curve has other times than the first. Save them apart.")
        headings.append(replace(ordinate, written=name.strip()))
        columns.append(curve.numbers(1))
    if not columns:
        raise InputError(f"{path} holds no curve. Check that it is the right file.")
    return ArrayTable(path, headings, columns)


def _table(path: Path, headings: list[Heading], body: list[Line], delimiter: str | None, marks: Marks) -> TextTable:
    check_width(len(headings), str(path))
    if not body or not headings:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    return TextTable(path, headings, [line for _, line in body], [number for number, _ in body], delimiter, marks)

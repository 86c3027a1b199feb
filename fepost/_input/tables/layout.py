"""Tells a table's data from the title, metadata, headings and footer round them."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from fepost._core.errors import InputError
from fepost._input.tables import stamps
from fepost._input.tables.heading import Heading, parse_heading
from fepost._input.tables.limits import MOST_ROWS_ABOVE, check_width
from fepost._input.tables.numerals import MEANT_AS_NUMBER
from fepost._input.tables.splitting import is_prose, split
from fepost._input.units import looks_like_unit, quantity_of

Line = tuple[int, str]  # its number in the file, and its text

# The name of a column that holds labels.
LABEL = re.compile(r"no\.?|nr\.?|#|id|number|name|test|specimen|comments?|notes?|remarks?")
_USUAL_NAME = re.compile(r"(time|t|zeit|date|max|mean)$|time\W|stress|amplitude|range|force|load|torque|bending", re.I)
_COMMENT = re.compile(r"#(?![A-Z/]{3,}|NAME\?)")  # but not a spreadsheet's #N/A
_TOTAL = re.compile(r"(sum|summe|(grand )?totals?|gesamt|average|avg|mittelwert)\W*", re.IGNORECASE)
_FOOTER = re.compile(
    rf"{_TOTAL.pattern}|(mean|median|min(imum)?|max(imum)?|rms|std|st\.? ?dev|count|end|eof|stop)\b.*|[-=*_]{{3,}}.*",
    re.IGNORECASE,
)
_MOST_DATED_ROWS = 5


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    body: list[Line]
    lines_above: list[str]


@dataclass(frozen=True)
class _Row:
    index: int
    text: str
    cells: list[str]
    is_comment: bool

    @classmethod
    def of(cls, index: int, text: str, delimiter: str | None) -> "_Row":
        is_comment = bool(_COMMENT.match(text))
        text = text.lstrip("# ") if is_comment else text  # NumPy writes its header behind a "#"
        return cls(index, text, split(text, delimiter), is_comment)

    @property
    def has_numbers(self) -> bool:
        return not self.is_comment and any(map(MEANT_AS_NUMBER.match, self.cells)) and not is_prose(self.text)

    @property
    def starts_as_data(self) -> bool:
        """The first cell is a number, or is empty before numbers alone."""
        filled = [cell for cell in self.cells if cell]
        if not self.has_numbers or self.is_units:
            return False
        return bool(MEANT_AS_NUMBER.match(self.cells[0])) or all(map(MEANT_AS_NUMBER.match, filled))

    @property
    def has_usual_name(self) -> bool:
        return any(map(_USUAL_NAME.match, self.cells))

    @property
    def is_units(self) -> bool:
        """Some of them may be unknown."""
        if self.has_usual_name or any(MEANT_AS_NUMBER.match(cell) and not _is_factor(cell) for cell in self.cells):
            return False
        words = [cell for cell in self.cells if cell and not cell.isdigit()]
        units = [word for word in words if _is_unit(word)]
        is_sure = any(quantity_of(unit) in ("stress", "time") and len(unit) > 1 for unit in units)
        is_dashes = all(quantity_of(word) == "number" and "%" not in word for word in words)
        if is_dashes and len(words) < len(self.cells) - self.cells.count(""):  # "1,-" is a row with a gap
            return False
        return bool(units) and (is_sure or 2 * len(units) >= len(words))


def _is_unit(word: str) -> bool:
    return looks_like_unit(word) or bool(re.fullmatch(r"[\[(].*[\])]", word))


def _is_factor(cell: str) -> bool:
    return cell == "1" or bool(re.match(r"10(\^|\*\*|[⁻³⁶])|1/[a-z]", cell))


def find_layout(lines: list[Line], delimiter: str | None, path: Path) -> Layout:
    head = []
    for index, (_, text) in enumerate(lines[: MOST_ROWS_ABOVE + 1]):
        head.append(_Row.of(index, text, delimiter))
        check_width(len(head[-1].cells), str(path))
    data = _first_data(head)
    if not data:
        within = f" in its first {MOST_ROWS_ABOVE:,}" if len(lines) > len(head) else ""
        raise InputError(f"{path} holds no rows of numbers{within}. Check that it is the right file.")
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    above = head[: data[0].index]
    if delimiter is None:
        has_dates = bool(re.search(r"\d \d\d?:\d\d", data[0].text) and stamps.IN_A_LINE.search(data[0].text))
        if has_dates and not any(re.match(r"dat(e|um)\s+[a-z]", row.text, re.IGNORECASE) for row in above[-2:]):
            width -= 1
        above = [_regrouped(row, width) for row in above]

    names, units = _heading_rows(above, width)
    start = data[0].index
    if names is not None:  # labelled rows may come before the first that starts with a number
        last = max(names.index, units.index if units else 0)
        start = next((row.index for row in above[last + 1 :] if row.has_numbers), start)
    elif above and _is_a_misfit_heading(above[-1], delimiter):
        raise InputError(
            f"{path}, row {lines[start][0]} has {width} values, under headings that do not match them. Give each "
            "column one heading; with decimal commas or thousands separators, part the columns with semicolons."
        )
    headings = _headings(names.cells if names else [""] * width, units.cells if units else [])
    body = [line for line in lines[start:] if line[1][0] != "#" or not _COMMENT.match(line[1])]
    body = _without_footer(body, delimiter, headings, path)
    return Layout(headings, body, [row.text for row in above[:start] if row is not names and row is not units])


def _is_a_misfit_heading(row: _Row, delimiter: str | None) -> bool:
    """Passed over as a title, it would take its names and units with it."""
    if row.is_comment or not row.has_usual_name:
        return False
    return len(row.cells) > 1 if delimiter else any(map(looks_like_unit, row.text.split()))


def _first_data(head: list[_Row]) -> list[_Row]:
    """The rows that are surely data. Metadata may start with a date, and data with a label."""
    data = [row for row in head if row.starts_as_data]
    named = next((row.index for row in head if row.has_usual_name and not row.has_numbers and not row.is_comment), 0)
    early = [row for row in data if row.index < named]
    if len(early) <= _MOST_DATED_ROWS and all(stamps.IN_A_LINE.match(row.text) for row in early):
        data = data[len(early) :] or data
    if data:
        return data
    labelled = [row for row in head if row.has_numbers and not row.is_units]
    width = Counter(len(row.cells) for row in reversed(labelled)).most_common(1)
    full = [row for row in labelled if len(row.cells) == width[0][0]]
    return full[1:] if full and full[0].index == 0 and len(full) > 1 else full


def _regrouped(row: _Row, width: int) -> _Row:
    """Where spaces part the columns, a heading may have spaces of its own."""
    if len(row.cells) == width and not any(cell[:1] in "[(" for cell in row.cells[1:] if not row.is_units):
        return row
    cells = re.split(r"\s{2,}|\t", row.text.strip())
    if len(cells) != width:
        cells = []
        for word in re.findall(r"[\[(][^\[\]()]*[\])]|[^\s\[(]+", row.text):
            belongs = _is_unit(word) or word == "/" or (cells and cells[-1].endswith((" /", " in")))
            if cells and belongs:
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    if len(cells) == width:
        return _Row(row.index, row.text, cells, row.is_comment)
    return _Row(row.index, row.text, row.cells[: width - 1] if not row.is_units else row.cells, row.is_comment)


def _heading_rows(above: list[_Row], width: int) -> tuple[_Row | None, _Row | None]:
    """The row of names and the row of units."""
    wide = [row for row in above if len(row.cells) == width or (len(row.cells) > width and not row.is_comment)]
    worded = [row for row in wide if not row.has_numbers or row.is_units]
    if wide and wide[-1].has_usual_name and wide[-1].has_numbers and _USUAL_NAME.match(wide[-1].cells[0]):
        is_numbered = all(cell.isdigit() and int(cell[:9]) < 1000 for cell in wide[-1].cells[1:])
        if is_numbered and not any(row.has_usual_name for row in worded):
            worded = wide  # time,1,2
    candidates = [row for row in worded or wide if not row.is_comment] or worded
    if not candidates:
        return None, None
    if worded and worded[-1].has_usual_name and not candidates[-1].has_usual_name:  # a header behind a "#"
        candidates = worded
    names = candidates[-1]
    before = candidates[-2] if len(candidates) > 1 else None
    if before is not None and before.index == names.index - 1:
        is_under_time = width > 1 and before.cells[0].lower() == "time" and not names.has_usual_name
        if names.is_units or (
            is_under_time and before.has_usual_name and any(map(_USUAL_NAME.match, before.cells[1:]))
        ):
            return before, names
        if before.is_units and not re.match("unit", before.cells[0], re.IGNORECASE):
            return names, before
    below = above[names.index + 1 : names.index + 2]
    return names, below[0] if below and below[0].is_units else None


def _headings(names: list[str], units: list[str]) -> list[Heading]:
    units = ["" if re.fullmatch(r"units?:?|einheit", unit, re.IGNORECASE) else unit for unit in units]
    units += [""] * (len(names) - len(units))
    return [parse_heading(name, unit) for name, unit in zip(names, units, strict=False)]


def _is_remark(row: _Row, width: int) -> bool:
    """Words that cannot be a damaged row, as "overload" or "about 0.5" can in a table of one column."""
    if row.has_numbers or row.text.count('"') % 2:
        return False
    has_a_value = re.search(r"\d[.,]\d", row.text)
    return len(row.cells) < width or (" " in row.text.strip() and not has_a_value)


def _without_footer(body: list[Line], delimiter: str | None, headings: list[Heading], path: Path) -> list[Line]:
    """Totals and closing remarks go. Other text stays, and is refused in its place."""
    tail = [
        _Row.of(index, body[index][1], delimiter) for index in range(max(len(body) - MOST_ROWS_ABOVE, 0), len(body))
    ]
    last = next((row.index for row in reversed(tail) if row.starts_as_data), None)
    if last is not None and not LABEL.fullmatch(headings[0].name):
        if last + 1 == len(body):
            return body
        first = tail[last + 1 - tail[0].index]
        label = next(filter(None, first.cells), "")
        is_set_apart = body[last + 1][0] - body[last][0] > body[last][0] - body[max(last - 1, 0)][0] > 0
        is_remark = _is_remark(first, len(headings))
        is_footer = _FOOTER.fullmatch(label) or is_set_apart or is_remark or label.endswith(":")
        return body[: last + 1] if is_footer else body
    for row in reversed(tail[1:]):  # every row has a label, so only the label can tell
        label = next(filter(None, row.cells), "")
        if label.lower() == "mean" and not headings[0].is_time:
            raise InputError(f"{path}, row {body[row.index][0]} may be a mean of the others. Remove it, or rename it.")
        if row.has_numbers and not _TOTAL.fullmatch(label):
            return body[: row.index + 1]
    return body[: tail[0].index + 1]

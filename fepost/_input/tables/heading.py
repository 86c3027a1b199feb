"""Parts a column's heading into its name and its unit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fepost._input.units import looks_like_unit, parse_unit, quantity_of

_LONGEST = 200
_BRACKETS = re.compile(r"[\[({]\s*([^\[\](){}]*?)\s*[\])}]")
_WORD = re.compile(r"%|[^\s_,:.%=-]+")
_TIME_NAME = re.compile(
    r"((elapsed|relative|rel|absolute|abs|total|test|run|running|step|date|sample|utc|local)[ _./]*)?"
    r"(time|zeit|temps|tiempo|tempo|tijd)([ _]?(stamp|stempel|elapsed|utc))?([ _]?\d+)?|t|elapsed|date|datum|uhrzeit"
)
_STRESS_NAME = r"stress|sig|σ|spannung|press|amplitude|range|^s_?a?$"
# Words that are as often part of a name, as in sigma_m and tie_bar. They are units only after a name that suits them.
_SUITED_NAMES = {
    "s|h|d|min|ms|us|secs?|seconds?|hrs?|hours?|days?|minutes?": _TIME_NAME.pattern,
    "n|kp|dan|lbs?": r".*(force|load|kraft).*|f_?[xyz\d]?",
    "m|in|ft|cm|um": r".*(depth|length|displacement|stroke|size).*",
    "barg?": r".*(pressure|druck).*|p",
    "pa": rf".*({_STRESS_NAME}).*|p|max|min|mean",
    "v": r"volt.*",
}
_NEVER_ALONE = re.compile(r"[\d ]*|[ckgε]|ma|rad|strain|cyc(les?)?|reversals?|half.?cycles?")
_GLUED = re.compile(r"(?<=[a-z\d])(?=(?:[MGk]Pa|[KP]si|KSI|PSI|kNm?|Nmm?)$)|(?<=[Ss]tress)(?=(?:[kp]si|[mgk]pa)$)")
_DECLARED = re.compile(
    r"(?:^|[,;\t#])\W*(?:\w+[ _])?(?:units?|einheit|unité)(?:_label)?\b[\s\":=,;]+([^,;\t\"]+)", re.I
)


@dataclass(frozen=True)
class Heading:
    """A heading as `written`, its lower-case `name`, and its `unit`. Each is "" where there is none.

    `unit_nearby` is one that the text above the table mentions, and that may or may not be this column's.
    """

    written: str = ""
    name: str = ""
    unit: str = ""
    unit_nearby: str = ""

    @property
    def is_time(self) -> bool:
        """A torque headed "T [Nm]" is not."""
        quantity = quantity_of(self.unit)
        if self.name == "t" and self.unit:
            return quantity in ("time", "number")
        is_a_load = re.search(r"stress|strain|force|load|torque|moment", self.name)  # stress (min)
        return (quantity == "time" and not is_a_load) or bool(_TIME_NAME.fullmatch(self.name))

    def under(self, lines: Sequence[str]) -> "Heading":
        """With what a title or a logger's metadata say of its unit, where it has none of its own."""
        if self.unit:
            return self
        stated = [found[1].strip(" []()") for line in lines if (found := _DECLARED.search(line[:_LONGEST]))]
        declared = {unit for unit in stated if looks_like_unit(unit) and quantity_of(unit) != "time"}
        if len(declared) == 1:
            return replace(self, unit=declared.pop())
        cells = (cell.strip('" #') for line in lines for cell in re.split(r"[,;\t]", line[: 5 * _LONGEST]))
        mentioned = (parse_heading(cell).unit for cell in cells if not re.search(r"\d ?[a-zA-Z%µμ]", cell))
        nearby = (unit for unit in mentioned if quantity_of(unit) in ("stress", "strain"))
        return replace(self, unit_nearby=next(nearby, ""))


def parse_heading(written: str, unit_below: str = "") -> Heading:
    """`unit_below` is from a row of units. Where the two disagree, both are kept, which no reader understands."""
    name, unit = _name_and_unit(written.strip()[:_LONGEST])
    below = unit_below.strip("[](){} ")
    if below.lower().startswith("in ") and looks_like_unit(below[3:]):
        below = below[3:]
    if not looks_like_unit(unit) or (quantity_of(unit) == "number" and looks_like_unit(below)):
        unit = below or unit
    elif below not in ("", "-") and parse_unit(below) != parse_unit(unit):
        unit = f"{unit} or {below}"
    return Heading(written.strip(), " ".join(name.lower().split()), unit)


def _name_and_unit(text: str) -> tuple[str, str]:
    bracketed = [found[1] for found in _BRACKETS.finditer(text)]
    outside = _BRACKETS.sub(" ", text).strip(" _")
    known = [re.sub(r"^in (?=\S)", "", each) for each in bracketed]
    known = [each for each in known if looks_like_unit(each)]
    measures = [each for each in known if quantity_of(each) != "number"]
    if measures:
        return outside, measures[-1]
    name, unit = _unit_among_words(outside)
    if unit and known and known[-1] not in ("-", "1"):  # stress_psi [10^3]
        return name, f"{known[-1]} {unit}"
    if unit or not bracketed:
        return name, unit
    inner = [unit for each in bracketed if quantity_of(unit := _unit_among_words(each)[1]) == "stress"]
    return outside, (known or inner or bracketed)[-1]


def _unit_among_words(text: str) -> tuple[str, str]:
    """As in "Stress / ksi", "Stress in ksi", "stress_ksi_left" and "StressMPa"."""
    for mark in re.finditer(r"\s*/\s*|[ _]in[ _]|,\s*", text):
        name, unit = text[: mark.start()], text[mark.end() :]
        is_within_a_unit = "/" in mark[0] and looks_like_unit(re.split(r"[\s_]", name)[-1] + "/" + unit)
        if name and not is_within_a_unit and not unit.isdigit() and looks_like_unit(unit):
            return name, unit
    text = _GLUED.sub(" ", text)
    found = list(_units_in(text))
    if found:
        return next((each for each in found if quantity_of(each[1]) in ("stress", "strain")), found[0])
    name, _, unit = text.partition(" / ")
    return (text, "") if _TIME_NAME.fullmatch(text.lower()) else (name, unit)


def _units_in(text: str) -> Iterator[tuple[str, str]]:
    """Each run of words that is a unit, with the name that is left. The longest come first."""
    words = list(_WORD.finditer(text))
    for count in (3, 2, 1):
        for first in reversed(range(len(words) - count + 1)):
            start, end = words[first].start(), words[first + count - 1].end()
            unit = text[start:end]
            name = f"{text[:start].rstrip(' _,:.-')} {text[end:].lstrip(' _,:.-')}".strip()
            if looks_like_unit(unit) and _is_meant_as_unit(unit, name.lower(), text[:start].lower(), count):
                yield name or text, unit


def _is_meant_as_unit(unit: str, name: str, before: str, words: int) -> bool:
    plain, quantity = unit.lower(), quantity_of(unit)
    if _NEVER_ALONE.fullmatch(plain) or (words > 1 and re.match(r"\d+[ _-]", plain)):  # gauge_10_ksi
        return False
    if re.match(r"10+[^\W\d]", plain):  # the case at 10kN
        return False
    if words > 1 and (quantity not in ("stress", "strain", "moment", "number", None) or plain.startswith("in ")):
        return quantity == "cycles" and not plain[0].isalpha()
    if unit == "Pa":
        return True
    for spelling, names in _SUITED_NAMES.items():
        if re.fullmatch(spelling, plain):
            return bool(before and re.fullmatch(names, name))
    is_a_place = re.search(r"\d[ _]*$", before) and re.search(rf"{_STRESS_NAME}|strain", name)  # stress at 5 mm
    return quantity in ("stress", "strain", "number", None) or not is_a_place

"""Numbers as they are typed, with either decimal mark and with marks between their thousands."""

import re
from dataclasses import dataclass

from fepost._core.errors import InputError
from fepost._input.tables import stamps

# A cell that was meant as a number, even if it is a mistyped one or a spreadsheet's error.
MEANT_AS_NUMBER = re.compile(r"[-+]?[.,]?\d|[-+]?(nan|inf|infinity|n/?a|#\w.*)$", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?", re.IGNORECASE | re.ASCII)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_SURELY_GROUPED = {
    " '’": re.compile(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?"),
    ".": re.compile(r"[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}((,\d{2,3})*,\d{3}\.\d+|(,\d{2,3})+,\d{3})"),
}


@dataclass(frozen=True)
class Marks:
    """What a table shows of its marks. In 19.500 or 19,500, a `thousands` mark is one, and a `doubtful` may be."""

    decimal_comma: bool = False
    thousands: str = ""
    doubtful: str = ""

    def is_ambiguous(self, word: str) -> bool:
        found = _EITHER_WAY.fullmatch(word)
        return found is not None and found[1] in self.doubtful

    def value(self, word: str) -> float | None:
        """None where the word is no number."""
        if self.thousands and (found := _EITHER_WAY.fullmatch(word)) and found[1] == self.thousands:
            return float(word.replace(self.thousands, ""))
        if not _NUMBER.fullmatch(word):
            marks = next((marks for marks, pattern in _SURELY_GROUPED.items() if pattern.fullmatch(word)), "")
            word = word.translate(dict.fromkeys(map(ord, marks)))
            if self.decimal_comma or marks:
                word = word.replace(",", ".")
            if not _NUMBER.fullmatch(word):
                return None
        return float(word.lower().replace("d", "e"))


def find_marks(lines: list[str], delimiter: str | None, where: str) -> Marks:
    """The marks of these rows of data. Where nothing in them settles a number such as 1,500, they are refused."""
    text = "\n".join(lines)
    if stamps.IN_A_LINE.search(lines[0]):
        text = stamps.IN_A_LINE.sub("", text)
    with_commas = "\n".join(re.findall('"[^"\n]*"', text)) if delimiter == "," else text
    if re.search(r"\.\d{3}\.\d{3}(?!\d)", text) or re.search(r"\.\d{3},\d", with_commas):
        if _is_surely_decimal(text, r"\."):
            return Marks(True, doubtful=".,")
        return Marks(True, thousands=".")
    if re.search(r",\d{3}(,\d{3}(?!\d)|\.\d)", with_commas):
        if _is_surely_decimal(with_commas, ","):
            return Marks(doubtful=".,")
        return Marks(thousands=",")
    if not re.search(r",(?<=\d,)\d", with_commas):
        if delimiter == ";" and any(";" in line for line in lines[:9]) and (word := _only_thousands(text, r"\.")):
            raise ambiguous(where, word)
        return Marks()
    has_points = re.search(r"\.(?<=\d\.)\d", text)
    if (delimiter != ";" or (has_points and _is_surely_decimal(text, r"\."))) and (
        word := _only_thousands(with_commas, ",")
    ):
        raise ambiguous(where, word)
    return Marks(True, doubtful=".")


def may_be_thousands(word: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(word))


def _is_surely_decimal(text: str, mark: str) -> bool:
    """Whether some number has this mark where no thousands' mark can be."""
    return bool(re.search(rf"{mark}(\d{{1,2}}(?![\d,])|\d{{4}}|\d+[eEdD])|((?<![\d.,])0|\d{{4}}){mark}\d", text))


def _only_thousands(text: str, mark: str) -> str | None:
    """An example, if every number with this mark could as well have it between its thousands."""
    if _is_surely_decimal(text, mark):
        return None
    found = re.search(rf"(?<![\d.,])\d{{1,3}}{mark}\d{{3}}(?![\d.,])", text)
    return found[0] if found else None


def ambiguous(where: str, word: str) -> InputError:
    return InputError(
        f"{where}: '{word}' may have a decimal mark or a thousands separator. "
        "Save the table with commas between the columns, decimal points, and no thousands separator."
    )

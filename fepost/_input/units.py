"""The units that people write over a column of numbers."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_POUND, _KILOPOND, _INCH = 4.4482216152605, 9.80665, 25.4
_FORCES = {
    "n|newtons?": 1.0,
    "dan": 10.0,
    "kn|kilonewtons?": 1e3,
    "lbf|lbs?": _POUND,
    "kips?|klbf?": 1e3 * _POUND,
    "kgf|kp": _KILOPOND,
}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "[uμ]m|microns?": 1e-3, "in|inch(es)?": _INCH, "ft": 12 * _INCH}
_PAIRS = [(f"({force})", f"({length})", a, b) for force, a in _FORCES.items() for length, b in _LENGTHS.items()]
# Sizes in MPa, m/m, N, N·mm, mm, s and cycles. Spellings are in lower case, with no mark between two factors.
_SIZES: dict[str, dict[str, float]] = {
    "number": {"1?": 1.0, "%|per ?cent|pct": 1e-2, "‰|permille": 1e-3, "ppm": 1e-6},
    "stress": {
        "pa|pascals?": 1e-6,
        "hpa|mbar": 1e-4,
        "kpa|kilopascals?": 1e-3,
        "mpa|megapascals?": 1.0,
        "gpa|gigapascals?": 1e3,
        "barg?": 0.1,
        "psig?": _POUND / _INCH**2,
        "ksi|kpsi": 1e3 * _POUND / _INCH**2,
        "mn/m2": 1.0,
        **{f"{force}/?{length}2": a / b**2 for force, length, a, b in _PAIRS},
    },
    "strain": {
        "m/m|mm/mm|in/in|strain|ε": 1.0,
        "mm/m|millistrains?|mε": 1e-3,
        "[uμ](m/?m|in/?in|e|ε|eps|str|strains?)|microstrains?": 1e-6,
    },
    "force": _FORCES,
    "moment": {f"{force}{length}|{length}{force}": a * b for force, length, a, b in _PAIRS},
    "length": _LENGTHS,
    "time": {
        "[uμ]s(ec)?|microseconds?": 1e-6,
        "ms(ec)?|milliseconds?": 1e-3,
        "s|secs?|seconds?": 1.0,
        "min|minutes?": 60.0,
        "h|hrs?|hours?": 3600.0,
        "d|days?": 86400.0,
    },
    "cycles": {"cycles?|cyc": 1.0, "k(ilo)?cycles?": 1e3, "m(ega)?cycles?": 1e6, "reversals?|halfcycles?": 0.5},
    # These have no place in a fatigue load, and are never converted.
    "other": {"°[cf]?|deg(rees?)?[cf]?|[ckgv]|mv(/v)?|volts?|ma|k?hz|rpm|rad|kg|m/s2?|km/h": 1.0},
}
_MEANINGS = [(quantity, size) for quantity, sizes in _SIZES.items() for size in sizes.values()]
_SPELLINGS = [spelling for sizes in _SIZES.values() for spelling in sizes]
_ANY = re.compile("|".join(f"(?P<unit{index}>{spelling})" for index, spelling in enumerate(_SPELLINGS)))
_FACTOR = re.compile(
    r"(?:in )?[x×*]? ?(?:10 ?(?:\^|\*\*) ?(?P<power>[-+]?\d\d?)|(?P<number>\d(?:\.\d+)?e[-+]?\d\d?|10+)"
    r"|(?P<word>thousand|million)s?(?: of)?)(?![\d.,])"
)
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_UNIT_LIKE = re.compile(
    r"[dhkmgtuμµ]a?(pa|si|sf|bar)|psf|psia|atm|torr|mmhg|ton(ne)?s?"
    r"|[^\W\d]{1,4}(/(mm|cm|m|in|ft)|[/_](mm|cm|m|in|ft)\^?[23²³])|(mpa|ksi).{0,2}(√|sqrt).*"
)
_LONGEST = 40


@dataclass(frozen=True)
class Unit:
    """A `size` in MPa, m/m, N, N·mm, mm, s or cycles. A bare factor such as % or 10^3 is of the quantity "number"."""

    quantity: str
    size: float


@lru_cache(maxsize=1024)
def parse_unit(typed: str) -> Unit | None:
    """The meaning of a unit such as "ksi", "kN·m" or "10^3 cycles", or None where it is not understood."""
    if not typed.strip() or len(typed) > _LONGEST:
        return None
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", typed)).replace("\u2212", "-").strip("[](){} ")
    factor = 1.0
    if found := _FACTOR.match(text.lower()):
        factor, text = _size_of(found), text[found.end() :].strip()
    if re.fullmatch(r"[mM]N([ ·⋅*.-]?m)?", text):  # only the letter case tells milli from mega
        factor *= 1e-3 if text[0] == "m" else 1e6
        text = text[1:]
    plain = re.sub(r"[ _]per[ _]", "/", text.lower())
    if re.search(r"-\d", plain):  # N·mm^-2
        plain = re.sub(r"[ ·⋅*.]?(mm|cm|m|in)\^?-2$", r"/\g<1>2", plain)
    known = _ANY.fullmatch(re.sub(r"[ _·⋅*.^–—-]", "", plain))
    if not known or not known.lastgroup or not factor:
        return None
    quantity, size = _MEANINGS[int(known.lastgroup.removeprefix("unit"))]
    return Unit(quantity, factor * size)


def _size_of(factor: re.Match[str]) -> float:
    if factor["word"]:
        return 1e3 if factor["word"] == "thousand" else 1e6
    return float(factor["number"] or f"1e{factor['power']}")


def quantity_of(typed: str) -> str | None:
    unit = parse_unit(typed)
    return unit.quantity if unit else None


def looks_like_unit(typed: str) -> bool:
    """Whether it is a unit, or has the shape of one, as "tsi" and "kg/cm2" have."""
    return parse_unit(typed) is not None or bool(_UNIT_LIKE.fullmatch(typed.strip().lower()))


def conversion(source: str, target: str) -> float | None:
    """What a number in one unit is multiplied by to be in another; None where that is not known."""
    if source.replace(" ", "") == target.replace(" ", ""):
        return 1.0
    first, second = parse_unit(source), parse_unit(target)
    if first is None or second is None or first.quantity != second.quantity or first.quantity == "other":
        return None
    ratio = first.size / second.size
    return 1.0 if math.isclose(ratio, 1) else ratio

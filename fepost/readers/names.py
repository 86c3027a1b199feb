"""What the name of a field or of a component says about it."""

import re
from collections.abc import Sequence
from typing import Literal

Quantity = Literal["stress", "strain"]

_SYMBOLS: dict[Quantity, set[str]] = {
    "stress": {"s", "sig", "sigma", "sigm", "sief", "cauchy", "pk2", "ens"},
    "strain": {"e", "ee", "le", "eps", "epsi", "epsilon", "eel", "epel", "epto"},
}
# A field with one of these in its name is a part, a rate or an estimate of the tensor, and is read only on request.
_DERIVED = re.compile(
    r"error|princ|deviat|mises|tresca|plastic|inelastic|creep|thermal|energy|increment|initial|residual|imag|"
    r"backstress|prestress|eigen|amplitude|stressi\b|\b[pv]stress|"
    r"\b(err|dev|back|rate|old|prev|previous|inc|pre|max|min|range|phase|direction|dir|pl|th|zz|kinematic)\b"
)
# Words that only say where the values stand.
_PLACES = {"avg", "average", "averaged", "nodal", "node", "nodes", "point", "points", "cell", "cells", "element"}
_PLACES |= {"elemental", "elem", "ip", "gauss", "noeu", "elno", "elga", "proj"}
# code_aster's names: the result's name, which says nothing of the quantity, then the quantity and its place.
_ASTER = re.compile(r"(|.{8})([A-Z]{4})_(?:ELNO|ELGA|NOEU|ELEM)")
# What is left of a result's name, such as res_sup, when it says no more than its face or part.
_NO_RESULT = re.compile(r"r|res|resu|s|sig|sigm|peau|face|part", re.IGNORECASE)

_COMPONENT = re.compile(r"(.*?)[\W_]*([xyz]{1,2}|[0-3][_,]?[0-3])[\])]?(?: component)?", re.IGNORECASE | re.DOTALL)
_FACE = re.compile(
    r"[\s_.(-]*(?:(?P<top>top|upper|spos|sup|haut)|(?P<bottom>bottom|bot|lower|sneg|inf|bas)|(?P<middle>middle|mid|moy))"
    r"(?![a-z])\)?",
    re.IGNORECASE,
)


def _words(name: str) -> list[str]:
    if aster := _ASTER.fullmatch(name):
        return [aster[2].lower()]
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def quantity_of(name: str) -> Quantity | None:
    """Whether a field is called a stress or a strain. None if neither, or both."""
    words = _words(name)
    # In "plane_strain_stress" the first two words name the model.
    text = re.sub(r"\bplane (stress|strain) ", "", " ".join(words))
    spelt = [quantity for quantity in _SYMBOLS if quantity in text]
    found = spelt or [quantity for quantity, symbols in _SYMBOLS.items() if symbols.intersection(words)]
    return found[0] if len(found) == 1 else None


def is_derived(name: str) -> bool:
    return bool(_DERIVED.search(" ".join(_words(name))))


def without_place(name: str) -> str:
    """The same text for "sigma" and "sigma_avg": one quantity at different sites."""
    if aster := _ASTER.fullmatch(name):
        return aster[1] + aster[2].replace("SIGM", "SIEF")
    return " ".join(word for word in _words(name) if word not in _PLACES)


def is_second_choice(name: str) -> bool:
    """code_aster's SIEF yields to its SIGM, which is the same stress without the forces of beams and shells."""
    return bool((aster := _ASTER.fullmatch(name)) and aster[2] == "SIEF")


def names_no_result(name: str) -> bool:
    """Whether one of code_aster's fields goes by its own name alone, such as SIGM_ELNO."""
    return bool((aster := _ASTER.fullmatch(name)) and not aster[1])


def split_mark(name: str, marks: re.Pattern[str]) -> tuple[str, str] | None:
    """The name without the last of these marks in it, and the name of the pattern's group that it matches."""
    aster = _ASTER.fullmatch(name)
    text = aster[1].rstrip("_") if aster else name
    found = list(marks.finditer(text))
    if not found:
        return None
    mark = found[-1]
    stem = (text[: mark.start()] + text[mark.end() :]).strip(" _.-")
    if aster:
        result = "" if not stem or _NO_RESULT.fullmatch(stem) else stem.ljust(len(aster[1]), "_")
        stem = result + name[len(aster[1]) :]
    return stem, str(mark.lastgroup)


def split_face(name: str) -> tuple[str, str] | None:
    """Parts "stress_top" or "sup_____SIGM_ELNO" into its stem and "top", "bottom" or "middle"."""
    return split_mark(name, _FACE)


def split_component(name: str) -> tuple[str, str] | None:
    """Parts "stress_xy", "S12" or "Stress xy component" into its stem and its indices."""
    match = _COMPONENT.fullmatch(name.strip())
    return (match[1], re.sub("[_,]", "", match[2].lower())) if match else None


def axes_of(labels: Sequence[str]) -> list[str | None]:
    """Each label as "xx", "zx" and so on, or None. Digits count from 1, or from 0 where any of them is 0."""
    indices = [parts[1] if (parts := split_component(label)) else "" for label in labels]
    to_letters = str.maketrans("012" if "0" in "".join(indices) else "123", "xyz")
    axes = [(each * 2 if len(each) == 1 else each).translate(to_letters) for each in indices]
    return [each if each.isalpha() else None for each in axes]

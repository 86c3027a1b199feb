"""The records of the fields in a saved folder, which may be older than the summary's `output_fields`."""

from collections.abc import Iterable, Mapping
from typing import Literal, get_args

from fepost.model.fields import ColourScale, OutputField

# How the names of the fields in such a folder begin. The other fields are linear, and worse where they are higher.
_RELEASED: dict[str, tuple[ColourScale, Literal["higher", "lower"]]] = {
    "Cs_": ("margin", "higher"),
    "safety_factor_": ("factor", "lower"),
    "life": ("decades", "lower"),
    "damage": ("decades", "higher"),
    "failure_probability": ("decades", "higher"),
    "risk": ("decades", "higher"),
}


def saved_fields(names: Iterable[str], described: Mapping[str, Mapping[str, str]] | None) -> dict[str, OutputField]:
    """A record for each name. `described` is a summary's `output_fields`; a damaged one raises ValueError."""
    if described is None:
        return {name: _released(name) for name in names}
    # An array that the user has added to the file since is shown on a plain scale.
    return {name: _record(name, described.get(name, {"scale": "linear", "worse": "higher"})) for name in names}


def _record(name: str, saved: Mapping[str, str]) -> OutputField:
    scale = next((each for each in get_args(ColourScale) if each == saved["scale"]), None)
    if scale is None or saved["worse"] not in ("higher", "lower"):
        raise ValueError(f"The field {name} has an unknown scale or direction.")
    worse: Literal["higher", "lower"] = "lower" if saved["worse"] == "lower" else "higher"
    return OutputField(name, worse=worse, scale=scale, unit=str(saved.get("unit", "")))


def _released(name: str) -> OutputField:
    for start, (scale, worse) in _RELEASED.items():
        if name.startswith(start):
            return OutputField(name, worse=worse, scale=scale)
    return OutputField(name, worse="higher")

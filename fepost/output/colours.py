"""The colour scale of each field, which the report, the viewer and ParaView share."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost.model.fields import OutputField

SAFE_TO_DANGER = ("#2f68ad", "#6aa5d6", "#b3d2ea", "#f4f2ee", "#f6c0a0", "#df6a4b", "#a3161f")
LOW_TO_HIGH = ("#b3d2ea", "#fbe7a1", "#f7b452", "#e8702f", "#bd2a26", "#6b0a2b")
NOT_ASSESSED = "#9a9a9a"
# Log scales show this many decades from the worst value.
_DECADES = 6


class Scale(NamedTuple):
    """`colours` are spaced evenly from `low` to `high`, on a `log` axis or not. Values beyond take the end's colour."""

    low: float
    high: float
    colours: tuple[str, ...]
    log: bool = False


def scale_for(output: OutputField, values: Floats) -> Scale:
    """Red is always the worse end. A margin has 0 in the middle, and a factor 1."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    match output.scale:
        case "margin":
            scale = Scale(-1.0, 1.0, _margin_colours())
        case "factor":
            scale = Scale(0.5, 2.0, SAFE_TO_DANGER, log=True)
        case "decades" if output.worse == "lower":
            bottom = 10.0 ** math.floor(math.log10(finite[finite > 0].min() if high > 0 else 1.0))
            scale = Scale(bottom, bottom * 10**_DECADES, LOW_TO_HIGH, log=True)
        case "decades":
            top = 10.0 ** math.ceil(math.log10(min(high, 1e6))) if high > 1e-200 else 1.0
            scale = Scale(top / 10**_DECADES, top, LOW_TO_HIGH, log=True)
        case "linear":
            scale = Scale(low, high if high > low else low + 1.0, LOW_TO_HIGH)
    return scale._replace(colours=scale.colours[:: output.sign])


def _margin_colours() -> tuple[str, ...]:
    """The same for every model, from unloaded at −1. Red comes quickly, so that just past the limit shows."""
    margin = np.linspace(-1, 1, 81)
    return _blend(SAFE_TO_DANGER, np.where(margin < 0, 0.5 + margin / 2, 0.5 + 0.5 * np.abs(margin / 0.3) ** 0.4))


def _blend(colours: tuple[str, ...], places: Floats) -> tuple[str, ...]:
    """The colours at these places, from 0 to 1, along a map."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    mixed = [np.interp(places, np.linspace(0, 1, len(colours)), channel).round().astype(int) for channel in channels]
    return tuple(f"#{red:02x}{green:02x}{blue:02x}" for red, green, blue in zip(*mixed, strict=True))


def leading_field(names: Iterable[str], criterion: str | None = None) -> str:
    """The field to show first: the governing criterion's Cs, or the life."""
    present = list(names)
    preferred = (f"Cs_{criterion}", "life_hours", "life")
    return next((name for name in preferred if name in present), present[0])

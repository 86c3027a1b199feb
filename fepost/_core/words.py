"""Numbers as they stand in a sentence."""

import math
from collections.abc import Iterable


def probability_in_words(probability: float, is_upper_bound: bool = False) -> str:
    """A percentage where that is easy to read, and never a rounded 0% or 100%."""
    if probability > 0.999:
        words = "over 99.9%"
    elif probability == 0:  # no model of a real part is that sure
        return "below 1e-12"
    elif probability >= 1e-3:
        words = f"{100 * probability:.3g}%"
    else:
        words = f"{probability:.2g}"
    return f"at most {words}" if is_upper_bound else words


def position_in_words(position: Iterable[float]) -> str:
    coordinates = list(position)
    size = max(map(abs, coordinates))
    return f"({', '.join(f'{0 if abs(x) < 1e-6 * size else x:.4g}' for x in coordinates)})"


def life_in_words(life: float) -> str:
    if life == math.inf:
        return "infinitely many"
    return f"{life:,.0f}" if 100 <= life < 1e7 else f"{life:.3g}"

"""Newman and Raju's equations for a surface crack in a plate, in tension and bending (NASA TM-85793, 1984)."""

import math

from fepost._core.kernel import formula


@formula
def tension_factors(aspect: float, depth: float) -> tuple[float, float]:
    """K/(σ√(πa)) in a wide plate, at the deepest and at the surface point. `aspect` is a/c, and `depth` is a/t."""
    square = depth * depth
    if aspect <= 1:
        second = -0.54 + 0.89 / (0.2 + aspect)
        third = 0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24
        deepest = (1.13 - 0.09 * aspect + square * (second + square * third)) / math.sqrt(1 + 1.464 * aspect**1.65)
        return deepest, deepest * (1.1 + 0.35 * square) * math.sqrt(aspect)
    inverse = 1 / aspect
    both = math.sqrt(inverse) * (1 + 0.04 * inverse) + square * (0.2 - 0.11 * square) * inverse**4
    both /= math.sqrt(1 + 1.464 * inverse**1.65)
    return both * math.sqrt(inverse), both * (1.1 + 0.35 * inverse * square)


@formula
def bending_multipliers(aspect: float, depth: float) -> tuple[float, float]:
    """H, which turns the tension factors into those of bending."""
    ratio = min(aspect, 1 / aspect)
    x = math.sqrt(ratio * math.sqrt(ratio))
    if aspect <= 1:
        deepest = -1.22 - 0.12 * ratio + depth * (0.55 - 1.05 * x + 0.47 * x * x)
        return 1 + depth * deepest, 1 - depth * (0.34 + 0.11 * ratio)
    deepest = -2.11 + 0.77 * ratio + depth * (0.55 - 0.72 * x + 0.14 * x * x)
    return 1 + depth * deepest, 1 + depth * (-0.04 - 0.41 * ratio + depth * (0.55 - 1.93 * x + 1.38 * x * x))


@formula
def width_factor(length: float, depth: float) -> float:
    """`length` is the crack's whole length over the plate's whole width."""
    return 1 / math.sqrt(max(math.cos(0.5 * math.pi * min(length * math.sqrt(depth), 1.0)), 1e-6))

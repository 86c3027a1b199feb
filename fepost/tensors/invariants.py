"""Invariants and principal values of a tensor in a kernel."""

import math

import numpy as np

from fepost._core.kernel import formula
from fepost.tensors.algebra import Tensor, trace

# cos(⅔·acos s) for s from 0 to 1, in powers of 2s − 1. It is within 1e-12.
_COSINE = (
    np.polynomial.Chebyshev.interpolate(lambda u: np.cos(2 / 3 * np.arccos((u + 1) / 2)), 13)
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .copy()
)


@formula
def second_invariant(a: Tensor) -> float:
    """J2, of the deviator."""
    return ((a[0] - a[1]) ** 2 + (a[1] - a[2]) ** 2 + (a[2] - a[0]) ** 2) / 6 + a[3] ** 2 + a[4] ** 2 + a[5] ** 2


@formula
def von_mises(a: Tensor) -> float:
    return math.sqrt(3 * second_invariant(a))


@formula
def _third_of_angle(cosine: float) -> float:
    """cos(acos(cosine)/3), in a form that vectorises."""
    u, value = 2 * math.sqrt(min(max(0.5 + 0.5 * cosine, 0.0), 1.0)) - 1, 0.0
    for index in range(14):
        value = value * u + _COSINE[index]
    return value


@formula
def extreme_principals(a: Tensor) -> tuple[float, float]:
    """The lowest and the highest principal value, from J2, J3 and the Lode angle."""
    p = trace(a) / 3
    x, y, z = a[0] - p, a[1] - p, a[2] - p
    radius = math.sqrt(second_invariant(a) / 3)
    determinant = x * y * z + 2 * a[3] * a[4] * a[5] - x * a[4] ** 2 - y * a[5] ** 2 - z * a[3] ** 2
    cosine = determinant / (2 * radius * radius * radius + 1e-200)
    return p - 2 * radius * _third_of_angle(-cosine), p + 2 * radius * _third_of_angle(cosine)

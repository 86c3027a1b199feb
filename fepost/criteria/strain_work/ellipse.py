"""The spread and the strain work of loads at one frequency, in closed form.

The stress is then M + P·cos ωt + Q·sin ωt. An *ellipse* is an array (3, 6, points) of M, P and Q.
"""

import math

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import formula, kernel
from fepost.criteria.series import Series
from fepost.criteria.strain_work.frame import frame_at
from fepost.tensors.algebra import ZERO, added, in_frame, inner, product, put_tensor, square, tensor_at, trace


def _long_axis_shares() -> Floats:
    """The mean of cos²ωt along an ellipse's arc, against its short axis over its long one."""
    points, weights = np.polynomial.legendre.leggauss(48)
    angle, ratio = (points + 1) * np.pi / 4, np.linspace(0, 1, 1025)[:, None]
    arc = np.hypot(np.sin(angle), ratio * np.cos(angle)) * weights
    return (arc * np.cos(angle) ** 2).sum(axis=1) / arc.sum(axis=1)


_SHARES = _long_axis_shares()
# acos(x)/√(1 − x) for x from 0 to 1, in powers of 2x − 1. It is within 1e-12.
_ARC = np.polynomial.Chebyshev.interpolate(lambda u: np.arccos((u + 1) / 2) / np.sqrt((1 - u) / 2), 13)
_ARC_POWERS = _ARC.convert(kind=np.polynomial.Polynomial).coef[::-1].copy()
# Less work than this share of the static stress's own is rounding.
_ROUNDING = 1e-13


def ellipse_of(series: Series, waves: Floats) -> Floats:
    """`waves` (3, cases) holds each load's mean and its parts along cos ωt and sin ωt."""
    ellipse = np.empty((3, 6, len(series.values)))
    _combine(series.values, waves, ellipse)
    return ellipse


@kernel
def _combine(values: Floats, waves: Floats, ellipse: Floats) -> None:
    for point in range(len(values)):
        for component in range(6):
            mean = cosine = sine = 0.0
            for case in range(waves.shape[1]):
                value = values[point, component, case]
                mean, cosine, sine = (
                    mean + value * waves[0, case],
                    cosine + value * waves[1, case],
                    sine + value * waves[2, case],
                )
            ellipse[0, component, point], ellipse[1, component, point], ellipse[2, component, point] = (
                mean,
                cosine,
                sine,
            )


@kernel
def ellipse_spread(ellipse: Floats) -> Floats:
    """As the spread of `mean_and_spread`. The mean is M."""
    spread = np.empty((6, ellipse.shape[2]))
    cosines, sines = ellipse[1], ellipse[2]
    for point in range(ellipse.shape[2]):
        p, q = tensor_at(cosines, point), tensor_at(sines, point)
        pp, qq, pq = inner(p, p), inner(q, q), inner(p, q)
        gap = math.sqrt((pp - qq) ** 2 + 4 * pq**2)
        place = math.sqrt(max(pp + qq - gap, 0.0) / (pp + qq + gap + 1e-300)) * (len(_SHARES) - 1.0000001)
        index = int(place)
        lean = (_SHARES[index] + (place - index) * (_SHARES[index + 1] - _SHARES[index]) - 0.5) / (gap + 1e-150)
        own = added(added(ZERO, 0.5 + lean * (pp - qq), square(p)), 0.5 - lean * (pp - qq), square(q))
        own = added(own, 4 * lean * pq, product(p, q))
        put_tensor(spread, point, added(ZERO, 1 / trace(own) if trace(own) > 1e-300 else 0.0, own))
    return spread


def ellipse_work(
    ellipse: Floats, constant: Floats, frames: Floats, owners: Integers, modulus: float, poisson: float
) -> Floats:
    """As `elastic_work`."""
    count = ellipse.shape[2]
    if len(owners) > count:
        ellipse, constant = ellipse.take(owners, axis=2), constant.take(owners, axis=1)
    work = _work(ellipse, constant, frames, float(poisson)) / modulus
    np.maximum.at(work[0], owners[count:], work[0, count:].copy())
    return np.ascontiguousarray(work[:, :count])


@formula
def _arccos(x: float) -> float:
    size, value = min(abs(x), 1.0), 0.0
    for index in range(14):
        value = value * (2 * size - 1) + _ARC_POWERS[index]
    value *= math.sqrt(1 - size)
    return value if x >= 0 else math.pi - value


@formula
def _primitive(mean: float, a: float, b: float, cosine: float, sine: float) -> float:
    """∫(mean + a·cos φ + b·sin φ)·|sin φ| dφ from 0, for φ between ±π."""
    odd = math.copysign(1.0, sine) * (mean * (1 - cosine) + 0.5 * a * sine * sine)
    return odd + 0.5 * b * (_arccos(cosine) - abs(sine) * cosine)


@formula
def _normal_work(mean: float, p: float, q: float, strain_p: float, strain_q: float) -> float:
    """∮|σ||dε| of one component. With ε = εa·cos φ, it is the integral of σ, less twice that where σ is negative."""
    strain, size, mean = math.sqrt(strain_p**2 + strain_q**2), math.sqrt(p * p + q * q), abs(mean)
    inverse = 1 / (strain * size + 1e-300)
    x, y = (p * strain_p + q * strain_q) * inverse, (q * strain_p - p * strain_q) * inverse
    along = -min(mean * strain * inverse, 1.0)
    across = math.sqrt(1 - along * along)
    from_cosine, from_sine = x * along - y * across, y * along + x * across
    to_cosine, to_sine = x * along + y * across, y * along - x * across
    negative = _primitive(mean, size * x, size * y, to_cosine, to_sine) - _primitive(
        mean, size * x, size * y, from_cosine, from_sine
    )
    passes_pi = (math.copysign(1.0, from_sine) > 0) & (math.copysign(1.0, to_sine) < 0)
    negative += 4 * mean if passes_pi else 0.0
    return strain * (4 * mean - 2 * (negative if mean < size else 0.0))


@formula
def _own_work(mean: float, p: float, q: float) -> float:
    """∮|σ||dσ|."""
    size = math.sqrt(p * p + q * q)
    return (mean + size) * abs(mean + size) - (mean - size) * abs(mean - size)


@kernel
def _work(ellipse: Floats, constant: Floats, frames: Floats, poisson: float) -> Floats:
    count = ellipse.shape[2]
    work, means, cosines, sines = np.empty((2, count)), ellipse[0], ellipse[1], ellipse[2]
    total, spherical = work[0], work[1]
    for i in range(count):
        frame = frame_at(frames, i)
        m = in_frame(added(tensor_at(means, i), 1.0, tensor_at(constant, i)), frame)
        p, q = in_frame(tensor_at(cosines, i), frame), in_frame(tensor_at(sines, i), frame)
        lateral_p, lateral_q = poisson / (1 + poisson) * trace(p), poisson / (1 + poisson) * trace(q)
        both = (
            _normal_work(m[0], p[0], q[0], p[0] - lateral_p, q[0] - lateral_q)
            + _normal_work(m[1], p[1], q[1], p[1] - lateral_p, q[1] - lateral_q)
            + _normal_work(m[2], p[2], q[2], p[2] - lateral_p, q[2] - lateral_q)
            + 2 * (_own_work(m[3], p[3], q[3]) + _own_work(m[4], p[4], q[4]) + _own_work(m[5], p[5], q[5]))
        )
        moves = 1.0 if both > _ROUNDING * inner(m, m) else 0.0
        total[i] = moves * 0.5 * (1 + poisson) * both
        spherical[i] = moves * (1 - 2 * poisson) / 6 * _own_work(trace(m), trace(p), trace(q))
    return work

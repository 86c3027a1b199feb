"""The strain work given in a cycle, Σ ∮⟨σij·dεij⟩, integrated exactly on straight segments.

With ⟨x⟩ = (|x| + x)/2, a segment gives half of |Δε|·mean|σ| + Δε·mean σ. Under Hooke's law the second terms add up to
nothing round a closed cycle.
"""

import math

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import formula, kernel, routine
from fepost.criteria.series import Series
from fepost.criteria.strain_work.frame import frame_at
from fepost.tensors.algebra import Frame, Tensor, added, in_frame, inner, put_tensor, tensor_at, tensor_of, trace
from fepost.tensors.superposition import superpose

# Less work than this share of |σ|·|ε| for each instant is rounding, which would give a static point a random dT.
_ROUNDING = 1e-15


def elastic_work(stress: Series, frames: Floats, owners: Integers, modulus: float, poisson: float) -> Floats:
    """W_g and its spherical part, (2, points), under Hooke's law. A point's frame with most work counts."""
    work = np.zeros((2, len(stress.values)))
    half = None if stress.constant.any() else stress.mirrored_half()
    if half is not None:
        stress = stress._replace(weights=half)
    _elastic_work(*stress, frames, owners, float(poisson), *_scratch(stress), work)
    return work * ((1 if half is None else 2) / modulus)


def given_work(stress: Series, strain: Series, frames: Floats, owners: Integers) -> Floats:
    """As `elastic_work`, with a strain history of the same instants."""
    work = np.zeros((2, len(stress.values)))
    _given_work((*stress, *_scratch(stress)), (*strain, *_scratch(strain)), frames, owners, work)
    return work


def _scratch(series: Series) -> tuple[Floats, Floats]:
    return np.empty((6, len(series.weights))), np.empty((6, series.instants + 1))


@routine
def _turn(values: Floats, point: int, frame: Frame, rows: Floats) -> None:
    for t in range(rows.shape[1]):
        put_tensor(rows, t, in_frame(tensor_of(values, point, t), frame))


@formula
def _trace_history(values: Floats, weights: Floats, point: int, frame: Frame, cases: Floats, history: Floats) -> None:
    """The varying part in this frame."""
    if weights.shape[0]:
        _turn(values, point, frame, cases)
        superpose(cases, weights, 0, history)
    else:
        _turn(values, point, frame, history)


@formula
def _twice_mean_size(a: float, b: float) -> float:
    """Twice the mean of |σ| as it goes from a to b. Crossing zero cuts a corner off the trapezium."""
    span = abs(a) + abs(b)
    return span + 2.0 * min(a * b, 0.0) / (span + 1e-300)


@formula
def _size(a: Tensor) -> float:
    return math.sqrt(inner(a, a))


@formula
def _swing(a: float, b: float) -> float:
    """Twice ∫|σ||dσ| from a to b."""
    return abs(b * abs(b) - a * abs(a))


@routine
def _hooke_cycle(history: Floats, constant: Tensor, poisson: float) -> tuple[float, float]:
    normal = shear = spherical = 0.0
    for t in range(history.shape[1] - 1):
        a, b = added(tensor_at(history, t), 1.0, constant), added(tensor_at(history, t + 1), 1.0, constant)
        lateral = poisson / (1.0 + poisson) * (trace(b) - trace(a))
        normal += (
            abs(b[0] - a[0] - lateral) * _twice_mean_size(a[0], b[0])
            + abs(b[1] - a[1] - lateral) * _twice_mean_size(a[1], b[1])
            + abs(b[2] - a[2] - lateral) * _twice_mean_size(a[2], b[2])
        )
        shear += _swing(a[3], b[3]) + _swing(a[4], b[4]) + _swing(a[5], b[5])
        spherical += _swing(trace(a), trace(b))
    if normal + shear <= _ROUNDING * history.shape[1] * _size(added(tensor_at(history, 0), 1.0, constant)) ** 2:
        return 0.0, 0.0
    return 0.25 * (1.0 + poisson) * (normal + 2.0 * shear), (1.0 - 2.0 * poisson) / 12.0 * spherical


@kernel
def _elastic_work(
    values: Floats,
    weights: Floats,
    constant: Floats,
    frames: Floats,
    owners: Integers,
    poisson: float,
    cases: Floats,
    history: Floats,
    work: Floats,
) -> None:
    for i in range(len(owners)):
        point, frame = owners[i], frame_at(frames, i)
        _trace_history(values, weights, point, frame, cases, history)
        total, work[1, point] = _hooke_cycle(history, in_frame(tensor_at(constant, point), frame), poisson)
        if not total <= work[0, point]:
            work[0, point] = total


@formula
def _given(a: float, b: float, strain_step: float) -> float:
    return 0.25 * (abs(strain_step) * _twice_mean_size(a, b) + strain_step * (a + b))


@kernel
def _given_work(
    stress: tuple[Floats, ...], strain: tuple[Floats, ...], frames: Floats, owners: Integers, work: Floats
) -> None:
    values, weights, constant, cases, history = stress
    strain_values, strain_weights, _, strain_cases, strains = strain
    for i in range(len(owners)):
        point, frame = owners[i], frame_at(frames, i)
        _trace_history(values, weights, point, frame, cases, history)
        _trace_history(strain_values, strain_weights, point, frame, strain_cases, strains)
        held = in_frame(tensor_at(constant, point), frame)
        total = spherical = 0.0
        for t in range(history.shape[1] - 1):
            a, b = added(tensor_at(history, t), 1.0, held), added(tensor_at(history, t + 1), 1.0, held)
            step = added(tensor_at(strains, t + 1), -1.0, tensor_at(strains, t))
            for c in range(6):
                total += _given(a[c], b[c], step[c]) * (1.0 if c < 3 else 2.0)
            spherical += _given(trace(a), trace(b), trace(step))
        start = _size(added(tensor_at(history, 0), 1.0, held)) * _size(tensor_at(strains, 0))
        if total <= _ROUNDING * history.shape[1] * start:
            continue
        work[1, point] = spherical / 3.0
        if not total <= work[0, point]:
            work[0, point] = total

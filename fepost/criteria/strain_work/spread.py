"""The mean σ̄ of a path along its arc length s, and its spread ∫(σ − σ̄)² ds, both exact on straight segments."""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, kernel, routine
from fepost.criteria.series import Series
from fepost.tensors.algebra import ZERO, Tensor, added, inner, product, put_tensor, square, tensor_at, tensor_of, trace
from fepost.tensors.superposition import superpose

# Up to here, sums over the pairs of cases cost less than sums over the components.
_FEW_CASES = 5


def mean_and_spread(series: Series) -> tuple[Floats, Floats]:
    """Both (6, points). The mean leaves out the constant part. The spread's trace is 1, or 0 at a static point."""
    values, weights, _ = series
    mean, spread = np.empty((6, len(values))), np.empty((6, len(values)))
    if 0 < len(weights) <= _FEW_CASES:
        half = series.mirrored_half()
        _from_cases(values, weights if half is None else half, half is not None, mean, spread)
    else:
        _from_instants(values, weights, np.empty((6, series.instants + 1)), mean, spread)
    return mean, spread


@formula
def _normalised(spread: Tensor) -> Tensor:
    size = trace(spread)
    return added(ZERO, 1.0 / size if size > 1e-300 else 0.0, spread)


@routine
def _along_path(history: Floats) -> tuple[Tensor, Tensor]:
    start = tensor_at(history, 0)
    total, first, second = 0.0, ZERO, ZERO
    for t in range(history.shape[1] - 1):
        a = tensor_at(history, t)
        step = added(tensor_at(history, t + 1), -1.0, a)
        middle = added(added(a, -1.0, start), 0.5, step)
        step_squared = square(step)
        length = math.sqrt(trace(step_squared))
        total += length
        first = added(first, length, middle)
        second = added(second, length, added(square(middle), 1.0 / 12.0, step_squared))
    offset = added(ZERO, 1.0 / total if total > 0.0 else 0.0, first)
    return added(start, 1.0, offset), _normalised(added(second, -total, square(offset)))


@kernel
def _from_instants(values: Floats, weights: Floats, history: Floats, mean: Floats, spread: Floats) -> None:
    for point in range(values.shape[0]):
        if weights.shape[0]:
            superpose(values[point], weights, 0, history)
        own_mean, own_spread = _along_path(history if weights.shape[0] else values[point])
        put_tensor(mean, point, own_mean)
        put_tensor(spread, point, own_spread)


@kernel
def _from_cases(values: Floats, weights: Floats, mirrored: bool, mean: Floats, spread: Floats) -> None:
    """Take the moments of the weights along the path, and only then bring in the cases.

    If `mirrored`, the weights are half of a cycle whose mean is zero.
    """
    count, segments = weights.shape[0], weights.shape[1] - 1
    steps, middles = np.empty((count, segments)), np.empty((count, segments))
    for k in range(count):
        for t in range(segments):
            steps[k, t] = weights[k, t + 1] - weights[k, t]
            middles[k, t] = weights[k, t] - (0.0 if mirrored else weights[k, 0]) + 0.5 * steps[k, t]
    lengths, offsets = np.empty(segments), np.zeros(count)
    for point in range(values.shape[0]):
        for t in range(segments):
            lengths[t] = 0.0
        for k in range(count):
            for j in range(k + 1):
                gram = inner(tensor_of(values, point, k), tensor_of(values, point, j)) * (1.0 if j == k else 2.0)
                for t in range(segments):
                    lengths[t] += gram * steps[k, t] * steps[j, t]
        total = 0.0
        for t in range(segments):
            lengths[t] = math.sqrt(abs(lengths[t]))
            total += lengths[t]
        own_mean, own_spread = ZERO, ZERO
        for k in range(count):
            if not mirrored:
                moment = 0.0
                for t in range(segments):
                    moment += lengths[t] * middles[k, t]
                offsets[k] = moment / total if total > 0.0 else 0.0
                own_mean = added(own_mean, weights[k, 0] + offsets[k], tensor_of(values, point, k))
            for j in range(k + 1):
                moment = 0.0
                for t in range(segments):
                    moment += lengths[t] * (middles[k, t] * middles[j, t] + steps[k, t] * steps[j, t] * (1.0 / 12.0))
                moment = (moment - total * offsets[k] * offsets[j]) * (1.0 if j == k else 2.0)
                own_spread = added(
                    own_spread, moment, product(tensor_of(values, point, k), tensor_of(values, point, j))
                )
        put_tensor(mean, point, own_mean)
        put_tensor(spread, point, _normalised(own_spread))

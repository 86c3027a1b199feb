"""The principal frame of a cycle: axes that turn with the material.

They are the eigenvectors of the path's spread. Axes that it leaves free are settled by the mean stress, and then by
the instants that lie farthest from the mean. Several of those may tie, so a point may have several frames.
"""

import math

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import formula, kernel, routine
from fepost.criteria.series import Series
from fepost.tensors.algebra import (
    GLOBAL_AXES,
    SWEEPS,
    Frame,
    Tensor,
    added,
    cycled,
    in_frame,
    inner,
    put_tensor,
    tensor_at,
    trace,
    turn_about_z,
)
from fepost.tensors.superposition import superpose

# How many axes are still free to turn. Where two are, they are the first two.
_SETTLED, _PLANE, _SPACE = 0, 2, 3
# Stresses that differ by less than this share of the path's size are equal: float32 input is no finer.
_EQUAL = 1e-6
# Eigenvalues of the spread are squares, so this is an amplitude of 1e-4 of the main one: the noise of a text file.
_NO_SPREAD = 1e-8


def principal_frames(series: Series, mean: Floats, spread: Floats) -> tuple[Floats, Integers]:
    """The frames (9, n), and the point that each belongs to. The first frames are one for each point, in order."""
    count = spread.shape[1]
    frames, owners = global_frames(count)
    tied = np.flatnonzero(_diagonalise_all(spread, frames))
    if not len(tied):
        return frames, owners
    more_frames, more_owners = _settle_all(*series, mean, spread, tied, series.instants, frames)
    return np.concatenate([frames, more_frames], axis=1), np.concatenate([owners, more_owners])


def global_frames(count: int) -> tuple[Floats, Integers]:
    """As `principal_frames`, for the model's own axes."""
    frames = np.zeros((9, count))
    frames[::4] = 1.0
    return frames, np.arange(count)


@formula
def frame_at(frames: Floats, i: int) -> Frame:
    f = frames
    return (f[0, i], f[1, i], f[2, i]), (f[3, i], f[4, i], f[5, i]), (f[6, i], f[7, i], f[8, i])


@formula
def _put_frame(frames: Floats, i: int, frame: Frame) -> None:
    f = frames
    (f[0, i], f[1, i], f[2, i]), (f[3, i], f[4, i], f[5, i]), (f[6, i], f[7, i], f[8, i]) = frame


@formula
def _same(a: float, b: float, relative: float, absolute: float) -> bool:
    return abs(a - b) <= relative * (a + b) + absolute


@kernel
def _diagonalise_all(tensors: Floats, frames: Floats) -> np.ndarray:
    """Jacobi's method on all points at once, in place. Says where eigenvalues tie."""
    for _ in range(3 * SWEEPS):
        for i in range(tensors.shape[1]):
            a, frame = turn_about_z(tensor_at(tensors, i), frame_at(frames, i))
            a, frame = cycled(a, frame)
            put_tensor(tensors, i, a)
            _put_frame(frames, i, frame)
    tied = np.empty(tensors.shape[1], np.bool_)
    for i in range(tensors.shape[1]):
        x, y, z = tensors[0, i], tensors[1, i], tensors[2, i]
        tied[i] = _same(x, y, _EQUAL, _NO_SPREAD) | _same(y, z, _EQUAL, _NO_SPREAD) | _same(z, x, _EQUAL, _NO_SPREAD)
    return tied


@routine
def _freedom(a: Tensor, frame: Frame, relative: float, absolute: float) -> tuple[Frame, int]:
    """What a tensor that is diagonal in this frame leaves free."""
    ties, tied_first = 0, frame
    for _ in range(3):
        if _same(a[0], a[1], relative, absolute):
            ties, tied_first = ties + 1, frame
        a, frame = cycled(a, frame)
    return tied_first, _SETTLED if ties == 0 else _PLANE if ties == 1 else _SPACE


@routine
def _settle(tensor: Tensor, frame: Frame, free: int, noise: float) -> tuple[Frame, int]:
    """Turn the free axes to the tensor's principal ones, and say what is still free."""
    if free == _SETTLED:
        return frame, free
    a = in_frame(tensor, frame)
    for _ in range(3 * SWEEPS if free == _SPACE else 1):
        a, frame = turn_about_z(a, frame)
        if free == _SPACE:
            a, frame = cycled(a, frame)
    if free == _SPACE:
        return _freedom(a, frame, 0.0, noise)
    if abs(a[0] - a[1]) > noise:
        return frame, _SETTLED
    # The tensor is round in the plane, but its shear across the plane may still point somewhere.
    across = (a[5] * a[5], a[4] * a[4], 0.0, a[4] * a[5], 0.0, 0.0)
    if trace(across) > noise * noise:
        return turn_about_z(across, frame)[1], _SETTLED
    return frame, _PLANE


@routine
def _score(path: Floats, frame: Frame, free: int, noise: float, scores: Floats) -> float:
    """Rate how firmly each instant would settle the free axes. Returns the score that ties with the best.

    Each score is convex along a segment, so an instant added there never wins. With nothing to go by, none ties.
    """
    for across in (False, True):
        best = 0.0
        for t in range(len(scores)):
            a = in_frame(tensor_at(path, t), frame)
            if free == _SPACE:
                scores[t] = inner(a, a) - trace(a) ** 2 / 3.0
            else:
                scores[t] = a[4] * a[4] + a[5] * a[5] if across else (a[0] - a[1]) ** 2 + 4.0 * a[3] * a[3]
            best = max(best, scores[t])
        if best > 4.0 * noise * noise:
            return best * (1.0 - _EQUAL)
    return math.inf


@formula
def _same_axes(a: Frame, b: Frame) -> bool:
    """Whether two frames differ only in the order and the signs of their axes."""
    for u in (a[0], a[1]):
        x = abs(u[0] * b[0][0] + u[1] * b[0][1] + u[2] * b[0][2])
        y = abs(u[0] * b[1][0] + u[1] * b[1][1] + u[2] * b[1][2])
        z = abs(u[0] * b[2][0] + u[1] * b[2][1] + u[2] * b[2][2])
        if x + y + z > 1.0 + 1e-10:
            return False
    return True


@kernel
def _settle_all(
    values: Floats,
    weights: Floats,
    constant: Floats,
    mean: Floats,
    spread: Floats,
    tied: Integers,
    instants: int,
    frames: Floats,
) -> tuple[Floats, Integers]:
    """Put each tied point's first frame in `frames`, and return the others with their points."""
    path, scores, inner_scores = np.empty((6, instants)), np.empty(instants), np.empty(instants)
    others = [(0, GLOBAL_AXES) for _ in range(0)]
    for point in tied:
        frame, free = _freedom(tensor_at(spread, point), frame_at(frames, point), _EQUAL, _NO_SPREAD)
        if weights.shape[0]:
            superpose(values[point], weights, 0, path)
        own_mean = added(tensor_at(mean, point), 1.0, tensor_at(constant, point))
        size = 0.0
        for i in range(6):
            for t in range(instants):
                path[i, t] = (path[i, t] if weights.shape[0] else values[point, i, t]) - mean[i, point]
                size += path[i, t] ** 2 * (1.0 if i < 3 else 2.0)
        noise = _EQUAL * math.sqrt(size / instants + inner(own_mean, own_mean))
        frame, free = _settle(own_mean, frame, free, noise)
        _put_frame(frames, point, frame)
        if free == _SETTLED:
            continue
        least = _score(path, frame, free, noise, scores)
        found, last = False, frame
        for t in range(instants):
            if scores[t] < least:
                continue
            outer, still_free = _settle(tensor_at(path, t), frame, free, noise)
            # A uniaxial instant fixes one axis only, and leaves a plane to the other instants.
            inner_least = _score(path, outer, still_free, noise, inner_scores) if still_free == _PLANE else math.inf
            for u in range(instants if inner_least < math.inf else 1):
                candidate = outer
                if inner_least < math.inf:
                    if inner_scores[u] < inner_least:
                        continue
                    candidate = _settle(tensor_at(path, u), outer, still_free, noise)[0]
                if not found:
                    _put_frame(frames, point, candidate)
                elif not _same_axes(candidate, last):
                    others.append((point, candidate))
                found, last = True, candidate
    more_frames, more_owners = np.empty((9, len(others))), np.empty(len(others), np.int64)
    for i in range(len(others)):
        more_owners[i] = others[i][0]
        _put_frame(more_frames, i, others[i][1])
    return more_frames, more_owners

"""The smallest ball round a path, by a dual active-set method (Goldfarb and Idnani 1983) in five dimensions.

The centre is a mean, with positive weights, of at most six instants that lie on the ball: its support. The instant
farthest outside gains weight until it is on the ball too, and any whose weight falls to zero on the way leaves.
An instant in the plane of the support (circles, lines, repeats) needs no special case: it cannot move the centre,
so it takes another's place.
"""

import math

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, routine
from fepost.tensors.deviators import Vector, at, dot, farthest, minus, moved, put, squared_distance

# Rows of the scratch array, which has a column for each instant of the support and one for the newcomer:
# the instant, its direction out of the plane of those before it, 1/|direction|², its weight,
# and the direction as a combination of the instants.
_DIRECTION, _INVERSE, _WEIGHT, _COMBINATION = 5, 10, 11, 12
BALL_SCRATCH = (19, 7)
_ON_THE_BALL = 1.0 + 1e-13
_MOST_PIVOTS = 200


@formula
def _direction(support: Floats, j: int) -> Vector:
    s, d = support, _DIRECTION
    return s[d, j], s[d + 1, j], s[d + 2, j], s[d + 3, j], s[d + 4, j]


@formula
def _orthogonalise(support: Floats, k: int) -> float:
    """Find the direction from the plane of the first `k` instants to instant `k`, and return its squared length."""
    z = minus(at(support, k), at(support, 0))
    for i in range(7):
        support[_COMBINATION + i, k] = 0.0
    support[_COMBINATION, k] = -1.0
    support[_COMBINATION + k, k] = 1.0
    for j in range(1, k):
        earlier = _direction(support, j)
        share = dot(z, earlier) * support[_INVERSE, j]
        z = moved(z, -share, earlier)
        for i in range(6):
            support[_COMBINATION + i, k] -= share * support[_COMBINATION + i, j]
    for i in range(5):
        support[_DIRECTION + i, k] = z[i]
    length = dot(z, z) if k < 6 else 0.0  # six instants span the space: what is left is rounding
    support[_INVERSE, k] = 1.0 / length if length > 0.0 else 0.0
    return length


@routine
def smallest_ball(path: Floats, first: int, second: int, support: Floats) -> tuple[Vector, float]:
    """The centre and radius, starting from the ball on a long chord. The ball always holds the whole path."""
    a, b = at(path, first), at(path, second)
    centre = moved(a, 0.5, minus(b, a))
    put(support, 0, a)
    put(support, 1, b)
    support[_WEIGHT, 0] = support[_WEIGHT, 1] = 0.5
    size = 2
    ready = 1  # columns whose direction is up to date
    for _ in range(_MOST_PIVOTS):
        newcomer = at(path, farthest(path, centre))
        reach = squared_distance(newcomer, centre)
        radius = 0.0
        for i in range(size):
            radius = max(radius, squared_distance(at(support, i), centre))
        if reach <= radius * _ON_THE_BALL:
            return centre, math.sqrt(max(reach, radius))
        excess = reach - radius
        put(support, size, newcomer)
        support[_WEIGHT, size] = 0.0
        while True:
            length = 0.0
            for k in range(ready, size + 1):
                length = _orthogonalise(support, k)
            step = 0.5 * excess / length if length > 0.0 else math.inf
            leaver = -1
            for i in range(size):
                loss = -support[_COMBINATION + i, size]
                if loss > 0.0 and support[_WEIGHT, i] < step * loss:
                    step, leaver = support[_WEIGHT, i] / loss, i
            centre = moved(centre, step, _direction(support, size))
            for i in range(size + 1):
                support[_WEIGHT, i] = max(0.0, support[_WEIGHT, i] + step * support[_COMBINATION + i, size])
            if leaver < 0:
                size += 1
                ready = size
                break
            excess = max(0.0, excess - 2.0 * step * length)
            for i in range(leaver, size):
                put(support, i, at(support, i + 1))
                support[_WEIGHT, i] = support[_WEIGHT, i + 1]
            size -= 1
            ready = max(leaver, 1)
    return centre, math.sqrt(squared_distance(at(path, farthest(path, centre)), centre))

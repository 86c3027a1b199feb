"""Chooses where to sample, so that one set of samples serves probabilities from 1 down to the far tail."""

import math

import numpy as np
from scipy import special

from fepost._core.arrays import Floats
from fepost.reliability.importance import Bell

# An aimed bell is long, and so covers sites whose failure lies anywhere from 0 to 7 deviations away.
_DISTANCE, _ALONG, _ACROSS = 2.8, 1.9, 1.15
# A wide bell sees failure in any direction, and a plain one bounds the weights.
_WIDE, _WIDE_SHARE, _PLAIN_SHARE = 3.0, 0.15, 0.1
_MOST_DIRECTIONS = 6
_ALIKE = 0.97
SMALLEST_PROBABILITY = 1e-12


def distinct_directions(gradients: Floats) -> list[Floats]:
    """Unit vectors that stand for these rows: the first, and then each time the one that is served worst."""
    lengths = np.linalg.norm(gradients, axis=1)
    units = gradients[lengths > 0] / lengths[lengths > 0, None]
    chosen = list(units[:1])
    while 0 < len(chosen) < _MOST_DIRECTIONS:
        nearness = (units @ np.transpose(chosen)).max(axis=1)
        if nearness.min() > _ALIKE:
            break
        chosen.append(units[nearness.argmin()])
    return chosen


def bells_for(directions: list[Floats], columns: slice) -> list[Bell]:
    """The mixture for some of the variables, which must be one or more."""
    any_way = np.eye(1, columns.stop - columns.start)[0]
    bells = [Bell(_PLAIN_SHARE, any_way, 0.0), Bell(_WIDE_SHARE, any_way, 0.0, _WIDE, _WIDE)]
    share = (1 - _PLAIN_SHARE - _WIDE_SHARE) / max(len(directions), 1)
    for direction in directions:
        size = float(np.linalg.norm(direction[columns]))
        along = math.sqrt(_ACROSS**2 + (_ALONG**2 - _ACROSS**2) * size**2)
        bells.append(Bell(share, direction[columns] / size if size else any_way, _DISTANCE * size, along, _ACROSS))
    return bells


def unseen_bound(draws: Floats) -> Floats:
    """The 95% upper bound on a probability after these many draws without a failure.

    A flat limit state any nearer would have been crossed by a draw from the wide bell.
    """
    distance = -_WIDE * special.ndtri(np.minimum(3 / (_WIDE_SHARE * draws), 0.5))
    return np.maximum(special.ndtr(-distance), SMALLEST_PROBABILITY)

"""Climbs from a few planes to the nearest peaks of a function of the normal, by Newton's method on the sphere.

Each climber has eight lanes of a batch: its own plane, and a ring of seven round it that gives the slope and curvature.
"""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, routine
from fepost.criteria.planes.lanes import LANES, VALUE, X, Y, Z, axes_across, normal_at
from fepost.tensors.algebra import Axis

_RING = 7
CLIMBERS = LANES // (_RING + 1)
# Columns of a climber: its normal, the best normal that it has seen with its value, and its ring's radius in radians.
# A radius of 0 has finished.
PLACE, BEST, HEIGHT, RADIUS, CLIMBER_SIZE = 0, 3, 6, 7, 8
WIDEST_RING = 0.08
_ANGLES = 2 * np.pi * np.arange(_RING) / _RING
_COS, _SIN = np.append(0, np.cos(_ANGLES)), np.append(0, np.sin(_ANGLES))
_COS_2, _SIN_2 = _COS**2 - _SIN**2, 2 * _COS * _SIN
# The longest step, in radii of the ring.
_TRUST = 2.5


@formula
def axis_at(climbers: Floats, climber: int, column: int) -> Axis:
    return climbers[climber, column], climbers[climber, column + 1], climbers[climber, column + 2]


@formula
def put_axis(climbers: Floats, climber: int, column: int, axis: Axis) -> None:
    climbers[climber, column], climbers[climber, column + 1], climbers[climber, column + 2] = axis


@formula
def _moved(normal: Axis, u: Axis, v: Axis, a: float, b: float) -> Axis:
    shrink = 1 / math.sqrt(1 + a * a + b * b)
    x, y, z = normal[0] + a * u[0] + b * v[0], normal[1] + a * u[1] + b * v[1], normal[2] + a * u[2] + b * v[2]
    return x * shrink, y * shrink, z * shrink


@routine
def lay_rings(climbers: Floats, batch: Floats) -> None:
    for climber in range(CLIMBERS):
        normal, radius = axis_at(climbers, climber, PLACE), climbers[climber, RADIUS]
        u, v = axes_across(normal)
        for k in range(_RING + 1):
            lane = climber * (_RING + 1) + k
            batch[X + lane], batch[Y + lane], batch[Z + lane] = _moved(normal, u, v, radius * _COS[k], radius * _SIN[k])


@formula
def _along_axis(slope: float, curvature: float, longest: float) -> tuple[float, float]:
    """The step along a principal axis of the curvature, and what it should gain."""
    step = slope / -curvature if abs(slope) < -curvature * longest else math.copysign(longest, slope)
    return step, step * (slope + 0.5 * curvature * step)


@formula
def _newton(batch: Floats, first: int) -> tuple[float, float, float]:
    """The step to the top of the paraboloid through a ring, in its radii, and what that should gain."""
    along_u = along_v = mean = stretch = twist = 0.0
    for k in range(1, _RING + 1):
        rise = np.float64(batch[first + k] - batch[first]) * (2 / _RING)
        along_u, along_v, mean = along_u + rise * _COS[k], along_v + rise * _SIN[k], mean + rise
        stretch, twist = stretch + 2 * rise * _COS_2[k], twist + 2 * rise * _SIN_2[k]
    gap = math.sqrt(stretch * stretch + twist * twist)
    x, y = (stretch + gap, twist) if stretch >= 0 else (twist, gap - stretch)
    length = math.sqrt(x * x + y * y)
    x, y = (x / length, y / length) if length > 0 else (1.0, 0.0)
    flatter, flatter_gain = _along_axis(along_u * x + along_v * y, mean + gap, _TRUST)
    steeper, steeper_gain = _along_axis(along_v * x - along_u * y, mean - gap, _TRUST)
    return flatter * x - steeper * y, flatter * y + steeper * x, flatter_gain + steeper_gain


@routine
def step_climbers(climbers: Floats, batch: Floats, tolerance: float, finest_ring: float) -> bool:
    """Move them on, from the values on their rings. False when none has a relative gain above `tolerance` ahead."""
    goes_on = False
    for climber in range(CLIMBERS):
        radius, first = climbers[climber, RADIUS], climber * (_RING + 1)
        if radius == 0:
            continue
        top = first
        for lane in range(first + 1, first + _RING + 1):
            top = lane if batch[VALUE + lane] > batch[VALUE + top] else top
        height = climbers[climber, HEIGHT]
        if batch[VALUE + top] > height:
            climbers[climber, HEIGHT] = batch[VALUE + top]
            put_axis(climbers, climber, BEST, normal_at(batch, top))
        a, b, gain = _newton(batch, VALUE + first)
        if batch[VALUE + first] + 2 * gain < height * (1 - tolerance):  # the last step went too far
            put_axis(climbers, climber, PLACE, axis_at(climbers, climber, BEST))
            climbers[climber, RADIUS] = 0.4 * radius if radius > 0.1 * finest_ring else 0.0
        elif gain <= tolerance * height and radius <= finest_ring:
            climbers[climber, RADIUS] = 0.0
        else:
            normal = axis_at(climbers, climber, PLACE)
            u, v = axes_across(normal)
            put_axis(climbers, climber, PLACE, _moved(normal, u, v, radius * a, radius * b))
            shrink = 0.3 if gain <= tolerance * height else max(0.3, 0.5 * math.sqrt(a * a + b * b))
            climbers[climber, RADIUS] = min(max(shrink * radius, 0.3 * finest_ring), WIDEST_RING)
        goes_on |= climbers[climber, RADIUS] > 0
    return goes_on

"""Climbs from a few planes to the nearest peaks of a function of the normal, by Newton's method on the sphere.

Each climber has eight lanes of a batch: its own plane, and a ring of seven round it that gives the slope and curvature.
"""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import formula, routine
from fepost.criteria.planes.lanes import LANES, ONE, VALUE, X, Y, Z, axes_across, normal_at
from fepost.tensors.algebra import Axis

_RING = 7
ON_A_RING = _RING + 1
CLIMBERS = LANES // ON_A_RING
# Columns of a climber: its normal, the best normal that it has seen with its value, and its ring's radius in radians.
# A radius of 0 has finished.
PLACE, BEST, HEIGHT, RADIUS, CLIMBER_SIZE = 0, 3, 6, 7, 8
WIDEST_RING, FINEST_RING, TOLERANCE, MOST_ROUNDS = 0.08, 0.03, 2e-5, 12
_ANGLES = 2 * np.pi * np.arange(_RING) / _RING
RING_COSINES, RING_SINES = np.append(0, np.cos(_ANGLES)), np.append(0, np.sin(_ANGLES))
_TWICE_COS, _TWICE_SIN = RING_COSINES**2 - RING_SINES**2, 2 * RING_COSINES * RING_SINES
# The longest step, in radii of the ring.
_TRUST = 2.5


@formula
def axis_at(climbers: Floats, climber: int, column: int) -> Axis:
    return climbers[climber, column], climbers[climber, column + 1], climbers[climber, column + 2]


@formula
def put_axis(climbers: Floats, climber: int, column: int, axis: Axis) -> None:
    climbers[climber, column], climbers[climber, column + 1], climbers[climber, column + 2] = axis


@formula
def moved(normal: Axis, u: Axis, v: Axis, a: float, b: float) -> Axis:
    shrink = ONE / math.sqrt(ONE + a * a + b * b)
    x, y, z = normal[0] + a * u[0] + b * v[0], normal[1] + a * u[1] + b * v[1], normal[2] + a * u[2] + b * v[2]
    return x * shrink, y * shrink, z * shrink


@routine
def lay_rings(climbers: Floats, batch: Floats) -> None:
    for climber in range(CLIMBERS):
        normal, radius = axis_at(climbers, climber, PLACE), climbers[climber, RADIUS]
        u, v = axes_across(normal)
        for k in range(ON_A_RING):
            lane = climber * ON_A_RING + k
            batch[X + lane], batch[Y + lane], batch[Z + lane] = moved(
                normal, u, v, radius * RING_COSINES[k], radius * RING_SINES[k]
            )


@formula
def _along_axis(slope: float, curvature: float, longest: float) -> tuple[float, float]:
    """The step along a principal axis of the curvature, and what it should gain."""
    step = slope / -curvature if abs(slope) < -curvature * longest else math.copysign(longest, slope)
    return step, step * (slope + 0.5 * curvature * step)


@formula
def newton_step(batch: Floats, first: int, stride: int) -> tuple[float, float, float]:
    """The step to the top of the paraboloid through a ring, in its radii, and what that should gain."""
    along_u = along_v = mean = stretch = twist = 0.0
    for k in range(1, _RING + 1):
        rise = np.float64(batch[first + k * stride] - batch[first]) * (2 / _RING)
        along_u, along_v, mean = along_u + rise * RING_COSINES[k], along_v + rise * RING_SINES[k], mean + rise
        stretch, twist = stretch + 2 * rise * _TWICE_COS[k], twist + 2 * rise * _TWICE_SIN[k]
    gap = math.sqrt(stretch * stretch + twist * twist)
    x, y = (stretch + gap, twist) if stretch >= 0 else (twist, gap - stretch)
    length = math.sqrt(x * x + y * y)
    x, y = (x / length, y / length) if length > 0 else (1.0, 0.0)
    flatter, flatter_gain = _along_axis(along_u * x + along_v * y, mean + gap, _TRUST)
    steeper, steeper_gain = _along_axis(along_v * x - along_u * y, mean - gap, _TRUST)
    return flatter * x - steeper * y, flatter * y + steeper * x, flatter_gain + steeper_gain


@formula
def next_ring(
    value: float, height: float, step: tuple[float, float, float], radius: float, tolerance: float, finest_ring: float
) -> tuple[bool, float]:
    """Whether the last step went too far, from the `height` before it to this `value`; and the next ring's radius."""
    a, b, gain = step
    goes_back, is_level = value + 2 * gain < height * (1 - tolerance), gain <= tolerance * height
    shrink = 0.5 * math.sqrt(a * a + b * b)
    onward = radius * (0.3 if is_level | (shrink < 0.3) else shrink)
    onward = onward if onward > 0.3 * finest_ring else 0.3 * finest_ring
    onward = onward if onward < WIDEST_RING else WIDEST_RING
    has_finished = radius <= 0.1 * finest_ring if goes_back else is_level & (radius <= finest_ring)
    ring = 0.4 * radius if goes_back else onward
    return goes_back, 0.0 if has_finished | (radius == 0) else ring


@routine
def step_climbers(climbers: Floats, batch: Floats, tolerance: float, finest_ring: float) -> bool:
    """Move them on, from the values on their rings. False when none has a relative gain above `tolerance` ahead."""
    goes_on = False
    for climber in range(CLIMBERS):
        radius, first = climbers[climber, RADIUS], climber * ON_A_RING
        if radius == 0:
            continue
        top = first
        for lane in range(first + 1, first + _RING + 1):
            top = lane if batch[VALUE + lane] > batch[VALUE + top] else top
        height = climbers[climber, HEIGHT]
        if batch[VALUE + top] > height:
            climbers[climber, HEIGHT] = batch[VALUE + top]
            put_axis(climbers, climber, BEST, normal_at(batch, top))
        a, b, _ = step = newton_step(batch, VALUE + first, 1)
        goes_back, ring = next_ring(batch[VALUE + first], height, step, radius, tolerance, finest_ring)
        normal = axis_at(climbers, climber, PLACE)
        u, v = axes_across(normal)
        ahead = axis_at(climbers, climber, BEST) if goes_back else moved(normal, u, v, radius * a, radius * b)
        put_axis(climbers, climber, PLACE, ahead)
        climbers[climber, RADIUS] = ring
        goes_on |= climbers[climber, RADIUS] > 0
    return goes_on

"""Symmetric tensors (xx, yy, zz, xy, yz, xz) and frames of three unit axes, held in tuples."""

import math

from fepost._core.arrays import Floats
from fepost._core.kernel import formula

Tensor = tuple[float, float, float, float, float, float]
Axis = tuple[float, float, float]
Frame = tuple[Axis, Axis, Axis]

ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
GLOBAL_AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
# Jacobi's method squares its error in each sweep. Four reach rounding on nearly every tensor, and five on all.
SWEEPS = 5


@formula
def tensor_at(rows: Floats, t: int) -> Tensor:
    return rows[0, t], rows[1, t], rows[2, t], rows[3, t], rows[4, t], rows[5, t]


@formula
def tensor_of(series: Floats, point: int, t: int) -> Tensor:
    s, p = series, point
    return s[p, 0, t], s[p, 1, t], s[p, 2, t], s[p, 3, t], s[p, 4, t], s[p, 5, t]


@formula
def put_tensor(rows: Floats, t: int, a: Tensor) -> None:
    rows[0, t], rows[1, t], rows[2, t], rows[3, t], rows[4, t], rows[5, t] = a


@formula
def added(a: Tensor, k: float, b: Tensor) -> Tensor:
    """a + k·b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2], a[3] + k * b[3], a[4] + k * b[4], a[5] + k * b[5]


@formula
def trace(a: Tensor) -> float:
    return a[0] + a[1] + a[2]


@formula
def inner(a: Tensor, b: Tensor) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2.0 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@formula
def product(a: Tensor, b: Tensor) -> Tensor:
    """The symmetric part of the matrix product."""
    return (
        a[0] * b[0] + a[3] * b[3] + a[5] * b[5],
        a[1] * b[1] + a[3] * b[3] + a[4] * b[4],
        a[2] * b[2] + a[4] * b[4] + a[5] * b[5],
        0.5 * ((a[0] + a[1]) * b[3] + (b[0] + b[1]) * a[3] + a[4] * b[5] + a[5] * b[4]),
        0.5 * ((a[1] + a[2]) * b[4] + (b[1] + b[2]) * a[4] + a[3] * b[5] + a[5] * b[3]),
        0.5 * ((a[0] + a[2]) * b[5] + (b[0] + b[2]) * a[5] + a[3] * b[4] + a[4] * b[3]),
    )


@formula
def square(a: Tensor) -> Tensor:
    return (
        a[0] * a[0] + a[3] * a[3] + a[5] * a[5],
        a[1] * a[1] + a[3] * a[3] + a[4] * a[4],
        a[2] * a[2] + a[4] * a[4] + a[5] * a[5],
        (a[0] + a[1]) * a[3] + a[4] * a[5],
        (a[1] + a[2]) * a[4] + a[3] * a[5],
        (a[0] + a[2]) * a[5] + a[3] * a[4],
    )


@formula
def _traction(a: Tensor, n: Axis) -> Axis:
    x, y, z = n
    return a[0] * x + a[3] * y + a[5] * z, a[3] * x + a[1] * y + a[4] * z, a[5] * x + a[4] * y + a[2] * z


@formula
def along(u: Axis, v: Axis) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@formula
def on_plane(a: Tensor, normal: Axis) -> tuple[float, Axis]:
    """The normal stress and the shear vector on the plane of a unit normal."""
    x, y, z = traction = _traction(a, normal)
    across = along(traction, normal)
    return across, (x - across * normal[0], y - across * normal[1], z - across * normal[2])


@formula
def in_frame(a: Tensor, frame: Frame) -> Tensor:
    """The components of `a` along the frame's axes."""
    x, y, z = frame
    on_x, on_y = _traction(a, x), _traction(a, y)
    xx, yy = along(on_x, x), along(on_y, y)
    return xx, yy, trace(a) - xx - yy, along(on_x, y), along(on_y, z), along(on_x, z)


@formula
def turn_about_z(a: Tensor, frame: Frame) -> tuple[Tensor, Frame]:
    """Turn the frame about its third axis until `a`, given in that frame, has no xy component."""
    gap = a[1] - a[0]
    # The last term keeps 0/0 away from a tensor that is already round.
    tan = 2.0 * a[3] / math.copysign(abs(gap) + math.sqrt(gap * gap + 4.0 * a[3] * a[3]) + 1e-150, gap)
    cos = 1.0 / math.sqrt(1.0 + tan * tan)
    sin = tan * cos
    x, y, z = frame
    new_x = cos * x[0] - sin * y[0], cos * x[1] - sin * y[1], cos * x[2] - sin * y[2]
    new_y = sin * x[0] + cos * y[0], sin * x[1] + cos * y[1], sin * x[2] + cos * y[2]
    turned = a[0] - tan * a[3], a[1] + tan * a[3], a[2], 0.0, sin * a[5] + cos * a[4], cos * a[5] - sin * a[4]
    return turned, (new_x, new_y, z)


@formula
def cycled(a: Tensor, frame: Frame) -> tuple[Tensor, Frame]:
    """The same, with the axes renamed so that y, z, x become x, y, z."""
    return (a[1], a[2], a[0], a[4], a[5], a[3]), (frame[1], frame[2], frame[0])

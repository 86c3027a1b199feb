"""The integral of ⟨a² − level²⟩^m over one box of a cell, with its error. The amplitude a is √W_g,eq.

The amplitude is smooth, but the integrand lives in a thin skin. So the box is crossed by lines along its steepest
axis, and on each line only the stretch above the level is integrated.
"""

from itertools import product

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import formula, kernel
from fepost._core.power import power
from fepost.mesh.cube import GRID_LINES, gauss_cube, gauss_line, grid_values, parabola

# Nine Gauss lines give the value. Nine of Simpson's lie on the faces too, so their difference shows a missed corner.
# Two more, with no weight, fill the last vector.
_LINES = 20
_POINTS, _WEIGHTS = gauss_line(3)
_PLACES = [*product(_POINTS, _POINTS, [0]), *product((0, 0.5, 1), (0, 0.5, 1), [0]), (0, 0, 0), (0, 0, 0)]
_TO_LINES = np.ascontiguousarray(grid_values(np.array(_PLACES))[:, ::3].T)
_GAUSS_WEIGHTS = np.pad(np.outer(_WEIGHTS, _WEIGHTS).ravel(), (0, 11))
_SIMPSON_WEIGHTS = np.pad(np.outer([1, 4, 1], [1, 4, 1]).ravel() / 36, (9, 2))

# A stretch has its amplitude above the level at three points, its density at the same three, and these.
_LINE, _TOTAL, _SLOPE, _STRETCH_ROWS = range(6, 10)

# Columns of a box's error bounds: the highest and lowest amplitude that it may hold, the misfit of the interpolated
# amplitude, the relative misfit of its volume, and the axis along which halving the box mends the misfit.
BOUND, FLOOR, MISFIT, VOLUME_MISFIT, MISFIT_AXIS = range(5)

# A box that is well above the level has a smooth integrand. Gauss's rule gives it, and Simpson's on the grid checks it.
_CUBE_POINTS, _CUBE_WEIGHTS = gauss_cube(3)
_TO_CUBE = np.ascontiguousarray(np.pad(grid_values(_CUBE_POINTS), ((0, 1), (0, 0)), "edge").T)
_CUBE_RULE = np.pad(_CUBE_WEIGHTS, (0, 1))
_GRID_RULE = np.einsum("i,j,k->ijk", *[np.array([1, 4, 1]) / 6] * 3).ravel()
_SMOOTH_ENOUGH = 2e-3

# The part of a box that a peak between the lines is taken to fill.
_HIDDEN_SHARE = 0.1


@kernel
def box_integrals(
    boxes: Integers,
    amplitudes: Floats,
    densities: Floats,
    error_bounds: Floats,
    level: float,
    scale: float,
    exponent: float,
    rule: Floats,
    negligible: float,
) -> Floats:
    """For each box: the integral of (scale·⟨a² − level²⟩)^exponent, its error, and the best axis to halve.

    `amplitudes` and `densities` (volume per unit cube) are given on each box's grid. `rule` holds the Gauss points
    and weights for one stretch. A box that cannot hold more than `negligible` is all error.
    """
    result = np.empty((3, len(boxes)))
    lines = np.empty((6, _LINES))
    stretches = np.ones((_STRETCH_ROWS, 2 * _LINES + 4))
    along = np.empty(_LINES)
    inside = np.empty((3, 28))
    for index, box in enumerate(boxes):
        if negligible:
            most = 0.0
            for point in range(27):
                most += _GRID_RULE[point] * densities[box, point]
            most *= power(max(scale * (error_bounds[box, BOUND] ** 2 - level**2), 1e-290), exponent)
            if most < negligible:
                result[0, index], result[1, index], result[2, index] = 0.0, most, error_bounds[box, MISFIT_AXIS]
                continue
        if 2 * (error_bounds[box, FLOOR] - level) > (error_bounds[box, BOUND] - level if exponent > 1 else 0.0):
            value, error = _smooth_integral(amplitudes[box], densities[box], level, scale, exponent, inside)
            middle = 0.5 * (error_bounds[box, FLOOR] + error_bounds[box, BOUND])
            sensitivity = 2 * exponent * middle / (middle**2 - level**2)
            misfit = value * (min(sensitivity * error_bounds[box, MISFIT], 1.0) + error_bounds[box, VOLUME_MISFIT])
            if error <= max(_SMOOTH_ENOUGH * value, misfit):
                result[0, index], result[1, index], result[2, index] = (
                    value,
                    error + misfit,
                    error_bounds[box, MISFIT_AXIS],
                )
                continue
        steepest = _steepest_axis(amplitudes[box])
        first, second = (steepest + 1) % 3, (steepest + 2) % 3
        for k in range(3):
            _across(amplitudes[box], GRID_LINES[steepest, k], lines[k])
            _across(densities[box], GRID_LINES[steepest, k], lines[3 + k])
        count = _find_stretches(lines, level, stretches)
        _integrate_stretches(stretches, count, level, scale, exponent, rule)

        for line in range(_LINES):
            along[line] = 0.0
        value = simpson = sensitivity = volume = highest = 0.0
        for stretch in range(count):
            line = int(stretches[_LINE, stretch])
            along[line] += stretches[_TOTAL, stretch]
            sensitivity += _GAUSS_WEIGHTS[line] * stretches[_SLOPE, stretch]
        for line in range(_LINES):
            value += _GAUSS_WEIGHTS[line] * along[line]
            simpson += _SIMPSON_WEIGHTS[line] * along[line]
            volume += _GAUSS_WEIGHTS[line] * (lines[3, line] + 4 * lines[4, line] + lines[5, line]) / 6
            highest = max(highest, lines[0, line], lines[1, line], lines[2, line])

        bound = error_bounds[box, BOUND]
        across = abs(value - simpson)
        if exponent == 0:  # the edge of a volume strays to both sides, and no side weighs more
            sensitivity *= 0.15
        misfit = min(sensitivity * error_bounds[box, MISFIT], value) + value * error_bounds[box, VOLUME_MISFIT]
        hidden = 0.0
        if bound - level > 2 * max(highest - level, 0.0):
            hidden = _HIDDEN_SHARE * abs(volume) * (scale * (bound - level) * (bound + level)) ** exponent
        if across > misfit + hidden:
            axis = first if _bend(along, 3) >= _bend(along, 1) * (1 - 1e-6) else second
        elif hidden > misfit and bound - highest > 30 * error_bounds[box, MISFIT]:
            axis = _most_curved_axis(amplitudes[box])
        else:
            axis = int(error_bounds[box, MISFIT_AXIS])
        result[0, index], result[1, index], result[2, index] = max(value, 0.0), across + abs(misfit) + hidden, axis
    return result


@formula
def _smooth_integral(
    grid: Floats, density: Floats, level: float, scale: float, exponent: float, room: Floats
) -> tuple[float, float]:
    check = 0.0
    if exponent == 0:
        for point in range(27):
            check += _GRID_RULE[point] * density[point]
        return check, 0.0
    amplitudes, densities, on_grid = room[0], room[1], room[2]
    for inner in range(28):
        amplitude = volume = 0.0
        for point in range(27):
            amplitude += _TO_CUBE[point, inner] * grid[point]
            volume += _TO_CUBE[point, inner] * density[point]
        amplitudes[inner], densities[inner] = scale * (amplitude * amplitude - level * level), volume
        on_grid[inner] = scale * (grid[min(inner, 26)] ** 2 - level * level)
    if exponent != 1:
        for inner in range(len(amplitudes)):
            amplitudes[inner] = power(amplitudes[inner], exponent)
        for inner in range(len(on_grid)):
            on_grid[inner] = power(on_grid[inner], exponent)
    value = 0.0
    for point in range(27):
        value += _CUBE_RULE[point] * densities[point] * amplitudes[point]
        check += _GRID_RULE[point] * density[point] * on_grid[point]
    return value, abs(value - check) / 4  # Gauss's own error is of a higher order


@formula
def _across(grid: Floats, rows: Integers, on_lines: Floats) -> None:
    """Carry the nine values on one plane of the grid to the lines."""
    plane = (grid[rows[0]], grid[rows[1]], grid[rows[2]], grid[rows[3]], grid[rows[4]])
    rest = (grid[rows[5]], grid[rows[6]], grid[rows[7]], grid[rows[8]])
    for line in range(len(on_lines)):
        total = 0.0
        for corner, value in enumerate(plane + rest):
            total += _TO_LINES[corner, line] * value
        on_lines[line] = total


@formula
def _find_stretches(lines: Floats, level: float, stretches: Floats) -> int:
    """List the stretches of the lines that lie above the level, and return how many there are."""
    count = 0
    for line in range(18):
        c = lines[0, line] - level
        b = 4 * lines[1, line] - 3 * lines[0, line] - lines[2, line]
        a = 2 * (lines[0, line] - 2 * lines[1, line] + lines[2, line])
        if c + max(0.0, 0.5 * b, a + b) < 0:  # its Bernstein coefficients are all below the level
            continue
        first_root = second_root = 1.0
        steepness = np.sqrt(max(b * b - 4 * a * c, 0.0))
        if steepness > 0 and c + min(0.0, 0.5 * b, a + b) <= 0:
            q = -0.5 * (b + np.copysign(steepness, b))  # the form that loses no digits
            one, other = c / q, q / a if a != 0 else 1.0
            first_root, second_root = min(max(min(one, other), 0.0), 1.0), min(max(one, other, 0.0), 1.0)
        for part in range(3):
            start = 0.0 if part == 0 else first_root if part == 1 else second_root
            end = first_root if part == 0 else second_root if part == 1 else 1.0
            centre = 0.5 * (start + end)
            if end <= start or c + centre * (b + centre * a) < 0 or count == 2 * _LINES:
                continue
            low, middle, high = lines[3, line], lines[4, line], lines[5, line]
            for node in range(3):
                x = start + 0.5 * node * (end - start)
                stretches[node, count] = c + x * (b + x * a)
                stretches[3 + node, count] = (end - start) * parabola(low, middle, high, x)
            # A volume grows with the amplitude only where its edge moves.
            edges = (start > 0) * parabola(low, middle, high, start) + (end < 1) * parabola(low, middle, high, end)
            stretches[_SLOPE, count] = edges / steepness if steepness > 0 else 0.0
            stretches[_LINE, count] = line
            count += 1
    return count


@formula
def _integrate_stretches(
    stretches: Floats, count: int, level: float, scale: float, exponent: float, rule: Floats
) -> None:
    """Each stretch's integral, and how fast it grows with the amplitude."""
    if exponent == 0:
        for each in range(count):
            stretches[_TOTAL, each] = (stretches[3, each] + 4 * stretches[4, each] + stretches[5, each]) / 6
        return
    padded = (count + 3) // 4 * 4  # whole vectors leave no slow remainder loop
    totals, slopes = stretches[_TOTAL], stretches[_SLOPE]
    for each in range(padded):
        totals[each] = slopes[each] = 0.0
    for point in range(rule.shape[1]):
        x, weight = rule[0, point], rule[1, point]
        for each in range(padded):
            above = max(parabola(stretches[0, each], stretches[1, each], stretches[2, each], x), 1e-30)
            excess = above * (above + 2 * level)
            density = parabola(stretches[3, each], stretches[4, each], stretches[5, each], x)
            term = weight * density * power(scale * excess, exponent)
            totals[each] += term
            slopes[each] += term * exponent * 2 * (above + level) / excess


@formula
def _steepest_axis(grid: Floats) -> int:
    best, best_rise = 0, -1.0
    for axis in range(3):
        rise = rise_along(grid, axis)
        if rise > best_rise * (1 + 1e-6):  # so that rounding does not settle a tie
            best, best_rise = axis, rise
    return best


@formula
def rise_along(grid: Floats, axis: int) -> float:
    """How much the values on a grid change along an axis, summed over its nine lines."""
    rise = 0.0
    for corner in range(9):
        start, middle, end = _along(grid, axis, corner)
        rise += abs(middle - start) + abs(end - middle)
    return rise


@formula
def _along(grid: Floats, axis: int, corner: int) -> tuple[float, float, float]:
    return grid[GRID_LINES[axis, 0, corner]], grid[GRID_LINES[axis, 1, corner]], grid[GRID_LINES[axis, 2, corner]]


@formula
def _most_curved_axis(grid: Floats) -> int:
    best, best_curve = 0, 0.0
    for axis in range(3):
        for corner in range(9):
            start, middle, end = _along(grid, axis, corner)
            if abs(start - 2 * middle + end) > best_curve * (1 + 1e-6):
                best, best_curve = axis, abs(start - 2 * middle + end)
    return best


@formula
def _bend(along: Floats, stride: int) -> float:
    """How far the lines' integrals are from a straight run in one direction, with a little of their slope."""
    total = 0.0
    for run in range(6):
        first = run // 3 * 9 + run % 3 * (3 // stride)
        start, middle, end = along[first], along[first + stride], along[first + 2 * stride]
        total += abs(start - 2 * middle + end) + 0.1 * abs(end - start)
    return total

"""Samples the amplitude √W_g,eq inside cells. The tensor is interpolated, and the work is formed from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel
from fepost._core.threads import map_slices
from fepost.criteria.banvillet import strain_work_of
from fepost.loading.block import Block
from fepost.loading.history import History
from fepost.materials.work import WorkConstants
from fepost.mesh.cube import (
    GRID,
    TO_BERNSTEIN,
    gauss_cube,
    grid_values,
    grid_values_and_slopes,
    nodes_to_grid,
    restrict,
    sites_to_grid,
)
from fepost.mesh.geometry import Geometry, jacobians
from fepost.mesh.sites import ElementBlock
from fepost.tensors.algebra import ZERO, added, put_tensor, tensor_at
from fepost.weakest_link.box_integral import BOUND, FLOOR, MISFIT, MISFIT_AXIS, VOLUME_MISFIT, rise_along

# A box is sampled on its grid, and at eight points between, which show how well the grid describes it.
_CHECKS = gauss_cube(2)[0]
_AT_CHECKS = grid_values(_CHECKS)
_SAMPLE_SLOPES = grid_values_and_slopes(np.vstack([GRID, _CHECKS]))

# Tensors held at once by one thread.
_TENSORS_A_CHUNK = 200_000


@dataclass(frozen=True, eq=False)
class Piece:
    """Cells of one type with one way to interpolate. `share` is the part of each cell's volume that it stands for."""

    cell_type: int
    cells: Integers
    sites: Integers
    to_grid: Floats
    share: float = 1.0

    @cached_property
    def to_bernstein(self) -> Floats:
        return np.unique(np.round(TO_BERNSTEIN @ self.to_grid, 12), axis=0)

    @cached_property
    def whole_cell(self) -> tuple[Floats, Integers]:
        """The weights (1, n, sites) of a whole cell's distinct samples, and which of them each of the 35 is."""
        weights = np.vstack([self.to_grid, _AT_CHECKS @ self.to_grid])
        _, distinct, which = np.unique(np.round(weights, 12) + 0.0, axis=0, return_index=True, return_inverse=True)
        return weights[None, distinct], which.ravel()

    @cached_property
    def widest_margin(self) -> float:
        """No factor of `Sampler.margins` is above this."""
        return 1.0 if self.sites.shape[1] == 1 else 1.8 * np.abs(self.to_bernstein).sum(axis=1).max()


def pieces_of(element_block: ElementBlock) -> list[Piece]:
    """One piece, or, where the sites' places are unknown, one a site, each with an equal share of the cell."""
    if element_block.natural is not None:
        return [
            Piece(
                element_block.cell_type,
                element_block.cells,
                element_block.sites,
                sites_to_grid(element_block.cell_type, element_block.natural),
            )
        ]
    count = element_block.sites.shape[1]
    return [
        Piece(element_block.cell_type, element_block.cells, element_block.sites[:, [i]], np.ones((27, 1)), 1 / count)
        for i in range(count)
    ]


class Samples(NamedTuple):
    """For each box: the amplitude and the volume per unit cube on its grid, and the bounds on their errors."""

    amplitudes: Floats
    densities: Floats
    error_bounds: Floats


@dataclass(frozen=True, eq=False)
class Sampler:
    """The strain work of one material's cells under one load factor."""

    geometry: Geometry
    history: History
    constants: WorkConstants
    work_frame: str
    factor: float = 1.0

    def amplitude(self, block: Block) -> Floats:
        return np.sqrt(np.maximum(strain_work_of(block, self.constants, self.work_frame)[2], 0))

    def at_sites(self, sites: Integers) -> Floats:
        """The amplitude where the solver gave stress."""

        def evaluate(part: slice) -> Floats:
            return self.amplitude(self.history.block(sites[part]).scaled(self.factor))

        return np.concatenate(map_slices(evaluate, len(sites), self._chunk(16)))

    def margins(self, piece: Piece, rows: Integers) -> Floats:
        """The factor by which the amplitude in these cells may pass that at their sites, found without sampling."""
        if piece.sites.shape[1] == 1:
            return np.ones(len(rows))
        overshooting = piece.to_bernstein[piece.to_bernstein.min(axis=1) < 0]

        def margin(part: slice) -> Floats:
            cases = self.history.block(piece.sites[rows[part]].ravel()).cases
            return _margins(np.ascontiguousarray(cases, dtype=np.float64), overshooting)

        return np.concatenate(map_slices(margin, len(rows), self._chunk(piece.sites.shape[1])))

    def in_boxes(self, piece: Piece, rows: Integers, low: Floats, size: Floats) -> Samples:
        """Sample boxes of the cubes of some cells of a piece."""

        def sample(part: slice) -> Samples:
            return self._sample(piece, rows[part], low[part], size[part])

        parts = map_slices(sample, len(rows), min(self._chunk(35), max(32, len(rows) // 8), 1024))
        return Samples(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def _chunk(self, points_each: int) -> int:
        return max(1, _TENSORS_A_CHUNK // (points_each * self.history.case_count))

    def _sample(self, piece: Piece, rows: Integers, low: Floats, size: Floats) -> Samples:
        block = self.history.block(piece.sites[rows].ravel()).scaled(self.factor)
        if piece.sites.shape[1] == 1 or size.min() == 1:
            weights, which = piece.whole_cell
        else:
            weights, which = _sample_weights(piece.to_grid, low, size), np.arange(35)
        inside = block.map(lambda cases: _interpolate(np.ascontiguousarray(cases, dtype=np.float64), weights))
        amplitudes = self.amplitude(inside).reshape(len(rows), -1).take(which, axis=1)
        cells = piece.cells[rows]
        corners = _box_grids(self.geometry.coordinates(cells), nodes_to_grid(piece.cell_type), low, size)
        depth = self.geometry.depth[cells]
        densities = np.abs(jacobians(corners, _SAMPLE_SLOPES, depth)) * (piece.share * self.geometry.millimetres**3)
        densities[depth != 0] *= size[depth != 0, 2:]  # a flat cell's coordinates do not change through its depth
        return Samples(amplitudes[:, :27], densities[:, :27], _error_bounds(amplitudes, densities, size))


@kernel
def _sample_weights(to_grid: Floats, low: Floats, size: Floats) -> Floats:
    """The weight of each site at each box's samples, as (boxes, 35, sites)."""
    weights = np.zeros((len(low), 35, to_grid.shape[1]))
    for box in range(len(low)):
        for point in range(27):
            for site in range(to_grid.shape[1]):
                weights[box, point, site] = to_grid[point, site]
        restrict(weights[box], low[box], size[box])
        for check in range(8):
            for point in range(27):
                for site in range(to_grid.shape[1]):
                    weights[box, 27 + check, site] += _AT_CHECKS[check, point] * weights[box, point, site]
    return weights


@kernel
def _interpolate(cases: Floats, weights: Floats) -> Floats:
    """One set of weights may serve all the boxes."""
    _, samples, sites = weights.shape
    boxes = cases.shape[1] // sites
    result = np.empty((len(cases), boxes * samples, 6))
    for case in range(len(cases)):
        values, sums = cases[case].T, result[case].T
        for box in range(boxes):
            own = weights[min(box, len(weights) - 1)]
            for sample in range(samples):
                total = ZERO
                for site in range(sites):
                    total = added(total, own[sample, site], tensor_at(values, box * sites + site))
                put_tensor(sums, box * samples + sample, total)
    return result


@kernel
def _box_grids(nodes: Floats, to_grid: Floats, low: Floats, size: Floats) -> Floats:
    """The coordinates (boxes, 27, 3) of each box's grid."""
    grids = np.zeros((len(nodes), 27, 3))
    for box in range(len(nodes)):
        for point in range(27):
            for axis in range(3):
                offset = 0.0
                for node in range(nodes.shape[1]):
                    offset += to_grid[point, node] * (nodes[box, node, axis] - nodes[box, 0, axis])
                grids[box, point, axis] = nodes[box, 0, axis] + offset
        restrict(grids[box], low[box], size[box])
    return grids


@kernel
def _error_bounds(amplitudes: Floats, densities: Floats, size: Floats) -> Floats:
    error_bounds = np.empty((len(amplitudes), 5))
    odd = np.empty(3)
    for box in range(len(amplitudes)):
        squares = largest = mean = volume = volume_misfit = 0.0
        odd[0] = odd[1] = odd[2] = 0.0
        for check in range(8):
            misfit, density_misfit = amplitudes[box, 27 + check], densities[box, 27 + check]
            for point in range(27):
                misfit -= _AT_CHECKS[check, point] * amplitudes[box, point]
                density_misfit -= _AT_CHECKS[check, point] * densities[box, point]
            squares += misfit**2 / 8
            mean += misfit / 8
            largest = max(largest, abs(misfit))
            volume += densities[box, 27 + check]
            volume_misfit += density_misfit
            for axis in range(3):
                odd[axis] += misfit if _CHECKS[check, axis] > 0.5 else -misfit
        bound, floor = 0.0, np.inf
        for coefficient in range(27):
            value = 0.0
            for point in range(27):
                value += TO_BERNSTEIN[coefficient, point] * amplitudes[box, point]
            bound, floor = max(bound, value), min(floor, value)
        # The misfit that changes sign along an axis belongs to that axis. The rest goes to the longest,
        # and less readily to one along which the grid shows no change.
        best, best_blame, longest = 0, -1.0, max(size[box, 0], size[box, 1], size[box, 2])
        for axis in range(3):
            rise = rise_along(amplitudes[box], axis)
            blame = abs(odd[axis]) + abs(volume_misfit) / (volume + 1e-300) * bound * size[box, axis]
            blame += 8 * np.sqrt(squares) * size[box, axis] / longest * (1 if rise > 1e-9 * bound else 0.1)
            if blame > best_blame * (1 + 1e-6):
                best, best_blame = axis, blame
        error_bounds[box, BOUND], error_bounds[box, FLOOR] = bound + 2 * largest, floor - 2 * largest
        # The checks sit where the misfit peaks, and the part of it that changes sign in the box mostly cancels.
        error_bounds[box, MISFIT] = 0.4 * abs(mean) + 0.1 * np.sqrt(squares)
        error_bounds[box, VOLUME_MISFIT] = abs(volume_misfit) / volume if volume > 0 else 0.0
        error_bounds[box, MISFIT_AXIS] = best
    return error_bounds


@kernel
def _margins(cases: Floats, to_bernstein: Floats) -> Floats:
    """By what factor the amplitude inside each cell may pass that at its sites.

    Bernstein coefficients bound how far the tensors overshoot. The work is not convex in the tensor, as its
    triaxiality and axes change too, so a margin is added that grows with how much the tensors differ.
    """
    controls, sites = to_bernstein.shape
    margins = np.empty(cases.shape[1] // sites)
    tensors = np.empty((sites, 6))
    for cell in range(len(margins)):
        overshoot = spread = 0.0
        # Each case counts, and so does its change from the first, which a large mean stress would hide.
        for trial in range(2 * len(cases) - 1):
            case = (trial + 1) // 2
            size = distance = 0.0
            for site in range(sites):
                own = apart = 0.0
                for component in range(6):
                    value = cases[case, cell * sites + site, component]
                    if trial % 2:
                        value -= cases[0, cell * sites + site, component]
                    tensors[site, component] = value
                    own += value**2
                    apart += (value - tensors[0, component]) ** 2
                size, distance = max(size, own), max(distance, apart)
            if size == 0:
                continue
            spread = max(spread, distance / size)
            for control in range(controls):
                a = ZERO
                for site in range(sites):
                    a = added(a, to_bernstein[control, site], tensor_at(tensors.T, site))
                overshoot = max(
                    overshoot, (a[0] ** 2 + a[1] ** 2 + a[2] ** 2 + a[3] ** 2 + a[4] ** 2 + a[5] ** 2) / size
                )
        margins[cell] = np.sqrt(max(overshoot, 1.0)) * (1.05 + 0.5 * min(np.sqrt(spread), 1.5))
    return margins

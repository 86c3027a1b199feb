"""Turns the stress of a part that turns back into its own axes: σ' = Rᵀ·σ·R, with R from F = R·U."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost.loading.cycle import Cycle
from fepost.mesh.deformation import (
    LEAST_TURN,
    deformation_gradients,
    degrees_between,
    rotations,
    sample_of,
    strain_sizes,
)
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import ElementBlock
from fepost.model.checks.turning import check_without_displacements, not_turned_back, turned_back
from fepost.model.displacements import displacement_fields, displacements_at
from fepost.readers import Results
from fepost.readers.results import Field
from fepost.readers.tensors import Tensor
from fepost.tensors.arrays import rotated

_IN_OWN_AXES = re.compile(r"pk.?2|2.?pk|piola|co.?rot|unrotated|green|lagrang", re.IGNORECASE)
# Shares of the way through the cycle, which no whole number of revolutions brings to one angle.
_GLANCES = (0.38, 1.0)


def in_own_axes(
    results: Results, cycle: Cycle, blocks: Sequence[ElementBlock], stress: Tensor, strain: Tensor | None
) -> tuple[Tensor, Tensor | None, list[Check]]:
    """The tensors of the assessed `blocks`. They stay as they are in a linear result, and under a small turn."""
    steps, is_nonlinear = list(dict.fromkeys([*cycle.steps, *cycle.constant])), results.kinematics.is_nonlinear
    is_linear = is_nonlinear is False or (is_nonlinear is None and cycle.weights is not None)
    if is_linear or cycle.response or len(steps) < 2 or _IN_OWN_AXES.search(stress.name):
        return stress, strain, []
    parts = displacement_fields(results)
    held = [step for step in steps if parts and all(each.steps is None or step in each.steps for each in parts)]
    if len(held) < 2:
        return stress, strain, check_without_displacements(results)

    mesh, cells = results.mesh, sample_of(np.concatenate([block.cells for block in blocks]))
    if not is_nonlinear:
        glances = {held[round(share * (len(held) - 1))] for share in _GLANCES}
        if not _turns_finitely(mesh, cells, parts, sorted(glances), held[0]):
            return stress, strain, []
    degrees, is_whole = _greatest_turn(mesh, cells, parts, held)
    is_whole &= held == steps
    if degrees <= LEAST_TURN:
        return stress, strain, [] if is_whole else check_without_displacements(results)
    if not is_whole:
        return stress, strain, [not_turned_back(degrees)]

    @lru_cache(maxsize=1)  # the strain of a step is read just before its stress
    def back(step: int) -> Floats:
        return _rotations_at_sites(mesh, blocks, stress.sites.count, displacements_at(parts, step)).swapaxes(1, 2)

    def turned(tensor: Tensor) -> Tensor:
        return replace(tensor, load=lambda step: np.ascontiguousarray(rotated(tensor.load(step), back(step))))

    # CalculiX writes Green's strain, which is in the part's axes.
    if strain is not None and results.format != "frd" and not _IN_OWN_AXES.search(strain.name):
        strain = turned(strain)
    return turned(stress), strain, [turned_back(degrees, parts[0].name)]


def _turns_finitely(mesh: Mesh, cells: Integers, parts: Sequence[Field], steps: Sequence[int], first: int) -> bool:
    """Whether the displacements are those of a nonlinear solution, in which cells turn without Green's strain.

    A linear solution, however far it is scaled, turns them without linear strain instead.
    """
    for step in dict.fromkeys([*steps, first]):
        gradients = deformation_gradients(mesh, cells, displacements_at(parts, step))
        green, linear = strain_sizes(gradients[degrees_between(rotations(gradients), np.eye(3)) > LEAST_TURN])
        if green.size and np.mean(green < 0.5 * linear) > 0.5:
            return True
    return False


def _greatest_turn(mesh: Mesh, cells: Integers, parts: Sequence[Field], steps: Sequence[int]) -> tuple[float, bool]:
    """In degrees from the first step, and whether these cells have all their displacements."""
    degrees, is_whole, first = 0.0, True, None
    for step in steps:
        displacements = displacements_at(parts, step)
        is_whole &= not any(np.isnan(displacements[mesh.nodes_of(some)]).any() for _, some in mesh.by_type(cells))
        turns = rotations(deformation_gradients(mesh, cells, displacements))
        first = turns if first is None else first
        degrees = max(degrees, float(degrees_between(turns, first).max()))
    return degrees, is_whole


def _rotations_at_sites(mesh: Mesh, blocks: Sequence[ElementBlock], count: int, displacements: Floats) -> Floats:
    """From the mean deformation gradient of each site's cells."""
    sums = np.zeros((count, 9))
    for block in blocks:
        gradients = np.nan_to_num(deformation_gradients(mesh, block.cells, displacements)).reshape(-1, 9)
        for component, values in enumerate(gradients.T):
            sums[:, component] += np.bincount(block.sites.ravel(), np.repeat(values, block.sites.shape[1]), count)
    sums[~sums.any(axis=1)] = np.nan
    return rotations(sums.reshape(-1, 3, 3))

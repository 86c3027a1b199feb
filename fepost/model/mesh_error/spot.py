"""The likely error of the stress at one hot spot, and whether the spot is singular.

The rules are empirical, from CalculiX models of notches with known peaks: see docs/mesh.md.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES
from fepost.mesh.faces import faces
from fepost.mesh.incidence import node_uses
from fepost.mesh.sites import ElementBlock
from fepost.model.mesh_error.patch import Patch, Patches
from fepost.model.mesh_error.skin import Skin, skin_at
from fepost.model.model import CriticalPoint
from fepost.tensors.arrays import as_matrices, normal_stress, principal_values, traction

Singularity = Literal["corner", "support"]

# What even a fine mesh leaves. It fades below a variation of _ROUGH, since every element is exact in uniform stress.
_FINE_ERROR, _ROUGH, _ROUNDING = 0.025, 0.1, 1e-3
_LINEAR_OVERSHOOT = 0.05
_WIDEST = math.log(20)
# Linear cells that are longer than this, over their shortest edge, lock or lose the bending.
_LONGEST = 3.0
# A stress that varies by less than this is uniform.
_UNIFORM = 0.05
_BEND_WELL = r"C3D8I|S4$|B31$|CHEXA"
_FULLY_INTEGRATED, _FULLY_INTEGRATED_SHARE = r"C3D8$", 0.7
_SHARP_LINEAR, _SHARP_QUADRATIC = math.radians(55), math.radians(15)
_FLAT, _NEARLY_FLAT = 0.005, 0.1
# The stress at a smooth notch falls by at most this many times the depth over the radius.
_STEEPEST_NOTCH = 3.0
_LEAST_SINGULAR_DROP = 0.1
# Ten cells a quarter circle.
WANTED_COARSENESS = math.pi / 20


@dataclass(frozen=True, eq=False)
class SpotError:
    """ln(true stress / the file's) likely lies from `low` to `high`. Where that is infinite, `lack` says why.

    A singular spot has no true stress, and both are 0. `cell_size` is in the mesh's unit.
    """

    point: CriticalPoint
    low: float
    high: float
    singular: Singularity | None
    coarseness: float
    cell_size: float
    has_linear_cells: bool
    lack: str = ""

    @property
    def cells_per_quarter_circle(self) -> float | None:
        """None where there is no notch."""
        return math.pi / 2 / self.coarseness if self.coarseness > _FLAT and not self.singular else None


def spot_error(patches: Patches, point: CriticalPoint) -> SpotError:
    patch, mesh = patches.at(point), patches.model.mesh
    skin = skin_at(patch, patches.incidence)
    blocks = {patches.block_of(cell) for cell in patch.cells}
    has_linear_cells = any(len(SHAPES[each.cell_type].nodes) == _corner_count(each.cell_type) for each in blocks)
    has_one_value = any(map(_has_no_slope, blocks))
    edges = [mesh.points[corners[_edges(mesh.cell_types[cell])]] for cell, corners in _cells_of(patch)]
    chords = [np.diff(each, axis=1)[:, 0].astype(float) for each in edges]
    size = float(np.median(np.linalg.norm(np.concatenate(chords), axis=1)))
    if skin.coarseness > _FLAT:
        size = skin.coarseness / skin.curvature
    shape = (skin.coarseness, size, has_linear_cells)

    if _is_corner(patch, skin, has_linear_cells):
        return SpotError(point, 0.0, 0.0, "corner", *shape)
    is_rough = has_linear_cells or has_one_value
    low, high = _linear_band(patch, skin, has_one_value) if is_rough else _quadratic_band(patch, skin)
    low, high = float(np.clip(low + patch.lift, -_WIDEST, -_ROUNDING)), max(high + patch.lift, _ROUNDING)
    if high > _WIDEST:
        return SpotError(point, low, math.inf, None, *shape, "the cells are far larger than the notch")
    if has_linear_cells and (lack := _cannot_bend(patch, skin, chords)):
        return SpotError(point, low, math.inf, None, *shape, lack)
    if left_out := patches.model.supports:
        is_beside = np.isin(mesh.places[patch.node], mesh.places[node_uses(mesh, left_out.cells)[1]])
        high += math.log(left_out.rise) if is_beside else 0.0
    elif _is_support(patch, skin) and not patches.model.hides_bending:
        return SpotError(point, 0.0, 0.0, "support", *shape)
    return SpotError(point, low, high, None, *shape)


def _quadratic_band(patch: Patch, skin: Skin) -> tuple[float, float]:
    coarse = skin.coarseness * patch.drop
    error, least = 0.5 * coarse * min(1, 3 * coarse), _FINE_ERROR * _roughness(patch)
    return -least - error / 2, least + error


def _linear_band(patch: Patch, skin: Skin, has_one_value: bool) -> tuple[float, float]:
    error = 0.7 * skin.coarseness + patch.drop
    if _all_named(patch, _FULLY_INTEGRATED) and not has_one_value:
        error *= _FULLY_INTEGRATED_SHARE
    return -_LINEAR_OVERSHOOT * _roughness(patch), _FINE_ERROR * _roughness(patch) + error


def _roughness(patch: Patch) -> float:
    return min(patch.variation / _ROUGH, 1.0)


def _cannot_bend(patch: Patch, skin: Skin, chords: list[Floats]) -> str:
    """Why linear cells may show only a small part of the bending here, if they may."""
    model = patch.model
    if patch.variation < _UNIFORM or model.surface.shells[patch.cells[0]] or _all_named(patch, _BEND_WELL):
        return ""
    if any(patch.bending(*each) >= _UNIFORM for each in skin.behind):
        return "one linear cell through a wall cannot bend"
    for _, normal in skin.behind:  # as in a slice that stands for a plane, this thickness says nothing
        chords = [each[np.abs(each @ normal) <= 0.9 * np.linalg.norm(each, axis=1)] for each in chords]
    lengths = [own[own > 0] for own in (np.linalg.norm(each, axis=1) for each in chords) if own.any()]
    if lengths and np.median([each.max() / each.min() for each in lengths]) > _LONGEST:
        return "long, thin linear cells cannot bend"
    return ""


def _is_corner(patch: Patch, skin: Skin, is_linear: bool) -> bool:
    """Whether a sharp concave edge disturbs the stress, as it does not where the stress runs along it."""
    sharp = _SHARP_LINEAR if is_linear or patch.model.surface.shells[patch.cells[0]] else _SHARP_QUADRATIC
    tensor, edges = patch.tensor, [kink.along for kink in skin.kinks if kink.angle > sharp]
    across = [as_matrices(tensor) - normal_stress(tensor, edge) * np.outer(edge, edge) for edge in edges]
    return patch.variation >= _UNIFORM and any(np.linalg.norm(each, 2) > _loaded(tensor) for each in across)


def _is_support(patch: Patch, skin: Skin) -> bool:
    """Whether the stress peaks steeply where there is no notch, and no surface that is free of traction."""
    if not len(skin.sheets) or skin.turn >= _NEARLY_FLAT or patch.drop < _LEAST_SINGULAR_DROP:
        return False
    if patch.drop < _STEEPEST_NOTCH * skin.coarseness:  # a finely meshed bore under pressure
        return False
    return bool(np.linalg.norm(traction(patch.tensor, skin.sheets), axis=1).min() > _loaded(patch.tensor))


def _loaded(tensor: Floats) -> float:
    """A free surface carries less than this."""
    return 0.2 * float(np.abs(principal_values(tensor)).max())


def _all_named(patch: Patch, pattern: str) -> bool:
    names = patch.model.mesh.element_names
    return names is not None and all(re.match(pattern, name) for name in names[patch.cells])


def _has_no_slope(block: ElementBlock) -> bool:
    """Whether a cell's stress is known only as one value, so that a quadratic cell shows no more than a linear one."""
    return block.natural is None or block.has_one_value


def _cells_of(patch: Patch) -> list[tuple[int, Integers]]:
    return list(zip(patch.cells.tolist(), patch.corners, strict=True))


def _corner_count(cell_type: int) -> int:
    return len(SHAPES[cell_type].family.corners)


@cache
def _edges(cell_type: int) -> Integers:
    """The pairs of corners (edges, 2)."""
    sides, dimension = [set(face.corners) for face in faces(cell_type)], SHAPES[cell_type].family.dimension
    pairs = combinations(range(_corner_count(cell_type)), 2)
    return np.array([pair for pair in pairs if sum(side >= set(pair) for side in sides) >= dimension - 1])

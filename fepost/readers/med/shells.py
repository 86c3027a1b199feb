"""code_aster's shells: their sub-points through the thickness, and the axes in which their tensors are written."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import ElementBlock
from fepost.readers.local_axes import to_global

# The end of a Gauss rule's name, without and with CARA_ELEM in IMPR_RESU.
_SUB_POINTS = re.compile(r"_(\d+)_*(?:ASTER_SP$|SECT_)")
_IN_A_LAYER = 3  # sub-points: bottom, middle and top
_ROUNDING = 1e-3  # of the largest stress
_ALONG_THE_NORMAL = 1e-8


def sub_points(rule: str) -> int:
    """How many values each Gauss point has through the thickness. 0 if the rule does not say."""
    found = _SUB_POINTS.search(rule)
    return int(found[1]) if found else 0


def shell_places(cell_type: int, places: Floats) -> Floats:
    """Natural coordinates from code_aster's own, in which a quadrilateral spans -1 to 1 and a triangle 0 to 1."""
    is_triangle = len(SHAPES[cell_type].family.corners) == 3
    return np.pad(places if is_triangle else (places + 1) / 2, ((0, 0), (0, 1)))


def are_laminates(stress: Floats, count: int) -> Mask:
    """The cells of (component, cell, point) whose stress jumps between layers, which one material's never does."""
    if count % _IN_A_LAYER or stress.shape[2] % count:
        return np.zeros(stress.shape[1], dtype=bool)
    layers = stress.reshape(*stress.shape[:2], -1, count // _IN_A_LAYER, _IN_A_LAYER)
    jumps = np.abs(layers[..., 1:, 0] - layers[..., :-1, -1]).max(axis=(0, 2, 3), initial=0)
    return jumps > _ROUNDING * np.abs(stress).max()


def are_layers_of_a_node(stress: Floats) -> bool:
    """Whether the values of (component, cell, node) come in threes: a bottom, a middle and a top.

    code_aster writes the sub-points of element nodes one after the other, and stops at one value for each node.
    """
    rows = stress.reshape(len(stress), -1)
    whole = rows.shape[1] - rows.shape[1] % _IN_A_LAYER
    bottom, middle, top = rows[:, :whole].reshape(-1, _IN_A_LAYER).T
    rounding = 1e-6 * np.abs(stress).max()
    return bool(np.abs(bottom + top - 2 * middle).max() <= rounding < np.abs(top - bottom).max())


def shell_axes(mesh: Mesh, block: ElementBlock) -> Floats:
    """The rows (cells, 3, 3) of the default ANGL_REP: the global x projected on the cell, and the normal last.

    code_aster refuses that default on a cell that is normal to x. There, y is projected.
    """
    corners = mesh.points[mesh.nodes_of(block.cells)[:, : len(SHAPES[block.cell_type].family.corners)]]
    with np.errstate(all="ignore"):
        normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        normal[~np.isfinite(normal).all(axis=1)] = 0, 0, 1  # a cell with no area
    second = np.cross(normal, [1, 0, 0])
    is_normal_to_x = np.linalg.norm(second, axis=1) < _ALONG_THE_NORMAL
    second[is_normal_to_x] = np.cross(normal[is_normal_to_x], [0, 1, 0])
    second /= np.linalg.norm(second, axis=1, keepdims=True)
    return np.stack([np.cross(second, normal), second, normal], axis=1)


def load_in_global_axes(
    load: Callable[[int], Floats], mesh: Mesh, shells: Sequence[ElementBlock], columns: Sequence[int], step: int
) -> Floats:
    """`columns` are those of xx, yy, zz, xy, yz and xz. A node that cells share takes the axes of one of them."""
    local = load(step)
    values = local.copy()
    for block in shells:
        entries = block.sites[..., None], np.array(columns)
        axes = np.broadcast_to(shell_axes(mesh, block)[:, None], (*block.sites.shape, 3, 3))
        values[entries] = to_global(local[entries].reshape(-1, 6), axes.reshape(-1, 3, 3)).reshape(len(axes), -1, 6)
    return values

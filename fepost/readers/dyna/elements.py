"""The elements of a d3plot, and where their stress stands."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Idealisation
from fepost.readers.assemble import CellBlock
from fepost.readers.dyna.family import Arrays, Family

_RIGID = 20  # the number of *MAT_RIGID
# For each kind, its cell type, and the one that it becomes when its last node is repeated.
_TYPES = {
    "solid": (CellType.HEXAHEDRON, CellType.TETRA),
    "tshell": (CellType.HEXAHEDRON, CellType.TETRA),
    "shell": (CellType.QUAD, CellType.TRIANGLE),
}


@dataclass(frozen=True, eq=False)
class Group:
    """Cells of one kind and type. `members` are their places among the kind, and `rows` those in its results."""

    kind: str
    block: CellBlock
    members: Integers
    rows: Integers
    places: Floats | int  # 0 where they have no stress

    def stress(self, state: Arrays) -> Floats:
        """(cells, points, 6). A deleted element carries none."""
        values = state[f"element_{self.kind}_stress"][self.rows]
        if self.kind == "solid":  # a solid with fewer points than the file has room for leaves the rest at zero
            values = np.where(values.any(axis=2, keepdims=True), values, values[:, :1])
        values[self.deleted(state)] = 0
        return values

    def deleted(self, state: Arrays) -> Mask:
        alive = state.get(f"element_{self.kind}_is_alive")
        return np.zeros(len(self.members), dtype=bool) if alive is None else alive[self.members] == 0


def element_groups(family: Family, first: Arrays, last: Arrays) -> Iterator[Group]:
    """`first` and `last` are states, or empty."""
    arrays, is_plane = family.arrays, _is_plane(family, last)
    rigid_parts = arrays.get("part_material_type", np.zeros(len(part_ids(family)))) == _RIGID
    for kind, (whole, collapsed) in _TYPES.items():
        nodes, parts = arrays[f"element_{kind}_node_indexes"], arrays[f"element_{kind}_part_indexes"]
        stress, is_rigid = last.get(f"element_{kind}_stress"), rigid_parts[parts]
        # The results may leave out rigid shells.
        is_thinned = stress is not None and len(stress) < len(nodes)
        rows = np.cumsum(~is_rigid) - 1 if is_thinned else np.arange(len(nodes))
        is_collapsed = (nodes[:, len(SHAPES[collapsed].nodes) - 1 :] == nodes[:, -1:]).all(axis=1)
        is_one_point = np.zeros(len(nodes), dtype=bool)
        if kind == "solid" and stress is not None:
            is_one_point = ((stress == stress[:, :1]).all(axis=2) | ~stress.any(axis=2)).all(axis=1)[rows]
        variants = np.column_stack([is_collapsed, is_rigid, is_one_point])
        for variant in np.unique(variants, axis=0).tolist():
            members = np.flatnonzero((variants == variant).all(axis=1))
            has_collapsed, rigid, one_point = variant
            cell_type, is_shell = collapsed if has_collapsed else whole, kind == "shell" and not is_plane
            thickness = first.get("element_shell_thickness") if is_shell and not rigid else None
            block = CellBlock(
                cell_type,
                nodes[members, : len(SHAPES[cell_type].nodes)],
                arrays[f"element_{kind}_ids"][members],
                part_ids(family)[parts[members]],
                Idealisation.SHELL if is_shell else Idealisation.UNKNOWN,
                np.nan if thickness is None else thickness[rows[members]],
                is_one_point=one_point,
                is_auxiliary=rigid,
            )
            count = 0 if stress is None or rigid else stress.shape[1]
            places = _layers(family, cell_type, count) if is_shell and count else _points(cell_type, count)
            yield Group(kind, block, members, rows[members], places)


def beams(family: Family) -> CellBlock:
    arrays = family.arrays
    nodes, parts = arrays["element_beam_node_indexes"][:, :2], part_ids(family)[arrays["element_beam_part_indexes"]]
    return CellBlock(CellType.LINE, nodes, arrays["element_beam_ids"], parts, element_name="BEAM")


def part_ids(family: Family) -> Integers:
    """The user's number for each part, in the order in which elements name them."""
    arrays = family.arrays
    if "part_ids_unordered" in arrays:
        return arrays["part_ids_unordered"]
    used = (arrays[f"element_{kind}_part_indexes"].max(initial=0) + 1 for kind in (*_TYPES, "beam"))
    return np.arange(1, min(max(used), len(arrays["node_coordinates"]) + family.header.n_parts) + 1)


def _is_plane(family: Family, last: Arrays) -> bool:
    """Plane and axisymmetric elements are written as shells, which lie and stay in z = 0."""
    positions = (family.arrays["node_coordinates"], last.get("node_displacement"))
    return all(each is not None and not each[:, 2].any() for each in positions)


def _centre(cell_type: int) -> Floats:
    return np.mean(SHAPES[cell_type].family.corners, axis=0, keepdims=True)


def _points(cell_type: int, count: int) -> Floats | int:
    return _centre(cell_type) if count == 1 else count


def _layers(family: Family, cell_type: int, count: int) -> Floats:
    """Gauss's points through the thickness, with the outermost taken for the faces. Of 3 or 5, the middle is first."""
    in_plane = 4 if family.header.has_shell_four_inplane_gauss_points and count % 4 == 0 else 1
    heights = np.polynomial.legendre.leggauss(count // in_plane)[0]
    if len(heights) in (3, 5):
        heights = np.append(0, np.delete(heights, len(heights) // 2))
    natural = np.repeat(_centre(cell_type), count, axis=0)
    natural[:, 2] = np.tile(0.5 + 0.5 * heights / (heights.max() or 1), in_plane)
    return natural

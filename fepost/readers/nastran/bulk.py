"""The bulk data that make a mesh, whether they come from the result file or from the deck."""

from dataclasses import dataclass, field, replace

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.assemble import CellBlock, assemble_mesh
from fepost.readers.ids import IdIndex
from fepost.readers.nastran.frames import Definition, Frames


@dataclass(frozen=True)
class Card:
    """An element card. `order` holds the card's position of each VTK node of its fullest cell."""

    linear: CellType
    corners: int
    quadratic: CellType
    order: tuple[int, ...]
    idealisation: Idealisation = Idealisation.UNKNOWN


_LINE = Card(CellType.LINE, 2, CellType.LINE, (0, 1))
_TRIANGLE = Card(CellType.TRIANGLE, 3, CellType.TRIANGLE, (*range(3),), Idealisation.SHELL)
_QUAD = Card(CellType.QUAD, 4, CellType.QUAD, (*range(4),), Idealisation.SHELL)
CARDS = {
    "CTETRA": Card(CellType.TETRA, 4, CellType.TETRA10, (*range(10),)),
    "CPYRAM": Card(CellType.PYRAMID, 5, CellType.PYRAMID13, (*range(13),)),
    "CPENTA": Card(CellType.WEDGE, 6, CellType.WEDGE15, (*range(9), 12, 13, 14, 9, 10, 11)),
    "CHEXA": Card(CellType.HEXAHEDRON, 8, CellType.HEXAHEDRON20, (*range(12), *range(16, 20), *range(12, 16))),
    "CTRIA6": Card(CellType.TRIANGLE, 3, CellType.TRIANGLE6, (*range(6),), Idealisation.SHELL),
    "CQUAD8": Card(CellType.QUAD, 4, CellType.QUAD8, (*range(8),), Idealisation.SHELL),
    **dict.fromkeys(("CTRIA3", "CTRIAR"), _TRIANGLE),
    **dict.fromkeys(("CQUAD4", "CQUADR"), _QUAD),
    **dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE"), _LINE),
}


@dataclass
class Bulk:
    """`grids` holds pairs of (id, frame) rows and coordinates; `elements`, by card, rows of id, property and grids.

    `fibres` gives each shell property its thickness and the two heights at which stress is written.
    """

    grids: list[tuple[Integers, Floats]] = field(default_factory=list)
    elements: dict[str, list[Integers]] = field(default_factory=dict)
    frames: dict[int, Definition] = field(default_factory=dict)
    fibres: dict[int, tuple[float, float, float]] = field(default_factory=dict)

    def add_frame(self, number: int, definition: Definition) -> None:
        if self.frames.setdefault(number, definition) != definition:
            raise ConflictError(f"coordinate system {number}")


class ConflictError(Exception):
    """One number stands for two different things."""


def build_mesh(bulk: Bulk, checks: list[Check]) -> tuple[Mesh, Frames]:
    numbers, local = (np.concatenate(part) for part in zip(*bulk.grids, strict=True))
    kept = _once_each("grid", numbers, local)
    grids = IdIndex(numbers[kept, 0])
    frames = Frames(bulk.frames, grids, numbers[kept, 1], local[kept])

    blocks, uneven = [], 0
    for name, parts in bulk.elements.items():
        card, rows = CARDS[name], np.concatenate(parts)
        rows = rows[_once_each("element", rows)]
        middles = rows[:, 2 + card.corners :] != 0
        is_full = middles.all(axis=1)
        uneven += int((middles.any(axis=1) & ~is_full).sum())
        for cell_type, members, order in (
            (card.linear, rows[~is_full], card.order[: card.corners]),
            (card.quadratic, rows[is_full], card.order),
        ):
            wanted = members[:, 2 + np.array(order)]
            nodes = grids.find(wanted)
            if (nodes < 0).any():
                raise ValueError(f"a {name} uses grid {wanted[nodes < 0][0]}, which is not listed")
            block = CellBlock(cell_type, nodes, members[:, 0], members[:, 1], card.idealisation, element_name=name)
            blocks.append(replace(block, is_one_point=cell_type == CellType.TETRA))
    if uneven:
        checks.append(
            Check(
                "mesh",
                "caution",
                f"{uneven} elements have only some of their mid-side grids. Their edges are taken as straight.",
                "Give each element all of its mid-side grids, or none.",
            )
        )

    properties = np.concatenate([block.material_ids for block in blocks])
    ranked = np.argsort(properties, kind="stable")
    used, starts = np.unique(properties[ranked], return_index=True)
    sets = {f"property_{number}": cells for number, cells in zip(used, np.split(ranked, starts[1:]), strict=True)}
    mesh = assemble_mesh(frames.grid_points(), grids.ids, blocks, sets)
    if (repeated := IdIndex(mesh.cell_ids).repeated()).size:
        raise ConflictError(f"element {repeated[0]}")
    return mesh, frames


def _once_each(noun: str, rows: Integers, *more: Floats) -> Integers:
    """The rows to keep. A run may write its model several times, and superelements share their boundary grids."""
    chosen = IdIndex(rows[:, 0]).find(rows[:, 0])
    is_kept = chosen == np.arange(len(rows))
    for array in (rows, *more):
        differs = (array[~is_kept] != array[chosen[~is_kept]]).any(axis=1)
        if differs.any():
            raise ConflictError(f"{noun} {rows[~is_kept, 0][differs][0]}")
    return np.flatnonzero(is_kept)

"""Builds a mesh and its sites from the blocks of cells that most formats store."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.sites import ElementBlock, Location, Sites


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells of one type. `nodes` (cells, n) holds positions of points, in VTK's order. A scalar serves every cell."""

    cell_type: int
    nodes: Integers
    ids: Integers
    material_ids: Integers | int | None = None
    idealisation: Idealisation = Idealisation.UNKNOWN
    thickness: Floats | float = np.nan
    element_name: str = ""
    is_one_point: bool = False
    is_auxiliary: bool = False


def assemble_mesh(
    points: Floats, point_ids: Integers, blocks: Sequence[CellBlock], cell_sets: Mapping[str, Integers] | None = None
) -> Mesh:
    """The blocks one after the other. Points with two coordinates get z = 0."""

    def each_cell(values: Iterable[object], dtype: type) -> np.ndarray:
        spread = [
            np.broadcast_to(np.asarray(value), len(block.ids)) for value, block in zip(values, blocks, strict=True)
        ]
        return np.concatenate([np.empty(0, dtype), *spread]).astype(dtype)

    has_materials = any(block.material_ids is not None for block in blocks)
    materials = (0 if block.material_ids is None else block.material_ids for block in blocks)
    return Mesh(
        np.pad(np.asarray(points, dtype=float), ((0, 0), (0, max(0, 3 - points.shape[1])))),
        each_cell((block.cell_type for block in blocks), np.uint8),
        np.append(0, np.cumsum(each_cell((block.nodes.shape[1] for block in blocks), np.int64))),
        np.concatenate([np.empty(0, np.int64), *(block.nodes.ravel() for block in blocks)]).astype(np.int64),
        np.asarray(point_ids, dtype=np.int64),
        each_cell((block.ids for block in blocks), np.int64),
        dict(cell_sets or {}),
        each_cell(materials, np.int64) if has_materials else None,
        each_cell((block.idealisation for block in blocks), np.uint8),
        each_cell((block.thickness for block in blocks), float),
        element_names=each_cell((block.element_name for block in blocks), str),
        one_point=each_cell((block.is_one_point for block in blocks), bool),
        auxiliary=each_cell((block.is_auxiliary for block in blocks), bool),
    )


def stacked_sites(location: Location, groups: Iterable[tuple[int, Integers, Floats | int]]) -> Sites:
    """Sites of a field whose rows run group by group, cell by cell, and point by point.

    A group is a cell type, its cells, and the natural coordinates (n, 3) of a cell's points; or just their number,
    where their places are unknown. A type that fepost does not integrate keeps its rows, which no block then uses.
    """
    element_blocks, count = [], 0
    for cell_type, cells, places in groups:
        natural = places if isinstance(places, np.ndarray) else None
        each = len(places) if isinstance(places, np.ndarray) else int(places)
        if cell_type in SHAPES and len(cells) and each:
            rows = count + np.arange(len(cells) * each).reshape(-1, each)
            element_blocks.append(ElementBlock(cell_type, cells, rows, natural))
        count += len(cells) * each
    return Sites(location, count, tuple(element_blocks))


def on_both_faces(natural: Floats) -> Floats:
    """A shell's sites: these places in its plane on the bottom face, and then the same on the top face."""
    return np.vstack([natural * [1, 1, 0], natural * [1, 1, 0] + [0, 0, 1]])

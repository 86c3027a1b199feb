"""The mesh of an Exodus II file: its element blocks, id maps and sets."""

from dataclasses import dataclass, replace

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.assemble import CellBlock, assemble_mesh
from fepost.readers.exodus.netcdf import NetCdf
from fepost.readers.files import damaged
from fepost.readers.hdf5 import text_of

_QUADS = {4: CellType.QUAD, 5: CellType.QUAD, 8: CellType.QUAD8, 9: CellType.QUAD9}
_TRIANGLES = {3: CellType.TRIANGLE, 4: CellType.TRIANGLE, 6: CellType.TRIANGLE6, 7: CellType.TRIANGLE6}
# By the first three letters of the element type, and the number of nodes. Face and centre nodes that the cell type
# lacks come last, and are dropped.
_TYPES = {
    "HEX": {8: CellType.HEXAHEDRON, 9: CellType.HEXAHEDRON, 20: CellType.HEXAHEDRON20, 27: CellType.HEXAHEDRON27},
    "TET": dict.fromkeys((4, 5, 8), CellType.TETRA) | dict.fromkeys((10, 11, 14, 15), CellType.TETRA10),
    "WED": {6: CellType.WEDGE, 18: CellType.WEDGE18} | dict.fromkeys((15, 16, 20, 21), CellType.WEDGE15),
    "PYR": {5: CellType.PYRAMID} | dict.fromkeys((13, 14, 18, 19), CellType.PYRAMID13),
    "QUA": _QUADS,
    "TRI": _TRIANGLES,
    "SHE": _TRIANGLES | _QUADS | {2: CellType.LINE},
    **{name: {2: CellType.LINE, 3: CellType.LINE3} for name in ("BAR", "BEA", "TRU", "EDG", "ROD")},
    **{name: {1: CellType.VERTEX} for name in ("SPH", "CIR")},
}
# Exodus lists the upright edges before the top ones, and a hexahedron's centre before its faces.
_HEXAHEDRON = [*range(12), *range(16, 20), *range(12, 16), 23, 24, 25, 26, 21, 22, 20]
_WEDGE = [*range(9), 12, 13, 14, 9, 10, 11, 15, 16, 17]
_ORDERS = {"HEX": _HEXAHEDRON, "WED": _WEDGE}
# The prefix of a kind of set, the variable of its members, the count of all such, and the stem of a default name.
_SETS = {"element": ("els", "elem_els", "num_elem", "set"), "node": ("ns", "node_ns", "num_nodes", "node_set")}


@dataclass(frozen=True, eq=False)
class Block:
    """An element block. `number` is its place in the file, from 1. A surface in space counts as a shell."""

    number: int
    label: str
    cell_type: int
    cells: Integers
    is_shell: bool


def read_mesh(file: NetCdf, idealisation: Idealisation, swap_axes: bool) -> tuple[Mesh, list[Block]]:
    """`idealisation` is that of a plane mesh."""
    points = _points(file)
    if swap_axes:
        points[:, [0, 1]] = points[:, [1, 0]]
    is_plane = points.shape[1] < 3 or np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points, axis=0).max()
    sets: dict[str, Integers] = {}
    cell_blocks, blocks, start = [], [], 0
    for number, (block_id, name) in enumerate(_named(file, "eb"), 1):
        kind, cell_type, nodes = _cells(file, number)
        if not len(nodes):
            continue
        cells = start + np.arange(len(nodes))
        start += len(nodes)
        is_flat = cell_type in SHAPES and SHAPES[cell_type].family.dimension == 2
        is_shell = is_flat and points.shape[1] == 3 and ("SHELL" in kind or not is_plane)
        role = Idealisation.UNKNOWN
        if is_flat:
            role = Idealisation.SHELL if is_shell else idealisation
        element = "" if kind.startswith("EDG") else kind  # an edge is no element of its own, as a beam is
        block = CellBlock(cell_type, nodes, cells + 1, block_id, role, element_name=element)
        cell_blocks.append(replace(block, is_one_point=cell_type == CellType.TETRA))
        blocks.append(Block(number, name or f"block_{block_id}", cell_type, cells, is_shell))
        sets[blocks[-1].label] = np.append(sets.get(blocks[-1].label, cells[:0]), cells)
    if start != file.size("num_elem"):
        raise damaged(file.path, f"its blocks hold {start} of its {file.size('num_elem')} elements")
    _add_sets(file, "element", sets)
    node_sets: dict[str, Integers] = {}
    _add_sets(file, "node", node_sets)
    mesh = assemble_mesh(points, _ids(file, "node_num_map", len(points)), cell_blocks, sets)
    return replace(mesh, cell_ids=_ids(file, "elem_num_map", start), node_sets=node_sets), blocks


def _add_sets(file: NetCdf, noun: str, sets: dict[str, Integers]) -> None:
    """A set with no name, or with one that is taken, goes by its id."""
    prefix, variable, count, stem = _SETS[noun]
    for number, (set_id, name) in enumerate(_named(file, prefix), 1):
        if f"{variable}{number}" in file:
            members = np.unique(file.integers(f"{variable}{number}")) - 1
            if ((members < 0) | (members >= file.size(count))).any():
                raise damaged(file.path, f"{noun} set {set_id} names {noun}s that the file lacks")
            sets[name if name and name not in sets else f"{stem}_{set_id}"] = members


def _points(file: NetCdf) -> Floats:
    if "coord" in file:
        points = file.floats("coord").T.copy()
    else:
        points = np.column_stack([file.floats(f"coord{axis}") for axis in "xyz"[: file.size("num_dim")]])
    if points.shape != (file.size("num_nodes"), file.size("num_dim")) or not np.isfinite(points).all():
        raise damaged(file.path, "its coordinates are incomplete")
    return points


def _ids(file: NetCdf, name: str, count: int) -> Integers:
    return file.integers(name).reshape(count) if name in file else np.arange(1, count + 1)


def _named(file: NetCdf, prefix: str) -> list[tuple[int, str]]:
    """The id and the name, which may be empty, of each block or set."""
    ids = file.integers(f"{prefix}_prop1").ravel().tolist() if f"{prefix}_prop1" in file else []
    return list(zip(ids, file.texts(f"{prefix}_names") + [""] * len(ids), strict=False))


def _cells(file: NetCdf, number: int) -> tuple[str, int, Integers]:
    """A block's element type, and its cells. Those of an unknown type, such as polyhedra, are empty."""
    if f"ebepecnt{number}" in file:
        return "", CellType.EMPTY, np.empty((len(file.integers(f"ebepecnt{number}")), 0), dtype=np.int64)
    if f"connect{number}" not in file:
        return "", CellType.EMPTY, np.empty((0, 0), dtype=np.int64)
    kind = text_of(file.attribute(f"connect{number}", "elem_type")).upper()
    nodes = file.integers(f"connect{number}") - 1
    _, count = nodes.shape
    is_line = kind.startswith("SHE") and file.size("num_dim") == 2 and count < 4
    cell_type = _TYPES.get("BAR" if is_line else kind[:3], {}).get(count, CellType.EMPTY)
    if cell_type == CellType.EMPTY or kind.startswith("HEXSHELL"):
        return kind, CellType.EMPTY, nodes[:, :0]
    kept = len(SHAPES[cell_type].nodes) if cell_type in SHAPES else count
    return kind, cell_type, nodes[:, list(_ORDERS.get(kind[:3], range(kept)))[:kept]]

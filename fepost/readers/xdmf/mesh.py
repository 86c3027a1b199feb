"""An XDMF Topology and Geometry as a mesh. XDMF orders the nodes of a cell as VTK does."""

import math
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Mesh
from fepost.readers.files import damaged
from fepost.readers.ragged import gather, record_starts, whole_numbers
from fepost.readers.xdmf.document import Document, kind_of
from fepost.readers.xdmf.items import counts_in, read_item

# By their codes in a mixed topology: the names, the type, and the number of nodes (0 where the file gives it).
_CELLS = {
    1: ("polyvertex", CellType.VERTEX, 0),
    2: ("polyline", CellType.LINE, 0),
    3: ("polygon", CellType.POLYGON, 0),
    4: ("triangle", CellType.TRIANGLE, 3),
    5: ("quadrilateral", CellType.QUAD, 4),
    6: ("tetrahedron", CellType.TETRA, 4),
    7: ("pyramid", CellType.PYRAMID, 5),
    8: ("wedge", CellType.WEDGE, 6),
    9: ("hexahedron", CellType.HEXAHEDRON, 8),
    34: ("edge_3", CellType.LINE3, 3),
    35: ("quadrilateral_9 quad_9", CellType.QUAD9, 9),
    36: ("triangle_6 tri_6", CellType.TRIANGLE6, 6),
    37: ("quadrilateral_8 quad_8", CellType.QUAD8, 8),
    38: ("tetrahedron_10 tet_10", CellType.TETRA10, 10),
    39: ("pyramid_13", CellType.PYRAMID13, 13),
    40: ("wedge_15", CellType.WEDGE15, 15),
    41: ("wedge_18", CellType.WEDGE18, 18),
    48: ("hexahedron_20 hex_20", CellType.HEXAHEDRON20, 20),
    50: ("hexahedron_27 hex_27", CellType.HEXAHEDRON27, 27),
}
_BY_NAME = {name: (cell_type, size) for names, cell_type, size in _CELLS.values() for name in names.split()}


def read_mesh(document: Document, topology: Element, geometry: Element) -> Mesh:
    try:
        types, offsets, connectivity = _cells(document, topology)
        points = _points(document, geometry)
    except InputError:
        raise
    except ValueError as error:
        raise damaged(document.path, f"in its mesh, {error}") from None
    try:
        return Mesh(points, types, offsets, connectivity, np.arange(len(points)), np.arange(len(types)))
    except InputError as error:
        raise InputError(f"{document.path}: {error}") from None


def _unsupported(document: Document, what: str) -> InputError:
    return InputError(
        f"{document.path} has {what}. fepost reads unstructured XDMF meshes of linear and quadratic cells: "
        "write such a mesh, or open the file in ParaView and save it as .pvd."
    )


def _points(document: Document, geometry: Element) -> Floats:
    kind = kind_of(geometry, "xyz")
    if kind not in ("xyz", "xy", "x_y_z", "x_y"):
        raise _unsupported(document, f"a geometry of the type {kind}")
    arrays = [read_item(document, item) for item in document.children(geometry, "DataItem")]
    if len(arrays) != len(kind.split("_")):
        raise ValueError(f"a geometry of the type {kind} has {len(arrays)} arrays")
    points = np.column_stack([each.ravel() for each in arrays]) if "_" in kind else arrays[0].reshape(-1, len(kind))
    return np.pad(points.astype(float), ((0, 0), (0, 3 - points.shape[1])))


def _cells(document: Document, topology: Element) -> tuple[Integers, Integers, Integers]:
    def number(attribute: str) -> int:
        return math.prod(counts_in(document, topology.get(attribute) or "0"))

    kind = kind_of(topology)
    if kind != "mixed" and kind not in _BY_NAME:
        raise _unsupported(document, f"a topology of the type '{kind}'")
    if topology.get("Order"):
        raise _unsupported(document, "cells with a node order of their own")
    items = document.children(topology, "DataItem")
    if len(items) != 1:
        raise ValueError(f"a topology has {len(items)} arrays")
    table = whole_numbers(read_item(document, items[0]))
    if kind == "mixed":
        types, offsets, connectivity = _mixed(document, table.ravel())
    else:
        cell_type, size = _BY_NAME[kind]
        fewest = 2 if kind == "polyline" else 1
        size = size or number("NodesPerElement") or (table.shape[-1] if table.ndim > 1 else fewest)
        if size < 1 or table.size % size:
            raise ValueError(f"{table.size} nodes make no whole number of cells of {size}")
        connectivity = table.ravel()
        types, offsets = np.full(table.size // size, cell_type, np.uint8), np.arange(0, table.size + 1, size)
    if number("NumberOfElements") not in (0, len(types)):
        raise ValueError(f"{number('NumberOfElements')} cells are announced, and {len(types)} follow")
    return types, offsets, connectivity - number("BaseOffset")


def _mixed(document: Document, values: Integers) -> tuple[Integers, Integers, Integers]:
    def length(view: Any, at: int) -> int:
        if view[at] not in _CELLS:
            raise _unsupported(document, f"cells of the code {view[at]}")
        if size := _CELLS[view[at]][2]:
            return 1 + size
        listed = view[at + 1]  # a cell of no fixed size gives its own
        return 2 + listed if listed > 0 else 0

    heads = record_starts(values, length)
    types, starts = np.zeros(len(heads), np.uint8), heads.copy()
    for code in np.unique(values[heads]):
        members, (_, cell_type, size) = values[heads] == code, _CELLS[code]
        types[members] = cell_type
        starts[members] += 1 if size else 2
    return types, *gather(values, starts, np.append(heads[1:], len(values)) - starts)

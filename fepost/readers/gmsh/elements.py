"""Gmsh's element types."""

from dataclasses import dataclass, replace

from fepost._core.errors import InputError
from fepost.mesh.cells import CellType


@dataclass(frozen=True)
class ElementType:
    """`order` holds, for each of VTK's nodes, its position among the `count` nodes in the file."""

    cell_type: CellType
    dimension: int
    count: int
    order: tuple[int, ...]


def _type(cell_type: CellType, dimension: int, count: int, *last: int) -> ElementType:
    return ElementType(cell_type, dimension, count, (*range(count - len(last)), *last))


_HEXAHEDRON_EDGES = (8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15)
_WEDGE_EDGES = (6, 9, 7, 12, 14, 13, 8, 10, 11)
_PYRAMID13 = _type(CellType.PYRAMID13, 3, 13, 5, 8, 10, 6, 7, 9, 11, 12)
PYRAMID14 = 14

TYPES = {
    1: _type(CellType.LINE, 1, 2),
    2: _type(CellType.TRIANGLE, 2, 3),
    3: _type(CellType.QUAD, 2, 4),
    4: _type(CellType.TETRA, 3, 4),
    5: _type(CellType.HEXAHEDRON, 3, 8),
    6: _type(CellType.WEDGE, 3, 6),
    7: _type(CellType.PYRAMID, 3, 5),
    8: _type(CellType.LINE3, 1, 3),
    9: _type(CellType.TRIANGLE6, 2, 6),
    10: _type(CellType.QUAD9, 2, 9),
    11: _type(CellType.TETRA10, 3, 10, 9, 8),
    12: _type(CellType.HEXAHEDRON27, 3, 27, *_HEXAHEDRON_EDGES, 22, 23, 21, 24, 20, 25, 26),
    13: _type(CellType.WEDGE18, 3, 18, *_WEDGE_EDGES, 15, 17, 16),
    PYRAMID14: replace(_PYRAMID13, count=14),  # VTK has no such cell, so the node in the base is dropped
    15: _type(CellType.VERTEX, 0, 1),
    16: _type(CellType.QUAD8, 2, 8),
    17: _type(CellType.HEXAHEDRON20, 3, 20, *_HEXAHEDRON_EDGES),
    18: _type(CellType.WEDGE15, 3, 15, *_WEDGE_EDGES),
    19: _PYRAMID13,
}


class UnknownElementError(InputError):
    """Raised with the type's number."""


def node_count(number: int) -> int:
    if number not in TYPES:
        raise UnknownElementError(number)
    return TYPES[number].count

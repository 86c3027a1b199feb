"""What the name of an element type means. Abaqus and CalculiX list nodes in VTK's order."""

import re
from dataclasses import dataclass

from fepost._core.arrays import Integers
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Idealisation
from fepost.readers.assemble import CellBlock
from fepost.readers.ids import IdIndex

# C3D27 and C3D15V may leave out any face node, so only their edges are kept.
_SOLIDS = {
    4: CellType.TETRA,
    5: CellType.PYRAMID,
    6: CellType.WEDGE,
    8: CellType.HEXAHEDRON,
    10: CellType.TETRA10,
    15: CellType.WEDGE15,
    20: CellType.HEXAHEDRON20,
    27: CellType.HEXAHEDRON20,
}
_FLAT = {3: CellType.TRIANGLE, 4: CellType.QUAD, 6: CellType.TRIANGLE6, 8: CellType.QUAD8, 9: CellType.QUAD9}
_FAMILIES = {
    "C3D": (_SOLIDS, Idealisation.UNKNOWN),
    "CPS": (_FLAT, Idealisation.PLANE_STRESS),
    **dict.fromkeys(("CPE", "CPEG"), (_FLAT, Idealisation.PLANE_STRAIN)),
    **dict.fromkeys(("CAX", "CGAX"), (_FLAT, Idealisation.AXISYMMETRIC)),
    **dict.fromkeys(("S", "STRI", "M3D"), (_FLAT, Idealisation.SHELL)),
}
_NAME = re.compile(rf"({'|'.join(_FAMILIES)})(2[07]|1[05]|\d)(\w*)")
_ONE_POINT = re.compile(r"C3D(4|8R)|(CPS|CPEG?|CG?AX|M3D)(3|4R)|S4R|B[23]1R")
# Masses, springs and joints; rigid, contact and surface elements; gaskets, glue, fluids and the far field.
_AUXILIARY = re.compile(
    r"MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|JOINT|CONN|DCOUP|R[23]D|RAX|RB[23]D|GAP|ITT|ISL|IRS|SFM|GK|COH|AC|F[23]D|CIN|D$"
)


def is_one_point(name: str) -> bool:
    return bool(_ONE_POINT.match(name))


def is_auxiliary(name: str) -> bool:
    """Whether the type carries no stress of the part."""
    return bool(_AUXILIARY.match(name))


@dataclass(frozen=True)
class ElementType:
    """`node_count` is 0 for a type that is not known. Some types have integration points of their own kind."""

    cell_type: int = CellType.EMPTY
    node_count: int = 0
    idealisation: Idealisation = Idealisation.UNKNOWN
    has_usual_points: bool = False


def element_type(name: str) -> ElementType:
    if re.match(r"(B|PIPE)[23]\d|T[23]D\d", name):
        return ElementType(CellType.LINE)
    if not (match := _NAME.fullmatch(name)) or int(match[2]) not in _FAMILIES[match[1]][0]:
        return ElementType()
    cell_types, idealisation = _FAMILIES[match[1]]
    is_usual = "M" not in match[3] and name != "STRI3"
    return ElementType(cell_types[int(match[2])], int(match[2]), idealisation, is_usual)


def cell_block(name: str, ids: Integers, node_ids: Integers, nodes: IdIndex) -> CellBlock:
    """Elements of one type, from their node numbers (elements, n). Raises ValueError if a node is missing."""
    kind = element_type(name)
    if kind.cell_type == CellType.LINE:
        is_quadratic = bool(re.match(r"(B|PIPE)[23]2|T[23]D3", name))
        node_ids = node_ids[:, : 3 if is_quadratic else 2 : 2 if is_quadratic else 1]
    else:
        node_ids = node_ids[:, : len(SHAPES[kind.cell_type].nodes) if kind.node_count else 0]
    positions = nodes.find(node_ids)
    if (positions < 0).any():
        raise ValueError(f"an element uses node {node_ids[positions < 0][0]}, which is not listed")
    return CellBlock(
        kind.cell_type,
        positions,
        ids,
        idealisation=kind.idealisation,
        element_name=name,
        is_one_point=is_one_point(name),
        is_auxiliary=is_auxiliary(name),
    )

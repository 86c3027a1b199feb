"""XDMF 3: an XML index, and its arrays in HDF5. XDMF orders a cell's nodes as VTK does."""

import re
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from fepost._core.arrays import Integers
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.folder import Writer
from fepost.output.formats.hdf5 import new_hdf5
from fepost.output.formats.names import distinct
from fepost.readers.ragged import gather

_ARRAYS = "fields.h5"
# Codes in a mixed topology. The first three are followed by their number of nodes.
_POLYVERTEX, _POLYLINE, _POLYGON = 1, 2, 3
_VTK_POLYLINE = 4
_CODES = {
    CellType.LINE: _POLYLINE,
    _VTK_POLYLINE: _POLYLINE,
    CellType.POLYGON: _POLYGON,
    CellType.TRIANGLE: 4,
    CellType.QUAD: 5,
    CellType.TETRA: 6,
    CellType.PYRAMID: 7,
    CellType.WEDGE: 8,
    CellType.HEXAHEDRON: 9,
    CellType.LINE3: 34,
    CellType.QUAD9: 35,
    CellType.TRIANGLE6: 36,
    CellType.QUAD8: 37,
    CellType.TETRA10: 38,
    CellType.PYRAMID13: 39,
    CellType.WEDGE15: 40,
    CellType.WEDGE18: 41,
    CellType.HEXAHEDRON20: 48,
    CellType.HEXAHEDRON27: 48,
}
# For a mesh of one type, which more programs read than a mixed one.
_NAMES: dict[int, str] = {
    CellType.TRIANGLE: "Triangle",
    CellType.QUAD: "Quadrilateral",
    CellType.TETRA: "Tetrahedron",
    CellType.PYRAMID: "Pyramid",
    CellType.WEDGE: "Wedge",
    CellType.HEXAHEDRON: "Hexahedron",
    CellType.TRIANGLE6: "Triangle_6",
    CellType.QUAD8: "Quadrilateral_8",
    CellType.QUAD9: "Quadrilateral_9",
    CellType.TETRA10: "Tetrahedron_10",
    CellType.PYRAMID13: "Pyramid_13",
    CellType.WEDGE15: "Wedge_15",
    CellType.WEDGE18: "Wedge_18",
    CellType.HEXAHEDRON20: "Hexahedron_20",
    CellType.HEXAHEDRON27: "Hexahedron_27",
}


def writers(mesh: Mesh, fields: Fields) -> dict[str, Writer]:
    contents = cache(lambda: _contents(mesh, fields))

    def write_index(path: Path) -> None:
        contents()[0].write(path, encoding="utf-8", xml_declaration=True)

    def write_arrays(path: Path) -> None:
        with new_hdf5(path) as file:
            file.update(contents()[1])

    return {_ARRAYS: write_arrays, "fields.xdmf": write_index}


def _contents(mesh: Mesh, fields: Fields) -> tuple[ElementTree, dict[str, np.ndarray]]:
    """The index, and the arrays that it refers to."""
    root, arrays = Element("Xdmf", Version="3.0"), {}
    grid = SubElement(SubElement(root, "Domain"), "Grid", Name="fields", GridType="Uniform")

    def store(parent: Element, key: str, values: np.ndarray) -> None:
        kind, dtype = ("Float", "<f8") if values.dtype.kind == "f" else ("Int", "<i8")
        shape = " ".join(map(str, values.shape))
        item = SubElement(parent, "DataItem", Dimensions=shape, NumberType=kind, Precision="8", Format="HDF")
        item.text, arrays[key] = f"{_ARRAYS}:/{key}", np.asarray(values, dtype)

    topology = SubElement(grid, "Topology", TopologyType="Mixed", NumberOfElements=str(len(mesh.cell_types)))
    if not np.ptp(mesh.cell_types) and (name := _NAMES.get(int(mesh.cell_types[0]))):
        topology.set("TopologyType", name)
        store(topology, "topology", mesh.connectivity.reshape(len(mesh.cell_types), -1))
    else:
        store(topology, "topology", _mixed_topology(mesh))
    store(SubElement(grid, "Geometry", GeometryType="XYZ"), "points", mesh.points)
    for centre, named in (
        ("Node", {**fields.points, "point_id": mesh.point_ids}),
        ("Cell", {**fields.cells, "cell_id": mesh.cell_ids}),
    ):
        for name, key in distinct({name: re.sub(r"\W", "_", name, flags=re.ASCII) for name in named}).items():
            kind = "Scalar" if named[name].ndim == 1 else "Vector"
            attribute = SubElement(grid, "Attribute", Name=name, AttributeType=kind, Center=centre)
            store(attribute, f"{centre}/{key}", named[name])
    indent(root)
    return ElementTree(root), arrays


def _mixed_topology(mesh: Mesh) -> Integers:
    """A cell that XDMF lacks keeps its place as a cloud of its points; one with no points borrows the first."""
    code_of = np.full(256, _POLYVERTEX)
    code_of[list(_CODES)] = list(_CODES.values())
    # A hexahedron of 27 nodes in a mixed topology crashes ParaView 5.11, so it keeps its first 20.
    sizes = np.where(mesh.cell_types == CellType.HEXAHEDRON27, 20, np.diff(mesh.offsets))
    offsets, nodes = gather(np.asarray(mesh.connectivity, np.int64), mesh.offsets[:-1], sizes)
    codes = np.where(sizes > 0, code_of[mesh.cell_types], _POLYVERTEX)
    heads = np.column_stack([codes, np.maximum(sizes, 1), np.zeros_like(codes)])
    used = np.column_stack([np.ones(len(codes), bool), codes <= _POLYGON, sizes == 0])
    return np.insert(nodes, np.repeat(offsets[:-1], used.sum(axis=1)), heads[used])

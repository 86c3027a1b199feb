"""VTK's Lagrange cells, false counts, and files that are whole but odd."""

import os
import re
import sys

import numpy as np
import pytest
import pyvista as pv
from meshes import C, block, stressed
from vtkmodules import vtkCommonDataModel, vtkIOXML

import fepost
from fepost import InputError
from fepost.mesh.cells import SHAPES
from fepost.readers.tensors import find_tensor


def lagrange(kind, count, order):
    """One cell whose points are at VTK's own natural coordinates."""
    cell = getattr(vtkCommonDataModel, f"vtkLagrange{kind}")()
    cell.GetPointIds().SetNumberOfIds(count)
    cell.GetPoints().SetNumberOfPoints(count)
    if hasattr(cell, "SetUniformOrderFromNumPoints"):
        cell.SetUniformOrderFromNumPoints(count)
    if kind == "Wedge":
        cell.SetOrder(order, order, order, count)
    cell.Initialize()
    natural = np.array(cell.GetParametricCoords()).reshape(-1, 3)
    return stressed(pv.UnstructuredGrid([count, *range(count)], [cell.GetCellType()], natural), xx=100)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("kind", "counts"),
    [("Triangle", (3, 6)), ("Quadrilateral", (4, 9)), ("Tetra", (4, 10)), ("Hexahedron", (8, 27)), ("Wedge", (6, 18))],
)
def test_lagrange_nodes_keep_their_places(kind, counts, order):
    mesh = fepost.read(lagrange(kind, counts[order - 1], order)).mesh
    np.testing.assert_allclose(mesh.points[mesh.connectivity], SHAPES[mesh.cell_types[0]].nodes, atol=1e-12)


def test_a_lagrange_hexahedron_in_the_other_order():
    nodes = [*range(18), 19, 18, *range(20, 27)]
    grid = pv.UnstructuredGrid([27, *nodes], [C.LAGRANGE_HEXAHEDRON], lagrange("Hexahedron", 27, 2).points)
    mesh = fepost.read(grid).mesh
    np.testing.assert_allclose(mesh.points[mesh.connectivity], SHAPES[C.TRIQUADRATIC_HEXAHEDRON].nodes)


def test_a_cubic_cell_is_refused_for_its_order():
    with pytest.raises(InputError, match=r"20 nodes\. fepost reads orders 1 and 2"):
        fepost.read(lagrange("Tetra", 20, 3))


@pytest.mark.parametrize("header", ["UInt32", "UInt64"])
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZ4", "LZMA"])
@pytest.mark.parametrize(("mode", "is_encoded"), [("Ascii", 0), ("Binary", 0), ("Appended", 0), ("Appended", 1)])
def test_counts_in_xml(tmp_path, mode, is_encoded, compressor, header):
    path, writer = tmp_path / "a.vtu", vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(stressed(block(divisions=(2, 1, 1)), xx=100))
    writer.SetFileName(str(path))
    writer.SetEncodeAppendedData(is_encoded)
    for setting in (f"DataModeTo{mode}", f"CompressorTypeTo{compressor}", f"HeaderTypeTo{header}"):
        getattr(writer, f"Set{setting}")()
    writer.Write()
    assert len(fepost.read(path).mesh.points) == 12
    whole = path.read_bytes()
    for key in (b"NumberOfPoints", b"NumberOfCells", b"NumberOfComponents"):
        for count in (b"100000", b"1000000000000"):
            path.write_bytes(re.sub(key + rb'="\d+"', key + b'="' + count + b'"', whole))
            with pytest.raises(InputError, match="damaged: it announces"):
                fepost.read(path)


@pytest.mark.parametrize("binary", [False, True])
def test_counts_in_legacy_files(tmp_path, binary):
    path = tmp_path / "a.vtk"
    grid = stressed(block(divisions=(2, 1, 1)), xx=100)
    grid.point_data["scalar"], grid.point_data["last"] = np.ones(12), np.ones((12, 9))
    grid.save(path, binary=binary)
    assert len(fepost.read(path).mesh.points) == 12
    whole = path.read_bytes()
    changed = [
        re.sub(key + rb" \d+", key + b" 2000000000", whole) for key in (b"POINTS", b"CELLS", b"CELL_TYPES", b"last 9")
    ]
    for content in changed + [whole[:-40]] * binary:
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged: it announces"):
            fepost.read(path)


def test_an_infinite_stress_is_no_damage(tmp_path):
    grid = stressed(block(), xx=100)
    grid["stress"][3, 0] = np.inf
    grid.save(tmp_path / "a.vtu")
    with pytest.raises(InputError, match="infinite in step 1, at node 3"):
        fepost.assess(tmp_path / "a.vtu", "C20", load_ratio=-1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file system that takes any bytes as a name")
def test_a_name_that_is_not_utf8(tmp_path, command):
    stressed(block(), xx=100).save(tmp_path / "a.vtu")
    path = (tmp_path / "a.vtu").rename(tmp_path / os.fsdecode(b"gr\xf6\xdfe.vtu"))
    finished = command("run", path, "-m", "C20", "--load-ratio", -1, "--json")
    assert finished.summary["criteria"]["crossland"]["tau"] == pytest.approx(100 / 3**0.5)


def test_cells_that_are_there_twice(tmp_path, command):
    grid = block(divisions=(2, 1, 1))
    twice = pv.UnstructuredGrid(np.tile(grid.cells, 2), np.tile(grid.celltypes, 2), grid.points)
    stressed(twice, xx=100).save(tmp_path / "a.vtu")
    checks = command("run", "a.vtu", "-m", "C20", "--load-ratio", -1, "--json").summary["checks"]
    assert any(check["text"].startswith("2 cells, such as cell 2, duplicate") for check in checks)


def test_a_padded_tensor_in_plane_strain():
    def shear(zz):
        grid = stressed(block(C.QUAD), xx=300, zz=zz)
        summary = fepost.assess(grid, "30NiCrMo16", load_ratio=-1, idealisation="plane_strain", thickness=1).summary
        return summary["criteria"]["crossland"]["tau"]

    assert shear(0) == pytest.approx(300 * np.sqrt((1 - 0.29 + 0.29**2) / 3))
    assert shear(150) == pytest.approx(150)


def test_an_odd_array_beside_the_stress():
    first, second = stressed(block(), xx=100), stressed(block(), xx=200)
    first.point_data["flux"], second.point_data["flux"] = np.ones(8), np.ones((8, 3))
    second.GetPointData().AddArray(pv.convert_array(np.ones(3), name="short"))
    results = fepost.read([first, second])
    assert find_tensor(results, "stress").load(2)[0, 0] == 200
    assert any("short is not read" in check.text for check in results.checks)

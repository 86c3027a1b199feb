import csv
import json
import subprocess
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from hypothesis import given
from hypothesis import strategies as st
from meshes import ALL_SOLIDS, FLAT, C, block, stressed
from support import frd_peer, tool

import fepost
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.folder import write_folder
from fepost.output.formats import FORMATS, field_writers
from fepost.output.formats.digits import scientific, whole
from fepost.output.formats.frd import short_names
from fepost.output.saved_fields import saved_fields

EVERY_TYPE = [*ALL_SOLIDS, *FLAT["triangle"], *FLAT["quad"]]
SET_ASIDE = [(C.LINE, [0, 1]), (C.QUADRATIC_EDGE, [0, 2, 1]), (C.VERTEX, [3]), (C.POLYGON, [0, 1, 2, 3, 4])]


def mesh_of(grid, set_aside=()):
    """Ids run backwards, so that they cannot be mistaken for positions."""
    cells = [*set_aside, *((cell.type, cell.point_ids) for cell in grid.cell)]
    return Mesh(
        np.array(grid.points),
        np.array([kind for kind, _ in cells], np.uint8),
        np.cumsum([0, *(len(nodes) for _, nodes in cells)]),
        np.array([node for _, nodes in cells for node in nodes]),
        3 * np.arange(grid.n_points, 0, -1),
        7 * np.arange(len(cells), 0, -1),
    )


def written(folder, formats, mesh, fields):
    return write_folder(folder, {"inputs": {"files": []}}, field_writers(formats, mesh, fields))


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def described(cells, points=None):
    return Fields(cells, points or {}, saved_fields(cells, None))


@pytest.fixture(scope="module")
def mixed():
    mesh = mesh_of(block(EVERY_TYPE, (len(EVERY_TYPE), 1, 1), (len(EVERY_TYPE), 1, 1)), SET_ASIDE)
    random = np.random.default_rng(1)
    cs, life = random.normal(size=(2, len(mesh.cell_ids)))
    cs[: len(SET_ASIDE)] = life[: len(SET_ASIDE)] = np.nan
    at_points = random.normal(size=len(mesh.points))
    at_points[5] = np.nan
    return mesh, described({"Cs_dang_van": cs, "life_km/<é>": 10 ** (5 + life)}, {"Cs_dang_van": at_points})


PARAVIEW = """
import json, sys
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
def arrays(data):
    return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).tolist() for i in range(data.GetNumberOfArrays())}
found = {}
for name, reader in [
    ("vtkhdf", simple.VTKHDFReader(FileName=[sys.argv[1] + "/fields.vtkhdf"])),
    ("xdmf2", simple.XDMFReader(FileNames=[sys.argv[1] + "/fields.xdmf"])),
    ("xdmf3", simple.Xdmf3ReaderS(FileName=[sys.argv[1] + "/fields.xdmf"])),
]:
    reader.UpdatePipeline()
    grid = reader.GetClientSideObject().GetOutputDataObject(0)
    cells = ((grid.GetCell(i).GetPointIds(), grid.GetCellType(i)) for i in range(grid.GetNumberOfCells()))
    found[name] = {
        "cells": [(kind, [ids.GetId(j) for j in range(ids.GetNumberOfIds())]) for ids, kind in cells],
        "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
        "cell_data": arrays(grid.GetCellData()),
        "point_data": arrays(grid.GetPointData()),
    }
json.dump(found, open(sys.argv[1] + "/found.json", "w"))
"""


@pytest.mark.parametrize("is_mixed", [True, False])
def test_paraview_reads_every_cell_type_and_value(is_mixed, mixed, tmp_path):
    mesh, fields = mixed if is_mixed else (mesh_of(block(C.TRIQUADRATIC_HEXAHEDRON, (6, 1, 1))), Fields())
    folder = written(tmp_path / "with space", ["vtkhdf", "xdmf"], mesh, fields)
    (tmp_path / "read.py").write_text(PARAVIEW)
    subprocess.run([tool("pvpython"), tmp_path / "read.py", folder], check=True, timeout=60, env={"PATH": "/usr/bin"})
    for name, found in json.loads((folder / "found.json").read_text()).items():
        cells = zip(found["cells"], mesh.cell_types, np.split(mesh.connectivity, mesh.offsets[1:-1]), strict=True)
        for cell, kind, nodes in cells:
            if name != "vtkhdf" and is_mixed:
                nodes = nodes[:20]
                kind = {C.LINE: C.POLY_LINE, C.VERTEX: C.POLY_VERTEX, 29: C.QUADRATIC_HEXAHEDRON}.get(kind, kind)
            assert cell == [kind, nodes.tolist()], name
        np.testing.assert_array_equal(found["points"], mesh.points)
        np.testing.assert_equal(found["point_data"], fields.points | {"point_id": mesh.point_ids})
        expected = {key.replace("/", "_") if name == "vtkhdf" else key: each for key, each in fields.cells.items()}
        np.testing.assert_equal(found["cell_data"], expected | {"cell_id": mesh.cell_ids})


@pytest.mark.parametrize("kind", ["vtkhdf", "xdmf"])
def test_fepost_reads_its_own_mesh_back(kind, tmp_path):
    mesh = mesh_of(block([C.QUADRATIC_PYRAMID, C.WEDGE, C.QUAD], (3, 1, 1)), SET_ASIDE)
    back = fepost.read(written(tmp_path, [kind], mesh, Fields()) / f"fields.{kind}").mesh
    for name in ("points", "cell_types", "connectivity"):
        np.testing.assert_array_equal(getattr(back, name), getattr(mesh, name))


def test_csv_holds_ids_positions_and_values(mixed, tmp_path):
    mesh, fields = mixed
    written(tmp_path, ["csv"], mesh, fields)
    heading, *rows = rows_of(tmp_path / "fields_cells.csv")
    assert heading == ["cell_id", "x", "y", "z", *fields.cells]
    assert rows[0][4:] == ["NaN", "NaN"]
    centres = [mesh.points[nodes].mean(axis=0) for nodes in np.split(mesh.connectivity, mesh.offsets[1:-1])]
    expected = np.column_stack([mesh.cell_ids, centres, *fields.cells.values()])
    np.testing.assert_allclose(np.array(rows, float), expected, rtol=1e-9)
    points = np.array(rows_of(tmp_path / "fields_points.csv")[1:], float)
    np.testing.assert_allclose(points, np.column_stack([mesh.point_ids, mesh.points, *fields.points.values()]), 1e-9)
    assert list(field_writers(["csv"], mesh, Fields(fields.cells))) == ["fields_cells.csv"]


@given(st.floats(), st.integers(-(2**62), 2**62))
def test_digits_agree_with_python(real, integer):
    assert whole(np.array([integer]), 20).tobytes() == b"%20d" % integer
    back = float(scientific(np.array([real]), 9).tobytes())
    assert back == pytest.approx(float(f"{real:.9E}"), rel=1.1e-9, abs=0, nan_ok=True)


@pytest.mark.parametrize("cell_type", [C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_WEDGE, C.QUADRATIC_TETRA, C.WEDGE])
def test_frd_orders_nodes_as_calculix_does(cell_type, tmp_path):
    def element(name):
        lines = (tmp_path / name).read_text().partition("\n    3C")[2].partition("\n -3")[0].splitlines()[1:]
        return [lines[0][:18], *lines[1:]]

    grid = block(cell_type).extract_cells([0])
    mesh = mesh_of(grid)
    nodes = mesh.point_ids[mesh.connectivity]  # a deck orders these cells as VTK does
    deck = [
        "*NODE, NSET=ALL",
        *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in zip(mesh.point_ids, grid.points, strict=True)),
    ]
    deck += [f"*ELEMENT, TYPE=C3D{len(nodes)}, ELSET=E", ", ".join(map(str, [7, *nodes[:15]]))]
    deck[-1] += ",\n" + ", ".join(map(str, nodes[15:])) if len(nodes) > 15 else ""
    deck += ["*MATERIAL, NAME=M", "*ELASTIC", "2e5, 0.3", "*SOLID SECTION, ELSET=E, MATERIAL=M", "*BOUNDARY"]
    deck += ["ALL, 1, 3", "*STEP", "*STATIC", "*NODE FILE", "U", "*END STEP", ""]
    (tmp_path / "one.inp").write_text("\n".join(deck))
    subprocess.run([tool("ccx"), "one"], cwd=tmp_path, capture_output=True, timeout=30)
    written(tmp_path, ["frd"], mesh, Fields())
    assert element("fields.frd") == element("one.frd")


@pytest.mark.parametrize("cell_type", ALL_SOLIDS)
def test_frd_fills_the_same_volume_in_another_reader(cell_type, tmp_path):
    reader = frd_peer()
    mesh = mesh_of(block(cell_type, (2, 1, 1)))
    cs = np.arange(len(mesh.cell_ids)) / 8
    written(tmp_path, ["frd"], mesh, described({"Cs_sines": cs}))
    grid = reader.read(tmp_path / "fields.frd")
    # Signed, since some of the block's cells are mirror images.
    assert grid.compute_cell_sizes()["Volume"] == pytest.approx(
        block(cell_type, (2, 1, 1)).compute_cell_sizes()["Volume"]
    )
    assert grid["CS_SIN"].max() == cs.max()


def test_a_frd_node_takes_the_worst_of_its_assessed_cells(tmp_path):
    mesh = mesh_of(block(divisions=(3, 1, 1), size=(3, 1, 1)), SET_ASIDE[:1])
    values = np.array([np.nan, 2.0, 1e-200, np.nan])
    written(
        tmp_path, ["frd"], mesh, described({"damage": values, "safety_factor_sines": values + 1, "life": 1 / values})
    )
    back = fepost.read(tmp_path / "fields.frd")
    found, x = {field.name: field.load(1).ravel() for field in back.fields}, mesh.points[:, 0].astype(int)
    np.testing.assert_equal(found["DAMAGE"], np.array([2, 2, 0, np.nan])[x])
    np.testing.assert_equal(found["SF_SIN"], np.array([3, 1, 1, np.nan])[x])
    np.testing.assert_allclose(found["LIFE"], np.array([0.5, 0.5, 1e37, np.nan])[x])
    assert back.mesh.cell_ids.tolist() == [28, 21, 14]
    assert back.mesh.point_ids.tolist() == mesh.point_ids.tolist()


def test_frd_keeps_a_peak_at_a_node_that_it_drops(tmp_path):
    mesh = mesh_of(block(C.TRIQUADRATIC_HEXAHEDRON))
    cs = np.where((mesh.points == 5).all(axis=1), 0.5, -0.5)
    written(tmp_path, ["frd"], mesh, described({"Cs_sines": np.array([0.5])}, {"Cs_sines": cs}))
    back = fepost.read(tmp_path / "fields.frd")
    assert back.fields[0].load(1)[back.mesh.connectivity].max() == 0.5


@pytest.mark.parametrize(("ids", "expected"), [([0, 4], [1, 5]), ([3, 3], [1, 2]), ([2**40, 1], [1, 2])])
def test_frd_renumbers_only_ids_that_it_cannot_hold(ids, expected, tmp_path):
    written(tmp_path, ["frd"], replace(mesh_of(block(divisions=(2, 1, 1))), cell_ids=np.array(ids)), Fields())
    assert fepost.read(tmp_path / "fields.frd").mesh.cell_ids.tolist() == expected
    assert "ELEMENTS RENUMBERED" in (tmp_path / "fields.frd").read_text()


def test_short_names_never_collide():
    names = ["safety_factor_dang_van", "safety_factor_dang_van_pmax", "Cs_my_own_a", "Cs_my_own_b", "life_é", "life_è"]
    assert list(short_names(names).values()) == ["SF_DV", "SF_DVP", "CS_MY_OW", "CS_MY_O2", "L__", "L__2"]


def test_graphix_reads_the_cells_and_the_peak(mixed, tmp_path):
    mesh, fields = mixed
    written(tmp_path, ["frd"], mesh, fields)
    (tmp_path / "check.fbd").write_text("read fields.frd\nds 1 e 1\nprnt se\nquit\n")
    arguments = [tool("xvfb-run"), "-a", "-s", "-noreset -screen 0 1400x900x24", tool("cgx"), "-b", "check.fbd"]
    said = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=60).stdout
    assert f"max:{np.nanmax(fields.points['Cs_dang_van']):.5e}".replace("e", "0e") in said
    assert f"e:{len(mesh.cell_ids) - 2} " in said  # all but the vertex and the polygon


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_raises(mixed):
    for write in field_writers(FORMATS, *mixed).values():
        with pytest.raises(OSError, match="No space"):
            write(Path("/dev/full"))


def test_an_unknown_format_is_refused(mixed):
    with pytest.raises(InputError, match=r"'names'.*vtkhdf, xdmf, csv, frd"):
        field_writers(["names"], *mixed)


def test_the_vtu_holds_what_the_grid_does(tmp_path):
    found = fepost.assess(stressed(block(ALL_SOLIDS, (4, 3, 1)), xx=300), "30NiCrMo16", load_ratio=-1, no_report=True)
    read = pyvista.read(found.save(tmp_path) / "fields.vtu")
    assert read.array_names == found.grid.array_names
    for part in ("points", "celltypes", "cell_connectivity"):
        assert np.array_equal(getattr(read, part), getattr(found.grid, part))
    for name, values in found.grid.cell_data.items():
        assert np.array_equal(read.cell_data[name], values)
    simple = fepost.assess(stressed(block(), xx=300), "30NiCrMo16", load_ratio=-1, no_report=True)
    assert meshio.read(simple.save(tmp_path) / "fields.vtu").point_data["p_max"] == pytest.approx(100)

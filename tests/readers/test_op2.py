"""Nastran .op2: real files against check values, and files of our own against closed forms."""

import csv
import re
import struct

import numpy as np
import pytest
from meshes import C
from one_model import QUADRATIC, assert_same_answer, assert_survives_damage, one_model
from support import SHARED, shared
from writers.op2 import Op2, grids, heading, solid_row, write

import fepost
from fepost.readers.tensors import find_tensor, imaginary_part

MANIFEST = SHARED / "solver_files" / "MANIFEST.tsv"
ROWS = list(csv.DictReader(MANIFEST.read_text().splitlines(), delimiter="\t")) if MANIFEST.exists() else []
CORNERS = np.array([[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4]], float)
TETRA = [5508, 55, 217, 1, 9, 1, 2, 3, 4, 0, 0, 0, 0, 0, 0]
TENSORS = np.arange(30.0).reshape(5, 6)
ROW = solid_row(11, [1, 2, 3, 4], TENSORS)
AXES = [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0]


def tetra(folder, *records, geom1=None, table="OES1X1"):
    file = Op2().table("GEOM1", geom1 or [grids(CORNERS)]).table("GEOM2", [TETRA])
    return file.table(table, records or [heading(39, 109), ROW]).save(folder / "one.op2")


def loaded(path, step=1, quantity="stress"):
    return find_tensor(fepost.read(path), quantity).load(step)


@pytest.mark.parametrize("row", [row for row in ROWS if row["file"].startswith("op2/")], ids=lambda row: row["file"])
def test_six_components_at_the_named_id(row):
    path = shared(f"solver_files/{row['file']}")
    results = fepost.read(path)
    mesh, stress = results.mesh, find_tensor(results, "stress")
    assert (len(mesh.points), len(stress.steps)) == (int(row["points"]), int(row["instants"]))
    element, node = map(int, re.findall(r"\d+", row["check_id"]))
    (block,) = [block for block in stress.sites.element_blocks if element in mesh.cell_ids[block.cells]]
    mine = mesh.cell_ids[block.cells] == element
    place = [0, *mesh.point_ids[mesh.nodes_of(block.cells[mine])[0]]].index(node)
    expected = np.array(row["check_xx_yy_zz_xy_yz_xz"].split(","), float)
    np.testing.assert_allclose(stress.load(stress.steps[-1].number)[block.sites[mine][0, place]], expected, rtol=1e-6)
    if "buckling" in row["file"]:
        assert [step.kind for step in results.steps] == ["static"] + ["mode"] * 4
    cycle = {} if "transient" in row["file"] else {"load_ratio": -1}
    assert fepost.assess(path, "C20", load_factor=1e-3, **cycle).summary["volume"] > 0


def test_a_real_strain_follows_hookes_law():
    results = fepost.read(shared("solver_files/op2/buckling_solid_shell_bar.op2"))
    stress, strain = (find_tensor(results, quantity) for quantity in ("stress", "strain"))
    first, second = (
        np.vstack([each.load(1)[p.sites.ravel()] for p in each.sites.element_blocks if p.cell_type in (10, 12, 13)])
        for each in (stress, strain)
    )
    # Shears and differences of normal components share the one factor 2G.
    first, second = (np.column_stack([each[:, 0] - each[:, 2], each[:, 3:]]) for each in (first, second))
    np.testing.assert_allclose(first, second * first[0, 0] / second[0, 0], atol=1e-4 * np.abs(first).max())


@pytest.mark.parametrize(
    "form", [{}, {"order": ">", "header": False}, {"size": 8}, {"order": ">", "size": 8, "by_element": True}], ids=str
)
def test_one_model(tmp_path, form):
    assert_same_answer(write(tmp_path / "m.op2", one_model(), **form))


@pytest.mark.parametrize("types", [(C.TETRA, C.HEXAHEDRON, C.WEDGE), (C.PYRAMID,), (C.QUADRATIC_PYRAMID,)])
def test_other_cells(tmp_path, types):
    assert_same_answer(write(tmp_path / "m.op2", one_model(types)), types)


def test_properties_are_materials_and_sets(tmp_path):
    mesh = fepost.read(write(tmp_path / "m.op2", one_model(QUADRATIC))).mesh
    assert set(mesh.cell_types[mesh.cell_sets["property_67"]]) == {25}
    assert set(mesh.material_ids[mesh.cell_types == 24]) == {39}


def test_chains_of_coordinate_systems(tmp_path):
    # System 1 is cylindrical, at (10, 0, 0). System 2 is spherical, at (10, 5, 0), and its x is the basic y.
    cylinder = [2001, 20, 9, 1, 2, 2, 0, 10.0, 0.0, 0.0, 10.0, 0.0, 1.0, 11.0, 0.0, 0.0]
    sphere = [2201, 22, 10, 2, 3, 2, 1, 5.0, 90.0, 0.0, 5.0, 90.0, 1.0, 6.0, 90.0, 0.0]
    on_grids = [1801, 18, 5, 3, 1, 1, 1, 2, 3]
    points = [(1, 1, 5.0, 90.0, 0.0), (2, 2, 2.0, 0.0, 0.0), (3, 2, 3.0, 90.0, 90.0), (4, 3, 1.0, 2.0, 3.0)]
    in_doubles = [word for point in points for word in (*point[:2], struct.pack("<3d", *point[2:]), 0, 0, 0)]
    path = tetra(tmp_path, geom1=[on_grids, sphere, cylinder, [4501, 45, 1120001, *in_doubles]])
    np.testing.assert_allclose(fepost.read(path).mesh.points, [[10, 5, 0], [10, 5, 2], [7, 5, 0], [9, 3, 3]], atol=1e-9)


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        ([2101, 21, 8, 5, 1, 2, 0, *AXES[:6], 3.0, 4.0, 0.0], np.array([9, 16, 0, 12, 0, 0]) * 6 / 25),
        ([2001, 20, 9, 5, 2, 2, 0, *AXES], [3, 3, 0, 3, 0, 0]),
        ([2201, 22, 10, 5, 3, 2, 0, *AXES], [2] * 6),
    ],
)
@pytest.mark.parametrize(("table", "quantity"), [("OES1", "stress"), ("OSTR1X", "strain")])
def test_material_axes_are_those_at_the_centre(tmp_path, frame, expected, table, quantity):
    row = solid_row(11, [1, 2, 3, 4], [[6, 0, 0, 0, 0, 0]] * 5, frame=5)
    path = tetra(tmp_path, heading(39, 109), row, geom1=[frame, grids(CORNERS)], table=table)
    np.testing.assert_allclose(loaded(path, quantity=quantity), [expected] * 5, atol=1e-12)


@pytest.mark.parametrize(
    ("frame", "directions"),
    [
        ([2001, 20, 9, 5, 2, 2, 0, *AXES], [[1, 1, 0], [-1, 1, 0], [0, 0, 1]]),
        ([2201, 22, 10, 5, 3, 2, 0, *AXES], [[1, 1, 1], [1, 1, -2], [-1, 1, 0]]),
    ],
    ids=["R, theta, z", "R, theta, phi"],
)
@pytest.mark.parametrize(("table", "quantity", "shear"), [("OES1", "stress", 1), ("OSTR1X", "strain", 2)])
def test_each_curved_axis_points_where_its_coordinate_grows(tmp_path, frame, directions, table, quantity, shear):
    # At the centre (1, 1, 1). Only a shear tells an axis from its opposite.
    row = solid_row(11, [1, 2, 3, 4], [[10, 20, 30, 4 * shear, 5 * shear, 6 * shear]] * 5, frame=5)
    path = tetra(tmp_path, heading(39, 109), row, geom1=[frame, grids(CORNERS)], table=table)
    xx, yy, zz, xy, yz, xz = loaded(path, quantity=quantity)[0]
    axes = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    local = axes @ [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] @ axes.T
    np.testing.assert_allclose(local, [[10, 4, 6], [4, 20, 5], [6, 5, 30]], rtol=1e-12)


def test_corners_go_by_their_grids(tmp_path):
    row = solid_row(11, [2, 3, 1, 4], TENSORS[[0, 2, 3, 1, 4]])
    np.testing.assert_array_equal(loaded(tetra(tmp_path, heading(39, 109), row)), TENSORS)


def test_multistep_solids_have_corners_only(tmp_path):
    row = [11, 0, "GRID", *(word for node in (1, 2, 3, 4) for word in (node, *TENSORS[node], 7.0))]
    np.testing.assert_array_equal(loaded(tetra(tmp_path, heading(302, 35, 10, mark=1.0), row)), TENSORS[1:])


def test_gauss_points_get_no_places(tmp_path):
    path = tetra(tmp_path, heading(39, 109), solid_row(11, [1, 2, 3, 4], TENSORS, label="GAUS"))
    sites = fepost.read(path).fields[0].sites
    assert (sites.location, sites.element_blocks[0].natural) == ("gauss_points", None)


def test_kinds_of_step(tmp_path):
    polar = [11, 0, "GRID", 4, *(word for node in range(5) for word in (node, *[2.0] * 6, *[30.0] * 6))]
    real = [each for code in (1, 1, 2, 8) for each in (heading(39, 109, code, mark=1), ROW)]
    path = tetra(tmp_path, *real, heading(39, 69, 5, mark=50.0, sort=1, form=3), polar)
    results = fepost.read(path)
    assert [step.kind for step in results.steps] == ["static", "static", "mode", "mode", "harmonic"]
    assert "subcase 1 more than once" in results.checks[0].text
    np.testing.assert_allclose(
        [loaded(path, 5)[0], loaded(path, imaginary_part(5))[0]], [[3**0.5] * 6, [1] * 6], rtol=1e-6
    )


def test_a_frequency_is_one_step_and_later_loads_keep_their_numbers(tmp_path):
    def response(frequency, real, imaginary):
        values = [0.0, 0.0, 0.0, real, 0.0, 0.0, 0.0, 0.0, 0.0, imaginary, 0.0, 0.0]
        row = [11, 0, "GRID", 4, *(word for node in range(5) for word in (node, *values))]
        return heading(39, 69, 5, mark=frequency, sort=1, form=2), row

    path = tetra(tmp_path, *response(10.0, 30.0, 40.0), *response(20.0, 50.0, 120.0), heading(39, 109), ROW)
    assert [(step.number, step.time) for step in fepost.read(path).steps] == [(1, 10), (2, 20), (5, None)]
    np.testing.assert_array_equal(loaded(path, 5), TENSORS)
    found = fepost.assess(path, "30NiCrMo16", criteria="crossland", steps="1-2").summary
    assert [each["safety_factor"] for each in found["frequencies"]] == pytest.approx([428 / 50, 428 / 130], rel=1e-3)
    with pytest.raises(fepost.InputError, match=r"Step 3 .* does not exist"):
        fepost.assess(path, "30NiCrMo16", steps="3")

    (tmp_path / "b").mkdir()
    series = fepost.read(
        [tetra(tmp_path, *response(10.0, 30.0, 40.0)).rename(tmp_path / "a.op2"), tetra(tmp_path / "b")]
    )
    assert [step.number for step in series.steps] == [1, 3]
    assert find_tensor(series, "stress").load(imaginary_part(1))[:, 3].tolist() == [40] * 5


@pytest.mark.parametrize(("element_type", "reason"), [(95, "laminates"), (34, "beams")])
def test_laminates_and_beams_are_refused_as_such(tmp_path, element_type, reason):
    path = tetra(tmp_path, heading(element_type, 11), [11, *[1.0] * 10])
    with pytest.raises(fepost.InputError, match=f"only for {reason}"):
        fepost.assess(path, "C20", load_ratio=-1)


def test_a_plate_has_both_faces_and_its_thickness(tmp_path):
    row = [11, -0.25, 10.0, 20.0, 30.0, *[7.0] * 4, 0.25, 40.0, 50.0, 60.0, *[7.0] * 4]
    for nominal, warnings in [(0.5, 0), (2.0, 1)]:
        file = Op2().table("GEOM1", [grids(CORNERS)]).table("GEOM2", [[5959, 59, 282, 1, 9, 1, 2, 3, *[0] * 8]])
        file.table("EPT", [[2302, 23, 283, 9, 1, nominal, 1, 1.0, 1, 0.8, 0.0, -0.25, 0.25, 0]])
        path = file.table("OES1X", [heading(74, 17), row]).save(tmp_path / "plate.op2")
        np.testing.assert_array_equal(loaded(path), [[10, 20, 0, 30, 0, 0], [40, 50, 0, 60, 0, 0]])
        assert len(fepost.read(path).checks) == warnings
        assert fepost.assess(path, "C20", load_ratio=-1).summary["volume"] == pytest.approx(8 * nominal)


def test_corners_that_repeat_the_centre_get_a_warning(tmp_path):
    steps = one_model()
    assert not fepost.read(write(tmp_path / "m.op2", steps)).checks
    for step in steps:
        step["stress"] = np.full_like(step["stress"], 8)
    assert "STRESS(CORNER)" in fepost.read(write(tmp_path / "m.op2", steps)).checks[0].remedy


def test_the_deck_stands_in_for_a_missing_mesh(tmp_path):
    path = Op2().table("OES1", [heading(39, 109), ROW]).save(tmp_path / "m.op2")
    with pytest.raises(fepost.InputError, match=r"holds no mesh.*PARAM,POST,-1.*m\.bdf"):
        fepost.read(path)
    (tmp_path / "grids.inc").write_text(
        "GRID           1       0      0.      0.      0.\ngrid,2,0,.4+1,,\nGRID\t3\t0\t0.\t40.D-1\t0.\n"
        f"GRID*   {4:16}{'':16}{0.0:16}{0.0:16}*A\n*A      {3.0:16}\n"
    )
    deck = "SOL 101\nCEND\nBEGIN BULK\nINCLUDE 'grids.inc'\nGRDSET,,7\nCORD2R,7,,0.,0.,1.,0.,0.,2.,+\n+,1.,0.,1. $ x\n"
    (tmp_path / "m.fem").write_text(deck + "CTETRA,1,9,1,2,3,4\nENDDATA\n")
    results = fepost.read(path)
    np.testing.assert_array_equal(results.mesh.points, CORNERS)
    assert [each.name for each in results.paths] == ["m.op2", "m.fem", "grids.inc"]
    assert "m.fem is used" in results.checks[0].text


NONLINEAR = [11, "GRID", *(word for node in range(5) for word in (node, *[1.0] * 15))]


def test_stress_output_stands_over_nonlinear_output(tmp_path):
    path = tetra(tmp_path, heading(39, 109, 10, mark=1.0), ROW)
    later = Op2(header=False).table("OESNLXR", [heading(85, 82, 10, mark=1.0), NONLINEAR]).save(tmp_path / "nl.op2")
    path.write_bytes(path.read_bytes()[:-12] + later.read_bytes())
    np.testing.assert_array_equal(loaded(path), TENSORS)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([heading(39, 109), solid_row(11, [1, 2, 3, 4], TENSORS, -1)], "own element system.*CORDM"),
        ([heading(39, 109), solid_row(11, [1, 2, 3, 4], TENSORS, 8)], "coordinate system 8 is used"),
        ([heading(85, 82, 10, mark=1.0), NONLINEAR], "only NLSTRESS"),
        ([heading(39, 109), solid_row(21, [1, 2, 3, 4], TENSORS)], "mesh lacks that element"),
        ([heading(39, 109), solid_row(11, [1, 2, 3, 5], TENSORS)], "not its corners"),
        ([heading(74, 17), [11, *[1.0] * 16]], "another shape"),
        ([heading(39, 109), ROW[:-1]], "ends inside an element"),
    ],
)
def test_refusals(tmp_path, records, message):
    with pytest.raises(fepost.InputError, match=message):
        loaded(tetra(tmp_path, *records))


def test_two_grids_of_one_number_are_refused(tmp_path):
    assert len(fepost.read(tetra(tmp_path, geom1=[grids(CORNERS)] * 2)).mesh.points) == 4
    with pytest.raises(fepost.InputError, match="two definitions of grid"):
        fepost.read(tetra(tmp_path, geom1=[grids(CORNERS), grids(CORNERS + 1)]))


def test_cut_and_foreign_files(tmp_path):
    path = tetra(tmp_path)
    whole = path.read_bytes()
    for data, message in [
        (whole[:-100], "claims more data"),
        (whole[:-24], "inside a table"),
        (b"3 7", "not a binary"),
    ]:
        path.write_bytes(data)
        with pytest.raises(fepost.InputError, match=message):
            fepost.read(path)
    path.write_bytes(whole[:-12])
    assert "no end mark" in fepost.read(path).checks[0].text


def test_damage(tmp_path):
    (tmp_path / "changed").mkdir()
    row = solid_row(11, [1, 2, 3, 4], TENSORS, frame=5)
    small = tetra(tmp_path, heading(39, 109), row, geom1=[[2001, 20, 9, 5, 2, 2, 0, *AXES], grids(CORNERS, 5)])
    assert assert_survives_damage(small, tmp_path / "changed", trials=900) >= 300
    large = write(tmp_path / "m.op2", one_model(), size=8, by_element=True)
    assert assert_survives_damage(large, tmp_path / "changed") >= 50

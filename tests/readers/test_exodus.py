"""Exodus II: real files, and files written here with known values."""

import shutil

import numpy as np
import pytest
from meshes import ALL_SOLIDS, C, block
from one_model import QUADRATIC, assert_same_answer, assert_survives_damage, one_model
from support import shared
from writers.exodus import blocks_of, write_exodus

import fepost
from fepost import InputError
from fepost.mesh.mesh import Idealisation
from fepost.readers.tensors import find_tensor

KNOWN = {"xx": 100.0, "yy": 200.0, "zz": 300.0, "xy": 40.0, "yz": 50.0, "zx": 60.0}
VALUES = np.array(list(KNOWN.values()))


def write_model(path, cell_types=QUADRATIC, **options):
    grids = one_model(cell_types)
    stress = np.array([grid["stress"] for grid in grids])
    nodal = dict(sorted((f"stress_{name}", stress[..., column]) for column, name in enumerate(KNOWN)))
    return write_exodus(path, grids[0].points, blocks_of(grids[0]), nodal, **options)


def write_cells(path, by_block, kinds=("HEX8", "HEX8"), **options):
    """One cell a block, with these values of its variables in the second of two steps."""
    grid = block(C.HEXAHEDRON, (len(kinds), 1, 1))
    cells = grid.cells_dict[C.HEXAHEDRON]
    blocks = [(kind, cells[None, row, : int(kind[-1])]) for row, kind in enumerate(kinds)]
    elemental = {}
    for position, variables in enumerate(by_block):
        for name, value in variables.items():
            elemental.setdefault(name, {})[position] = np.array([[0.0], [value]])
    return write_exodus(path, grid.points, blocks, None, elemental, steps=2, **options)


def spelt(pattern, factor=1):
    return {pattern.format(name): factor * value for name, value in KNOWN.items()}


def last_stress(path, name=None):
    stress = find_tensor(fepost.read(path), "stress", name)
    return stress, stress.load(stress.steps[-1].number)


@pytest.mark.parametrize(
    ("name", "row", "expected", "volume"),
    [
        ("blackbear_axisym_strip.e", 22, [-444774.2, -0.2163558, 1.98071e7, -3640.234, 0, 0], None),
        ("block_crush_1.ex2", 4, [-1324626, -156148.7, -136097.1, -104207.2, -28135.81, 131623], None),
        ("norma_cuboid2.e", 0, [1.218133e-4, 1.219027e-4, 1e8, 1.541824e-4, 4.666178e-4, 4.666332e-4], "box"),
        ("lcm_tet10_dyn.e", 1, [1200.193, 45.60709, 1204.63, 173.0214, 255.0136, -7.621221], "box"),
    ],
)
def test_real_files(name, row, expected, volume):
    path = shared(f"solver_files/exodus/{name}")
    assert last_stress(path)[1][row] == pytest.approx(expected, rel=1e-6)
    summary = fepost.assess(path, "C20", stress_unit="Pa", length_unit="mm").summary
    assert summary["volume"] > 0
    if volume == "box":
        assert summary["volume"] == pytest.approx(np.ptp(fepost.read(path).mesh.points, axis=0).prod())


def test_a_projection_is_the_default_and_names_its_source():
    path = shared("solver_files/exodus/lcm_tet10_dyn.e")
    assert "Cauchy_Stress@gauss_points" in fepost.read(path).checks[0].remedy
    stress, values = last_stress(path, "Cauchy_Stress@gauss_points")  # refused, were the matrices misread
    assert values.shape == (6 * 5, 6)
    assert stress.sites.element_blocks[0].natural is None


@pytest.mark.parametrize("netcdf4", [False, True])
def test_one_model(tmp_path, netcdf4):
    if netcdf4:
        pytest.importorskip("netCDF4")
    assert_same_answer(write_model(tmp_path / "model.e", netcdf4=netcdf4))


@pytest.mark.parametrize("cell_type", ALL_SOLIDS)
def test_node_order(tmp_path, cell_type):
    mesh = fepost.read(write_model(tmp_path / "model.e", cell_type)).mesh
    assert set(mesh.cell_types) == {cell_type}
    assert np.array_equal(mesh.connectivity, one_model(cell_type)[0].cell_connectivity)


@pytest.mark.parametrize("cell_type", [C.QUADRATIC_HEXAHEDRON, C.TRIQUADRATIC_HEXAHEDRON, C.QUADRATIC_PYRAMID])
def test_node_order_is_that_of_vtk(tmp_path, cell_type):
    from vtkmodules.vtkIOExodus import vtkExodusIIReader

    path = write_model(tmp_path / "model.e", cell_type)
    reader = vtkExodusIIReader()
    reader.SetFileName(str(path))
    reader.Update()
    first = reader.GetOutput().GetBlock(0).GetBlock(0).GetCell(0).GetPoints()
    mesh = fepost.read(path).mesh
    expected = [first.GetPoint(node) for node in range(first.GetNumberOfPoints())]
    assert mesh.points[mesh.nodes_of(np.array([0]))[0]] == pytest.approx(np.array(expected))


MATRIX = VALUES[[0, 3, 5, 3, 1, 4, 5, 4, 2]]


@pytest.mark.parametrize(
    ("variables", "factors"),
    [
        (spelt("stress_{}"), [1]),
        ({name.upper(): value for name, value in spelt("sig{}").items()}, [1]),
        (spelt("stress_{}_1"), [1]),
        (spelt("stress_{}_10", 3) | spelt("stress_{}_1") | spelt("stress_{}_2", 2), [1, 2, 3]),
        ({f"stress_{n // 3}{n % 3}": MATRIX[n] for n in range(9)}, [1]),
        ({f"Cauchy_Stress_{n % 3 + 1}_{n // 3 + 1}": MATRIX[n] for n in range(9)}, [1]),
        ({f"Cauchy_Stress_{n + 1}_{point}": point * MATRIX[n] for n in range(9) for point in (1, 2, 3)}, [1, 2, 3]),
        ({f"Cauchy_Stress_{n + 1:02}": (n // 9 + 1) * MATRIX[n % 9] for n in range(36)}, [1, 2, 3, 4]),
    ],
)
def test_spellings(tmp_path, variables, factors):
    _, values = last_stress(write_cells(tmp_path / "a.e", [variables], ["HEX8"]))
    assert values == pytest.approx(np.outer(factors, VALUES))


def test_blocks_with_one_point_and_with_many_share_a_field(tmp_path):
    by_block = [spelt("stress_{}"), spelt("stress_{}_1", 2) | spelt("stress_{}_2", 3)]
    stress, values = last_stress(write_cells(tmp_path / "a.e", by_block))
    assert [element_block.cells.tolist() for element_block in stress.sites.element_blocks] == [[0], [1]]
    assert values == pytest.approx(np.outer([1, 2, 3], VALUES))


@pytest.mark.parametrize(
    ("second", "options"),
    [({}, {}), ({"stress_xx": 1.0}, {}), (spelt("stress_{}", 0), {"elem_var_tab": [[1] * 6, [0] * 6]})],
)
def test_a_block_without_the_whole_stress_has_none(tmp_path, second, options):
    stress, _ = last_stress(write_cells(tmp_path / "a.e", [spelt("stress_{}"), second], **options))
    assert [element_block.cells.tolist() for element_block in stress.sites.element_blocks] == [[0]]


def test_a_value_that_was_never_written_is_no_number(tmp_path):
    path = write_cells(tmp_path / "a.e", [spelt("stress_{}") | {"stress_yy": 9.969209968386869e36}], ["HEX8"])
    assert np.isnan(last_stress(path)[1][0]).tolist() == [False, True, False, False, False, False]


def test_a_shell_needs_both_faces(tmp_path):
    faces = {
        f"{face}_stress_{name}": sign * KNOWN[name] for face, sign in (("top", 1), ("bottom", -1)) for name in KNOWN
    }
    in_plane = {name: value for name, value in faces.items() if "z" not in name}
    by_block = [spelt("stress_{}"), spelt("stress_{}"), in_plane]
    path = write_cells(tmp_path / "a.e", by_block, ["HEX8", "SHELL4", "SHELL4"])
    assert [check.text for check in fepost.read(path).checks] == [
        "Shell blocks without top and bottom stress are set aside: block_20."
    ]
    stress, values = last_stress(path)
    solid, shell = stress.sites.element_blocks
    assert (solid.cells.tolist(), shell.cells.tolist(), shell.natural[:, 2].tolist()) == ([0], [2], [0, 1])
    assert values[shell.sites[0]].tolist() == [[-100, -200, 0, -40, 0, 0], [100, 200, 0, 40, 0, 0]]


def test_ids_names_and_sets(tmp_path):
    tables = {"eb_names": ["hub\0junk", ""], "els_prop1": [7], "els_names": ["fillet"], "elem_els1": [2]}
    path = write_cells(tmp_path / "a.e", [], elem_num_map=[70, 30], node_num_map=np.arange(12) + 500, **tables)
    mesh = fepost.read(path).mesh
    assert (mesh.cell_ids.tolist(), mesh.material_ids.tolist(), mesh.point_ids[3]) == ([70, 30], [10, 20], 503)
    assert {name: cells.tolist() for name, cells in mesh.cell_sets.items()} == {
        "hub": [0],
        "block_20": [1],
        "fillet": [1],
    }


def write_plane(path, records):
    grid = block(C.QUAD, (1, 1, 1), (2, 5, 1))
    nodal = {name: np.full((3, 4), value) for name, value in spelt("stress_{}").items()}
    return write_exodus(path, grid.points[:, :2], blocks_of(grid), nodal, info_records=records)


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (["  coord_type = XYZ", "  coord_type = RZ", "  rz_coord_axis = Y"], Idealisation.AXISYMMETRIC),
        (["  coord_type = 'RZ XYZ'"], Idealisation.UNKNOWN),
        (["# coord_type = RZ", "  planar_formulation = NONE"], Idealisation.UNKNOWN),
        (["  planar_formulation = WEAK_PLANE_STRESS"], Idealisation.PLANE_STRESS),
        (["  planar_formulation = PLANE_STRAIN"], Idealisation.PLANE_STRAIN),
    ],
)
def test_the_echoed_input_gives_the_idealisation(tmp_path, records, expected):
    assert fepost.read(write_plane(tmp_path / "a.e", records)).mesh.idealisations.tolist() == [expected]


def test_symmetry_about_x(tmp_path):
    path = write_plane(tmp_path / "a.e", ["coord_type = RZ", "rz_coord_axis = X"])
    assert last_stress(path)[1][0].tolist() == [200, 100, 300, 40, 60, 50]
    assert fepost.assess(path, "C20").summary["volume"] == pytest.approx(np.pi * 5**2 * 2)


def test_modes_are_no_load_steps(tmp_path):
    results = fepost.read(write_model(tmp_path / "a.e", name_glo_var=["ModeNumber", "EigenFrequency"]))
    assert {step.kind for step in results.steps} == {"mode"}


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="epu"):
        fepost.read(write_model(tmp_path / "piece.e", sizes={"num_elems_global": 1000}))
    whole = write_model(tmp_path / "a.e").read_bytes()
    for content, message in [
        (b"*NODE\n", "not an Exodus II file"),
        (b"CDF\x05" + whole[4:], "nccopy"),
        (whole[:-8], "cut off"),
        (whole[:4] + b"\x7f\xff\xff\xff" + whole[8:], "cut off"),
    ]:
        (tmp_path / "b.e").write_bytes(content)
        with pytest.raises(InputError, match=message):
            fepost.read(tmp_path / "b.e")


@pytest.mark.filterwarnings("error")
def test_damage(tmp_path):
    path = write_cells(tmp_path / "a.e", [spelt("stress_{}"), spelt("stress_{}_1") | spelt("stress_{}_2")])
    (tmp_path / "damaged").mkdir()
    assert assert_survives_damage(path, tmp_path / "damaged", trials=600) >= 200


def test_pieces(tmp_path):
    grids = one_model()
    for number, cells in enumerate(np.array_split(np.arange(grids[0].n_cells), 3)):
        parts = [grid.extract_cells(cells) for grid in grids]
        stress = np.array([part["stress"] for part in parts])
        nodal = {f"stress_{name}": stress[..., column] for column, name in enumerate(KNOWN)}
        sizes = {"num_elems_global": grids[0].n_cells}
        write_exodus(tmp_path / f"out.e.3.{number}", parts[0].points, blocks_of(parts[0]), nodal, sizes=sizes)
    assert_same_answer(tmp_path / "out.e.3.1")
    assert len(fepost.read(tmp_path / "out.e.3.*").steps) == 3
    (tmp_path / "out.e.3.2").unlink()
    with pytest.raises(InputError, match=r"out\.e\.3\.2 is missing"):
        fepost.read(tmp_path / "out.e.3.0")


def test_pieces_with_one_point_and_with_many_share_a_field(tmp_path):
    write_cells(tmp_path / "out.e.2.0", [spelt("stress_{}")], ["HEX8"])
    write_cells(tmp_path / "out.e.2.1", [spelt("stress_{}_1", 2) | spelt("stress_{}_2", 3)], ["HEX8"])
    np.testing.assert_allclose(last_stress(tmp_path / "out.e.2.0")[1], np.outer([1, 2, 3], VALUES))


def test_real_pieces_have_the_joined_mesh():
    def centres(name):
        mesh = fepost.read(shared(f"wanted_files/exodus_pieces/{name}")).mesh
        return mesh.points[mesh.nodes_of(np.argsort(mesh.cell_ids))].mean(axis=1)

    np.testing.assert_allclose(centres("cuboid_01.gold.e.4.2"), centres("cuboid_01.gold.e"), atol=1e-12)


def test_a_scalar_and_a_tensor_of_one_name(tmp_path):
    numbered = {f"plastic_strain_{number}": 0.001 for number in range(1, 10)}
    path = write_cells(
        tmp_path / "a.e", [spelt("stress_{}") | {"plastic_strain": 0.001}, spelt("stress_{}") | numbered]
    )
    np.testing.assert_allclose(last_stress(path)[1], [VALUES, VALUES])
    np.testing.assert_allclose(last_stress([path, shutil.copy(path, tmp_path / "b.e")])[1], [VALUES, VALUES])

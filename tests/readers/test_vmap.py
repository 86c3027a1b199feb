"""VMAP files from Abaqus, and our own in the same layout."""

import h5py
import numpy as np
import pytest
from meshes import C, block
from one_model import assert_same_answer, assert_survives_damage, one_model, stress_at
from scipy.spatial.transform import Rotation
from site_checks import assert_values_at_their_places, manifest_row
from support import shared
from writers.vmap import write_vmap

import fepost
from fepost import InputError
from fepost.mesh.mesh import Idealisation
from fepost.readers.tensors import find_tensor

AXES = Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix()
LAST = "VMAP/VARIABLES/STATE-12"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "part.vmap"


@pytest.mark.parametrize(
    ("name", "element", "node", "idealisation", "settings"),
    [
        ("beam_2d_squ_lin_and_quad", 1, 10, Idealisation.PLANE_STRESS, {"thickness": 1}),
        ("beam_3d_hex_lin", 4, 17, Idealisation.UNKNOWN, {}),
        ("beam_3d_hex_quad", 1, 5, Idealisation.UNKNOWN, {}),
        ("beam_at_integration_points", 8, None, Idealisation.PLANE_STRESS, {"thickness": 1}),
        ("rotsym_quad_lin", 4, 13, Idealisation.AXISYMMETRIC, {"stress_unit": "Pa"}),
    ],
)
def test_files_from_abaqus(name, element, node, idealisation, settings):
    row, results = manifest_row(f"vmap/{name}.vmap"), fepost.read(shared(f"solver_files/vmap/{name}.vmap"))
    mesh, stress = results.mesh, find_tensor(results, "stress")
    (element_block,) = stress.sites.element_blocks
    assert (len(element_block.cells), len(results.steps)) == (int(row["cells"]), int(row["instants"]))
    assert set(mesh.idealisations) == {idealisation}
    (place,) = np.flatnonzero(mesh.cell_ids[element_block.cells] == element)
    column = mesh.point_ids[mesh.nodes_of(element_block.cells)[place]].tolist().index(node) if node else 0
    expected = np.array(row["check_xx_yy_zz_xy_yz_xz"].split(","), float)
    np.testing.assert_allclose(stress.load(2)[element_block.sites[place, column]], expected, rtol=1e-6)
    assert fepost.assess(results, "C20", **settings).summary["volume"] > 0
    assert any("declares SI units" in check.text for check in results.checks)


def test_nodes_are_counted_where_the_declared_type_is_wrong():
    results = fepost.read(shared("solver_files/vmap/beam_2d_squ_lin_and_quad.vmap"))
    mesh = results.mesh
    assert any(check.text.startswith("Part 2 has no STRESS_CAUCHY in some steps") for check in results.checks)
    assert mesh.cell_types.tolist() == [C.QUADRATIC_QUAD] * 8 + [C.QUAD] * 8
    assert mesh.cell_sets["PART-1-1-2.ALL"].tolist() == list(range(8, 16))


def test_abaqus_strain_has_one_shear_modulus_once_halved():
    results = fepost.read(shared("solver_files/vmap/beam_3d_hex_quad.vmap"))
    stress, strain = (find_tensor(results, quantity).load(2) for quantity in ("stress", "strain"))
    twice_g = np.ptp(stress[:, :3], axis=1).max() / np.ptp(strain[:, :3], axis=1).max()
    np.testing.assert_allclose(twice_g * strain[:, 3:], stress[:, 3:], atol=1e-3)


@pytest.mark.parametrize("location", [2, 4, 6])
def test_one_model(path, location):
    assert_same_answer(write_vmap(path, one_model()[:1], stress_at, location))


@pytest.mark.parametrize("location", [3, 4, 6])
def test_two_parts_in_local_axes(path, location):
    grids = [one_model()[0], block(divisions=(3, 1, 1)).translate((20, 0, 0))]
    results = fepost.read(write_vmap(path, grids, stress_at, location, AXES))
    assert_values_at_their_places(results.mesh, find_tensor(results, "stress"))
    assert_values_at_their_places(results.mesh, find_tensor(results, "strain"), scale=1e-6)
    assert set(results.mesh.cell_sets) == {"PART-1", "PART-2", "PART-1.SECOND", "PART-2.SECOND"}
    assert results.mesh.cell_sets["PART-2.SECOND"].tolist() == [grids[0].n_cells + 1]
    assert set(results.mesh.material_ids) == {7}


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_full_matrix_in_local_axes(path, mirror):
    write_vmap(path, [block(divisions=(2, 1, 1))], stress_at, 6, AXES)
    with h5py.File(path, "r+") as file:
        for state in file["VMAP/VARIABLES"].values():
            stress = state["1/STRESS_CAUCHY"]
            values = stress.pop("MYVALUES")[:]
            stress["MYVALUES"] = np.column_stack([values, mirror * values[:, 3:]])
            stress.attrs["MYDIMENSION"] = 9
    results = fepost.read(path)
    if mirror == 1:
        assert_values_at_their_places(results.mesh, find_tensor(results, "stress"))
    else:
        with pytest.raises(fepost.InputError, match="symmetric"):
            find_tensor(results, "stress")


@pytest.mark.parametrize(("element", "volume"), [("CPS4", 250), ("CPE4", 250), ("S4R", 250), ("CAX4", 1000 * np.pi)])
def test_flat_models_need_no_flag(path, element, volume):
    write_vmap(path, [block(C.QUAD, (2, 2, 1))], stress_at, 4, element=element, thickness=2.5)
    assert fepost.assess(path, "C20").summary["volume"] == pytest.approx(volume)


@pytest.mark.parametrize(
    ("location", "axes", "message"),
    [(2, AXES, "names no coordinate system"), (6, AXES + 0.2, "does not give as Cartesian")],
)
def test_axes_that_cannot_be_known_are_refused(path, location, axes, message):
    write_vmap(path, [block(divisions=(2, 1, 1))], stress_at, location, axes)
    with pytest.raises(InputError, match=message):
        fepost.assess(path, "C20")


def test_modes_and_complex_states_are_no_load_steps(path):
    write_vmap(path, [block(divisions=(2, 1, 1))], stress_at)
    with h5py.File(path, "r+") as file:
        file["VMAP/VARIABLES/STATE-8"].attrs["MYSTATENAME"] = "Mode 1"
        file[f"{LAST}/1/STRESS_CAUCHY"].attrs["MYENTITY"] = 2
    assert [step.kind for step in fepost.read(path).steps] == ["load", "mode", "harmonic"]


def test_a_part_missing_from_a_step_is_not_zero(path):
    write_vmap(path, [block(divisions=(2, 1, 1))] * 2, stress_at)
    with h5py.File(path, "r+") as file:
        del file[f"{LAST}/2"]
    values = find_tensor(fepost.read(path), "stress").load(3)
    assert np.isnan(values).all(axis=1).tolist() == [False] * 16 + [True] * 16


def test_values_that_do_not_fit_are_not_read(path):
    write_vmap(path, one_model()[:1], stress_at, 4)
    with h5py.File(path, "r+") as file:
        del file["VMAP/SYSTEM/INTEGRATIONTYPES"]
    results = fepost.read(path)
    assert not results.fields
    assert any("STRESS_CAUCHY at gauss points is not read" in check.text for check in results.checks)


def test_damage(path, tmp_path):
    (tmp_path / "copies").mkdir()
    assert (
        assert_survives_damage(write_vmap(path, [block(divisions=(2, 1, 1))], stress_at, 4), tmp_path / "copies") >= 50
    )


@pytest.mark.parametrize("moved", [("GEOMETRY", "VARIABLES", "SYSTEM"), ("GEOMETRY", "VARIABLES")])
def test_the_newer_layout(path, moved):
    with h5py.File(write_vmap(path, one_model()[:1], stress_at, 6), "a") as file:
        file.create_group("VMAP/SIMULATION")
        for name in moved:
            file.move(f"VMAP/{name}", f"VMAP/SIMULATION/{name}")
    assert_same_answer(path)


def test_a_broken_variable_that_is_not_needed(path):
    with h5py.File(write_vmap(path, one_model()[:1], stress_at, 6), "a") as file:
        part = next(iter(file[LAST].values()))
        part["BARE/MYVALUES"] = part["STRAY/MYVALUES"] = [1.0]
        part["STRAY/MYGEOMETRYIDS"] = [987654]
        part["STRAY"].attrs.update(MYLOCATION=2, MYDIMENSION=1)
    assert any("STRAY is not read" in check.text for check in fepost.read(path).checks)
    assert_same_answer(path)

"""MED files from code_aster, and from MEDCoupling."""

import h5py
import numpy as np
import pytest
from meshes import ALL_SOLIDS, C, block
from one_model import QUADRATIC, assert_same_answer, assert_survives_damage, one_model, stress_at
from site_checks import assert_values_at_their_places, manifest_row
from support import shared

import fepost
from fepost import InputError
from fepost.analyses.info import describe
from fepost.mesh.cells import SHAPES
from fepost.readers.hdf5 import opened_hdf5, read_dataset
from fepost.readers.tensors import find_tensor

FREQUENCIES = (14.275318842113, 21.568302277519, 51.089114620847)


@pytest.fixture
def write(tmp_path):
    from writers.med import write_med

    def write(grid=None, values=stress_at, **options):
        return write_med(
            tmp_path / "part.rmed", block(divisions=(2, 1, 1)) if grid is None else grid, values, **options
        )

    return write


@pytest.mark.parametrize(
    ("name", "cell", "point", "settings"),
    [
        ("box_profile", 6, 6, {"load_ratio": -1}),
        ("box_shell_beam_profile", 5, 5, {"load_factor": 0.1}),
        ("static_solid_cantilever", 92, 4, {"stress_unit": "Pa", "load_ratio": -1}),
    ],
)
def test_files_from_code_aster(name, cell, point, settings):
    row, results = manifest_row(f"med/{name}.rmed"), fepost.read(shared(f"solver_files/med/{name}.rmed"))
    mesh, stress = results.mesh, find_tensor(results, "stress")
    assert (len(mesh.points), len(mesh.cell_types)) == (int(row["points"]), int(row["cells"]))
    assert [step.is_load for step in results.steps] == [True] * int(row["instants"])
    assert stress.name == row["stress_field"].split(" (")[0]
    (element_block,) = (each for each in stress.sites.element_blocks if each.cell_type == C.HEXAHEDRON)
    sites = element_block.sites[element_block.cells == np.flatnonzero(mesh.cell_types == C.HEXAHEDRON)[cell - 1]][0]
    expected = np.array(row["check_xx_yy_zz_xy_yz_xz"].split(","), float)
    np.testing.assert_allclose(stress.load(len(results.steps))[np.sort(sites)[point - 1]], expected, rtol=1e-6)
    thickness = {"thickness": 1} if "shell" in name else {}
    assert fepost.assess(results, "C20", **settings, **thickness).summary["volume"] > 0


def test_gauss_values_extrapolate_to_code_asters_own_element_node_values():
    results = fepost.read(shared("solver_files/med/static_solid_cantilever.rmed"))
    gauss, nodes = (find_tensor(results, "stress", f"result__SIEF_{place}") for place in ("ELGA", "ELNO"))
    (known,), (wanted,) = gauss.sites.element_blocks, nodes.sites.element_blocks
    found = SHAPES[C.HEXAHEDRON].family.interpolation(known.natural, wanted.natural) @ gauss.load(1)[known.sites]
    np.testing.assert_allclose(found, nodes.load(1)[wanted.sites], atol=1)  # Pa, of 2e8


def test_shell_faces_lie_either_side_of_the_middle_sub_point():
    stress = find_tensor(fepost.read(shared("solver_files/med/box_shell_beam_profile.rmed")), "stress")
    (element_block,) = (each for each in stress.sites.element_blocks if each.cell_type == C.QUAD)
    assert element_block.natural[:, 2].tolist() == [0] * 4 + [1] * 4
    values = stress.load(3)[:, [0, 1, 3]]
    bottom, top, middle = (
        values[element_block.sites[:, :4]],
        values[element_block.sites[:, 4:]],
        values[element_block.sites[:, :4] + 1],
    )
    assert np.abs(top - bottom).max() > 1e-3 * np.abs(top).max() > 0
    np.testing.assert_allclose((bottom + top) / 2, middle, atol=1e-9 * np.abs(top).max())


def test_polygons_are_described_but_not_assessed():
    results = fepost.read(shared("solver_files/med/slice_sief_noeu.med"))
    expected = np.array(manifest_row("med/slice_sief_noeu.med")["check_xx_yy_zz_xy_yz_xz"].split(","), float)
    np.testing.assert_allclose(find_tensor(results, "stress").load(1)[1409], expected, rtol=1e-6)
    assert describe(results)[0]["cell_types"] == {"polygon": 4432}
    with pytest.raises(InputError, match=r"4,432 of a type that is not assessed \(polygon\)"):
        fepost.assess(results, "C20")


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("cell_type", ALL_SOLIDS, ids=lambda each: each.name)
def test_every_solid_in_both_windings(write, cell_type, mirror):
    grid = block(cell_type, (2, 1, 1))
    grid.points = grid.points @ np.array([[mirror, 0.1, 0], [0, 1, 0.2], [0.3, 0, 1]])
    names = [f"resu____SIGM_{place}" for place in ("NOEU", "ELNO", "ELGA")]
    results = fepost.read(write(grid, names=names))
    mesh = results.mesh
    for name in names:
        assert_values_at_their_places(mesh, find_tensor(results, "stress", name))
    shape, nodes = SHAPES[cell_type], mesh.points[mesh.nodes_of(np.arange(grid.n_cells))]
    corners = np.array(shape.family.corners)
    np.testing.assert_allclose(
        shape.family.interpolation(corners, shape.nodes) @ nodes[:, : len(corners)], nodes, atol=1e-9
    )
    # The test's own tetrahedra and pyramids are of both hands.
    if cell_type not in ALL_SOLIDS[:2] + ALL_SOLIDS[-2:]:
        assert (np.linalg.det(np.linalg.pinv(corners - corners.mean(axis=0)) @ nodes[:, : len(corners)]) > 0).all()


@pytest.mark.parametrize("place", ["NOEU", "ELNO", "ELGA"])
def test_one_model(write, place):
    assert_same_answer(write(one_model(QUADRATIC)[0], names=[f"resu____SIEF_{place}"]))


def test_cell_values_numbers_groups_and_strain(write):
    results = fepost.read(write(names=["resu____SIGM_ELEM", "resu____EPSI_ELNO"], times=(3.0, 2.0, 999.999)))
    assert_values_at_their_places(results.mesh, find_tensor(results, "stress"))
    assert_values_at_their_places(results.mesh, find_tensor(results, "strain"))
    assert results.mesh.cell_ids.tolist() == [101, 102]
    assert {name: cells.tolist() for name, cells in results.mesh.cell_sets.items()} == {"FIRST": [0], "ALL": [0, 1]}
    assert [step.time for step in results.steps] == [3, 2, None]


@pytest.mark.parametrize("place", ["ELNO", "ELGA"])
def test_plane_mesh(write, place):
    path = write(block([C.QUADRATIC_QUAD, C.QUADRATIC_TRIANGLE], (2, 2, 1)), names=[f"resu____SIEF_{place}"], axes=2)
    results = fepost.read(path)
    assert_values_at_their_places(results.mesh, find_tensor(results, "stress"), components=4)
    assert fepost.assess(path, "C20", idealisation="axisymmetric").summary["volume"] == pytest.approx(1000 * np.pi)


def test_shell_values_at_element_nodes_are_set_aside(write):
    results = fepost.read(write(block(C.QUAD, (2, 1, 1)), names=["resu____SIGM_ELNO", "resu____SIEF_ELGA"]))
    assert any("SIGM_ELNO is not read on 2 QU4 shell cells" in check.text for check in results.checks)
    assert find_tensor(results, "stress").name == "resu____SIEF_ELGA"


@pytest.mark.parametrize("result", ["resu____", "RESUNONL", "res_max_", "strain__", "00000008"])
def test_the_best_field_of_one_result_needs_no_flag(write, result):
    names = [result + each for each in ("SIEF_ELGA", "SIEF_ELNO", "SIGM_ELNO", "SIGM_NOEU", "SIEQ_ELNO")]
    assert find_tensor(fepost.read(write(names=names)), "stress").name == f"{result}SIGM_ELNO"


def test_two_results_are_listed(write):
    with pytest.raises(InputError, match=r"cold____SIGM_ELNO, hot_____SIEF_ELGA\. Choose one with --field"):
        find_tensor(fepost.read(write(names=["cold____SIGM_ELNO", "hot_____SIEF_ELGA"])), "stress")


def _sines(points, step):
    return 3 * np.sin(np.pi * step * points[:, :1] / 10) * np.ones(6)


def _unit_peak(points, step):
    return stress_at(points, 1) / np.abs(stress_at(points, 1)).max()


@pytest.mark.parametrize(
    ("result", "values", "times", "kind"),
    [
        ("modes___", stress_at, (12.5, 30.0), "mode"),
        ("resu____", _sines, FREQUENCIES, "mode"),
        ("resu____", _unit_peak, FREQUENCIES[:1], "mode"),
        ("harmo___", stress_at, (50.0,), "harmonic"),
        ("model___", _unit_peak, (1.0,), "load"),
        ("resu____", _sines, (1 / 3, 2 / 3, 1.0), "load"),
        ("resu____", lambda points, step: step * stress_at(points, 1), FREQUENCIES, "load"),
    ],
)
def test_modes_are_no_load_steps(write, result, values, times, kind):
    path = write(block(divisions=(8, 1, 1)), values, names=[f"{result}DEPL", f"{result}SIGM_ELNO"], times=times)
    results = fepost.read(path)
    assert [step.kind for step in results.steps] == [kind] * len(times)
    if kind != "load":
        with pytest.raises(InputError, match="no imaginary part" if kind == "harmonic" else "has no load step"):
            fepost.assess(results, "C20")
    elif times == FREQUENCIES:
        assert "may be frequencies" in results.checks[0].text


def test_beam_forces_are_no_stress(write):
    path = write(names=["resu____SIEF_ELNO"])
    with h5py.File(path, "r+") as file:
        names = "".join(name.ljust(16) for name in ("N", "VY", "VZ", "MT", "MFY", "MFZ"))
        file["CHA/resu____SIEF_ELNO"].attrs["NOM"] = np.bytes_(names)
    results = fepost.read(path)
    assert not results.fields
    assert "section forces" in results.checks[0].text


def test_a_step_on_other_cells_is_refused(write):
    path = write()
    with h5py.File(path, "r+") as file:
        del next(iter(file["CHA/resu____SIGM_ELNO"].values()))["NOE.HE8/MED_NO_PROFILE_INTERNAL"]
    with pytest.raises(InputError, match="covers other cells in step 1"):
        find_tensor(fepost.read(path), "stress").load(1)


def test_old_and_foreign_files_are_refused(write):
    path = write()
    with h5py.File(path, "r+") as file:
        file["INFOS_GENERALES"].attrs["MAJ"] = 2
    with pytest.raises(InputError, match="is a MED 2 file"):
        fepost.read(path)
    h5py.File(path, "w").close()
    with pytest.raises(InputError, match="holds no MED mesh"):
        fepost.read(path)
    path.write_text("text")
    with pytest.raises(InputError, match="not an HDF5 file"):
        fepost.read(path)


@pytest.mark.parametrize(("size", "message"), [(10**12, "more than the file holds"), (3, "never written")])
def test_a_dataset_must_be_in_its_file(tmp_path, size, message):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("values", (size,), float, chunks=(3,))
    with pytest.raises(InputError, match=message), opened_hdf5(tmp_path / "a.h5") as file:
        read_dataset(file["values"])


def test_damage(write, tmp_path):
    (tmp_path / "copies").mkdir()
    assert assert_survives_damage(write(names=["resu____SIEF_ELGA"]), tmp_path / "copies") >= 50

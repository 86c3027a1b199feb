"""A shouldered shaft solved by CalculiX. The expected values were computed by separate, slow code."""

import numpy as np
import pytest
import pyvista as pv
from meshes import SHAFT, stressed, turned
from scipy.spatial.transform import Rotation

import fepost


@pytest.fixture(scope="module")
def in_phase():
    return fepost.assess(SHAFT / "in_phase.toml")


def max_cs(summary):
    return [
        summary["criteria"][name]["max_cs"] for name in ("crossland", "papadopoulos", "double_diameter", "dang_van")
    ]


def test_in_phase(in_phase):
    summary, weibull = in_phase.summary, in_phase.summary["weibull"]
    assert max_cs(summary) == pytest.approx([0.1621, 0.1621, 0.1621, 0.2555], abs=2e-4)
    assert summary["volume"] == pytest.approx(37035.7, abs=0.1)
    assert (weibull["risk"], weibull["failure_probability"]) == pytest.approx((0.1880, 0.1714), rel=2e-3)
    assert weibull["median_load_factor"] == pytest.approx(1.0823, abs=3e-4)
    assert sum(each["volume"] for each in summary["influence_volumes"]) == pytest.approx(1868, rel=0.01)


def test_three_quarters_of_the_load():
    summary = fepost.assess(SHAFT / "in_phase.toml", load_factor=0.75).summary
    assert summary["weibull"]["risk"] == pytest.approx(7.98e-4, rel=2e-3)


def test_out_of_phase_only_the_double_diameter_sees_danger():
    summary = fepost.assess(SHAFT / "out_of_phase.toml").summary
    assert max_cs(summary) == pytest.approx([-0.1638, -0.1638, 0.1529, -0.0723], abs=2e-4)
    assert (summary["verdict"]["holds"], summary["verdict"]["criterion"]) == (False, "double_diameter")


def test_the_fields_agree_with_the_summary(in_phase):
    cells, summary = in_phase.grid.cell_data, in_phase.summary
    assert cells["risk"].sum() == pytest.approx(summary["weibull"]["risk"])
    for name, entry in summary["criteria"].items():
        assert cells[f"Cs_{name}"].max() == entry["max_cs"] == cells[f"Cs_{name}"][cells["cell_id"] == entry["cell_id"]]
        assert cells[f"safety_factor_{name}"].min() == entry["safety_factor"]
    nodes = in_phase.grid.cell_connectivity.reshape(-1, 10)
    assert (cells["Cs_dang_van"] == in_phase.grid.point_data["Cs_dang_van"][nodes].max(axis=1)).all()


def test_the_number_of_threads_changes_nothing(in_phase):
    assert fepost.assess(SHAFT / "in_phase.toml", threads=1).summary["weibull"] == in_phase.summary["weibull"]


def test_turning_renumbering_and_resampling_change_nothing(in_phase):
    rng = np.random.default_rng(11)
    grid = pv.UnstructuredGrid(in_phase.grid.cells, in_phase.grid.celltypes, in_phase.grid.points)
    (field,) = (each for each in fepost.read(SHAFT / "shaft.frd").fields if each.name == "STRESS")
    cases = [field.load(1), field.load(2)]
    loads = np.array([[4, 0], [1, 2.3], [-4, 1], [0, -2.3]])
    before = fepost.assess([stressed(grid, case) for case in cases], "30NiCrMo16", loads=loads).summary

    rotation, order = Rotation.random(random_state=3).as_matrix(), rng.permutation(grid.n_points)
    nodes = np.argsort(order)[grid.cell_connectivity.reshape(-1, 10)][rng.permutation(grid.n_cells)]
    moved = pv.UnstructuredGrid({pv.CellType.QUADRATIC_TETRA: nodes}, grid.points[order] @ rotation.T + 500)
    resampled = [loads[2], loads[2], loads[3], 0.3 * loads[3] + 0.7 * loads[0], loads[0], loads[1]]
    instants = [stressed(moved, turned((a * cases[0] + b * cases[1])[order], rotation)) for a, b in resampled]
    after = fepost.assess(instants, "30NiCrMo16").summary

    assert after["weibull"]["risk"] == pytest.approx(before["weibull"]["risk"], rel=1e-6)
    assert after["weibull"]["median_load_factor"] == pytest.approx(before["weibull"]["median_load_factor"], rel=1e-6)
    for name, entry in before["criteria"].items():
        for key in ("max_cs", "safety_factor"):
            assert after["criteria"][name][key] == pytest.approx(entry[key], abs=1e-6)

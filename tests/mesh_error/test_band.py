"""The band round a result holds the truth on real meshes, and leaves the verdict open where it must."""

import math

import numpy as np
import pytest
from mesh_error.published import published_decks
from mesh_error.references import fillet_deck, references
from meshes import C, block, stressed, turned
from scipy.spatial.transform import Rotation
from support import shared

import fepost

STEEL = "30NiCrMo16"
OWN = {each.name: each for each in references()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("solved")


def run(source, **settings):
    return fepost.assess(source, STEEL, **{"criteria": "crossland", "load_ratio": -1} | settings)


def levels(summary, code):
    return [check["level"] for check in summary["checks"] if check["code"] == code]


def assert_holds_the_truth(model, folder):
    source, settings = model.produce(folder)
    summary = run(source, criteria="crossland,banvillet" if model.true_risk else "crossland", **settings).summary
    low, high = summary["criteria"]["crossland"]["safety_factor_band"]
    assert low <= model.true_factor <= high
    assert not summary["verdict"]["holds"]
    assert not levels(summary, "singularity")
    for key, truth in (("risk_band", model.true_risk), ("median_load_factor_band", model.true_median)):
        assert truth is None or summary["weibull"][key][0] <= truth <= summary["weibull"][key][1]


@pytest.mark.parametrize(
    "name",
    [
        *("ellipse_C3D8R_3", "u_notch_C3D10_2", "bracket_C3D4_3", "kirsch_strain_C3D6_3", "kirsch_strain_pyramid_5"),
        *("kirsch_stress_CPS4R_3", "kirsch_stress_CPS8R_2_flat", "lame_CAX4R_2", "lame_CAX8R_2_flat"),
        *("bent_plate_S4_3_flat", "bent_plate_S3_2"),
    ],
)
def test_the_truth_is_in_the_band(name, folder):
    assert_holds_the_truth(OWN[name], folder)


@pytest.mark.parametrize(
    "name", ["hole_C3D8_2", "cavity_C3D8R_4", "groove_torsion_C3D4_2", "wall_C3D4_1_aspect1", "layers_C3D20R_8x2"]
)
def test_the_truth_of_a_published_deck_is_in_the_band(name, folder):
    assert_holds_the_truth(published_decks(shared("meshes"))[name], folder)


def test_stress_at_gauss_points_gets_a_band_that_reaches_the_surface(folder):
    summary = run(OWN["ellipse_C3D20R_3"].produce(folder)[0].with_suffix(".dat")).summary
    found = summary["criteria"]["crossland"]
    assert found["safety_factor"] > 1.1
    assert 0.7 < found["safety_factor_band"][0] <= 0.95


def test_a_fine_mesh_has_a_narrow_band_and_kirschs_gradient(folder):
    source, settings = OWN["kirsch_stress_CPS8R_8_flat"].produce(folder)
    summary = run(source, load_factor=0.6, **settings).summary
    low, high = summary["criteria"]["crossland"]["safety_factor_band"]
    assert low <= 0.95 / 0.6 <= high < 1.1 * low
    assert summary["verdict"]["status"] == "holds"
    assert {check["level"] for check in summary["checks"]} <= {"note"}
    spot = summary["hotspots"][0]
    assert spot["singular"] is None
    assert spot["cells_per_quarter_circle"] == pytest.approx(8, rel=0.05)
    # Kirsch: over a radius, the hoop stress falls from 3 by 7 and the radial one rises by 3.
    assert spot["gradient"] == pytest.approx(8.5 / 3 / 10, rel=0.25)


def test_a_band_that_holds_the_requirement_is_inconclusive(folder):
    source, settings = OWN["kirsch_stress_CPS8R_2_flat"].produce(folder)
    true_factor = 0.95 / 0.5

    def judged(**requirement):
        return run(source, load_factor=0.5, requirement=requirement, **settings).summary

    assert judged(safety_factor=1.2)["requirement"]["met"]
    close = judged(safety_factor=1.01 * true_factor)
    assert close["criteria"]["crossland"]["safety_factor"] > 1.01 * true_factor
    assert (close["verdict"]["status"], close["requirement"]["met"]) == ("inconclusive", False)


def test_a_probability_that_the_mesh_leaves_open_is_not_met(folder):
    model = OWN["u_notch_C3D8_3"]
    source = model.produce(folder)[0]
    summary = run(source, criteria="banvillet", requirement={"failure_probability": model.true_risk}).summary
    assert summary["weibull"]["failure_probability"] < model.true_risk
    assert "blocks" in levels(summary, "mesh")


def test_the_band_counts_the_error_of_a_constant_load(folder):
    """All the stress is as much too low, so the true factor is that of the same job on a result scaled up."""
    source, settings = OWN["kirsch_stress_CPS4R_3_flat"].produce(folder)

    def crossland(scale):
        loads = [{"step": 1, "amplitude": 0.2 * scale}, {"step": 1, "mean": 1.5 * scale, "constant": True}]
        return fepost.assess(source, STEEL, loads, criteria="crossland", **settings).summary["criteria"]["crossland"]

    found = crossland(1)
    too_low = run(source, **settings).summary["criteria"]["crossland"]["safety_factor"] / 0.95
    assert found["safety_factor_band"][0] <= crossland(too_low)["safety_factor"] < found["safety_factor"] / too_low


def test_life_has_a_band_and_a_requirement_within_it_is_inconclusive(folder):
    source, settings = OWN["kirsch_stress_CPS4R_3_flat"].produce(folder)
    job = {"results": source, "loads": [[1.0], [-1.0]], "mean_stress": "none", **settings}
    job["sn"] = {"fatigue_strength_coefficient": 2000, "exponent": -0.1}
    true_life = (3 * 230.88 / 2000) ** -10 / 2  # Basquin's, at Kirsch's peak
    summary = fepost.assess_life(job).summary
    assert summary["median_life_band"][0] < true_life < summary["life_repeats"]["p50"] / 2
    assert summary["hotspots"][0]["cells_per_quarter_circle"] == pytest.approx(3, rel=0.1)
    summary = fepost.assess_life(job, requirement={"life_repeats": 2 * true_life}).summary
    assert summary["verdict"]["status"] == "inconclusive"
    assert levels(summary, "mesh") == ["blocks"]


@pytest.mark.parametrize("true_factor", [0.95, 1.25])
def test_following_the_remedy_once_settles_a_coarse_fillet(true_factor, tmp_path):
    coarse = run(fillet_deck(tmp_path, 2, order=1), load_factor=1 / true_factor)
    remedy = next(each["remedy"] for each in coarse.summary["checks"] if each["code"] == "mesh")
    assert "blocks" in levels(coarse.summary, "mesh")
    assert "quadratic" in remedy
    refined = fillet_deck(tmp_path, 2, order=2, size_field=coarse.save(tmp_path / "out") / "refine.geo")
    summary = run(refined, load_factor=1 / true_factor).summary
    assert summary["verdict"]["status"] == ("holds" if true_factor > 1 else "in_danger")
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(true_factor, rel=0.02)


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.TETRA, C.QUADRATIC_WEDGE], ids=lambda each: each.name)
def test_a_uniform_stress_is_exact_on_any_mesh(cell_type):
    grid = stressed(block(cell_type, (2, 1, 1), (100, 10, 2)), xy=428 / 1.01)
    summary = run(grid, accept="method").summary  # it leans on the bending limit
    assert summary["verdict"]["status"] == "holds"
    assert summary["criteria"]["crossland"]["safety_factor_band"] == pytest.approx([1.01, 1.01], rel=2e-3)
    assert not levels(summary, "mesh") + levels(summary, "singularity")


@pytest.mark.parametrize(("layers", "length"), [(1, 12), (4, 60)], ids=["one cell through", "long cells"])
def test_linear_cells_that_cannot_bend_have_no_bound(layers, length):
    grid = block(C.HEXAHEDRON, (4, 2, layers), (length, 6, 3))
    summary = run(stressed(grid, xx=50 * (grid.points[:, 2] / 1.5 - 1)), criteria="crossland,banvillet").summary
    assert [each["safety_factor_band"][0] for each in summary["criteria"].values()] == [0, 0]
    assert summary["weibull"]["median_load_factor_band"][0] == 0
    assert summary["weibull"]["risk_band"][1] >= 1e30
    assert summary["verdict"]["status"] == "inconclusive"


@pytest.mark.parametrize("seed", range(3))
def test_the_band_does_not_depend_on_place_direction_or_unit(seed):
    random = np.random.default_rng(seed)
    grid = block(C.HEXAHEDRON, (3, 4, 2), (8, math.pi / 2, 6))
    radius, angle, z = (grid.points + np.array([5, 0, 0])).T
    grid.points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    grid = stressed(grid, zz=300 * (5 / radius) ** 2 * (1 - (angle - math.pi / 4) ** 2) * (1 - (z / 6 - 0.5) ** 2))
    before = run(grid).summary
    assert before["hotspots"][0]["cells_per_quarter_circle"] == pytest.approx(5 * (math.pi / 2) / (8 / 3), rel=0.05)
    rotation = Rotation.random(random_state=random).as_matrix()
    moved = stressed(grid, turned(grid["stress"], rotation))
    moved.points = (grid.points @ rotation.T + random.normal(0, 100, 3)) / 1000
    after = run(moved, length_unit="m").summary
    bands = [each["criteria"]["crossland"]["safety_factor_band"] for each in (before, after)]
    assert bands[1] == pytest.approx(bands[0], rel=1e-6)

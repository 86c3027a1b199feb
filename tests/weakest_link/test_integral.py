from dataclasses import replace

import numpy as np
import pytest
from meshes import ALL_SOLIDS, BENDING, TENSION, THRESHOLD, TORSION, C, block, risk_density, round_bar, stressed
from scipy.integrate import quad
from scipy.optimize import brentq

import fepost
from fepost.weakest_link import boxes, sampling


def reversed_load(grid, material="30NiCrMo16", **settings):
    return fepost.assess(grid, material, load_ratio=-1, **settings).summary


def slab_risk(peak, m=2.8):
    """A 10 mm cube whose stress rises in a straight line from 0 to `peak`."""
    return 1000 * quad(lambda x: risk_density(peak * x, m), min(THRESHOLD / peak, 1), 1, epsabs=0)[0]


@pytest.mark.parametrize("cell_type", [*ALL_SOLIDS, ALL_SOLIDS], ids=lambda each: getattr(each, "name", "mixed"))
def test_a_thin_skin_in_every_cell_type(cell_type):
    grid = block(cell_type, (2, 2, 3))
    summary = reversed_load(stressed(grid, xx=48 * grid.points[:, 1]))
    weibull, (volume,) = summary["weibull"], summary["influence_volumes"]
    assert summary["volume"] == pytest.approx(1000)
    assert weibull["risk"] == pytest.approx(slab_risk(480), rel=1e-3)
    assert abs(weibull["risk"] - slab_risk(480)) <= weibull["risk_error"] + 1e-4 * weibull["risk"]
    assert volume["volume"] == pytest.approx(1000 * (1 - THRESHOLD / 480), rel=2e-3)
    assert volume["position"][1] == pytest.approx(10)


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.QUADRATIC_TETRA, C.PYRAMID])
def test_the_curve_and_its_factors_hold_down_to_1e_12(cell_type):
    grid = block(cell_type, (2, 2, 2))
    weibull = reversed_load(stressed(grid, zz=50 * grid.points[:, 0]), target_probability=1e-12)["weibull"]
    assert weibull["curve"][0]["failure_probability"] < 2e-12
    assert weibull["curve"][-1]["failure_probability"] > 0.99
    for point in weibull["curve"]:
        expected = -np.expm1(-slab_risk(500 * point["load_factor"]))
        assert point["failure_probability"] == pytest.approx(expected, rel=3e-3, abs=0)
    assert slab_risk(500 * weibull["median_load_factor"]) == pytest.approx(np.log(2), rel=3e-3)
    assert slab_risk(500 * weibull["target_load_factor"]) == pytest.approx(1e-12, rel=5e-3, abs=0)


@pytest.mark.parametrize("m", [0.7, 1.31, 7.19, 25])
def test_any_exponent(m):
    material = fepost.Material.load("30NiCrMo16").model_dump() | {"weibull": {"m": m}}
    grid = block(C.TETRA, (1, 2, 1))
    assert reversed_load(stressed(grid, xx=60 * grid.points[:, 1]), material)["weibull"]["risk"] == pytest.approx(
        slab_risk(600, m), rel=2e-3
    )


@pytest.mark.parametrize("peak", [441, 460])
@pytest.mark.parametrize("cell_type", [C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_TETRA, C.QUADRATIC_WEDGE])
def test_risk_between_nodes_that_are_all_below_the_threshold(cell_type, peak):
    grid = block(cell_type)
    nodal = peak - 15 * np.square(grid.points - [3, 7, 3.1]).sum(axis=1) / 3
    assert np.abs(nodal).max() < THRESHOLD or peak > 450
    reach = ((peak - THRESHOLD) / 5) ** 0.5
    summary = reversed_load(stressed(grid, xx=nodal))
    expected = quad(lambda r: 4 * np.pi * r**2 * risk_density(peak - 5 * r**2), 0, reach, epsabs=0)[0]
    assert summary["weibull"]["risk"] == pytest.approx(expected, rel=2e-3, abs=0)
    (volume,) = summary["influence_volumes"]
    assert volume["position"] == pytest.approx([3, 7, 3.1], abs=0.4)


def test_screening_drops_no_risk(monkeypatch):
    rng = np.random.default_rng(7)
    grid = block([C.QUADRATIC_HEXAHEDRON, C.TETRA, C.QUADRATIC_WEDGE], (2, 2, 2))
    cases = [stressed(grid, rng.normal(0, 65, (grid.n_points, 6))) for _ in range(3)]
    screened = fepost.assess(cases, "EN-GJS800-2", load_factor=0.8).grid.cell_data["risk"]
    monkeypatch.setattr(sampling, "_margins", lambda cases, matrix: np.full(cases.shape[1] // matrix.shape[1], 1e3))
    assert 0 < np.count_nonzero(screened) < len(screened)
    assert fepost.assess(cases, "EN-GJS800-2", load_factor=0.8).grid.cell_data["risk"] == pytest.approx(
        screened, rel=1e-9, abs=0
    )


def test_the_reference_specimen_fails_half_the_time_and_a_larger_one_sooner():
    summary = reversed_load(stressed(block(), yy=TENSION))
    assert summary["weibull"]["failure_probability"] == pytest.approx(0.5)
    assert summary["weibull"]["median_load_factor"] == pytest.approx(1, abs=1e-4)
    large = reversed_load(stressed(block(), yy=TENSION), symmetry=8)
    limit = brentq(lambda stress: 8000 * risk_density(stress) - np.log(2), THRESHOLD, TENSION)
    assert large["volume"] == pytest.approx(8000)
    assert large["weibull"]["risk"] == pytest.approx(8 * np.log(2))
    assert large["weibull"]["median_load_factor"] == pytest.approx(limit / TENSION, rel=1e-4)
    assert large["weibull"]["size_effect"]["effective_volume"] == pytest.approx(8000)
    assert large["weibull"]["size_effect"]["tension_limit"] == pytest.approx(limit)


def test_the_risk_counts_every_copy_of_a_sector():
    sector = replace(fepost.read(stressed(block(), yy=500)), copies=180)
    summary = reversed_load(sector, symmetry=2)
    assert summary["volume"] == pytest.approx(360_000)
    assert summary["weibull"]["risk"] == pytest.approx(360_000 * risk_density(500))


@pytest.mark.parametrize("peak", [480, 700])
def test_the_effective_volume_has_the_parts_risk_at_the_peak_stress(peak):
    grid = block(divisions=(1, 2, 1))
    size_effect = reversed_load(stressed(grid, xx=peak / 10 * grid.points[:, 1]))["weibull"]["size_effect"]
    volume = slab_risk(peak) / risk_density(peak)
    limit = brentq(lambda stress: volume * risk_density(stress) - np.log(2), THRESHOLD, 10 * TENSION)
    assert size_effect == pytest.approx(
        {"effective_volume": volume, "tension_limit": limit, "factor": limit / TENSION}, rel=2e-3
    )


def test_below_the_threshold_there_is_no_risk():
    summary = reversed_load(stressed(block(), yy=400))
    assert (summary["weibull"]["risk"], summary["influence_volumes"]) == (0, [])
    assert summary["criteria"]["banvillet"]["safety_factor"] == pytest.approx(TENSION / 400, rel=1e-3)


@pytest.mark.parametrize("factor", [1, 0.8, 1.3])
@pytest.mark.parametrize("loading", ["tension", "rotating_bending", "torsion"])
def test_the_ratio_is_one_for_a_round_bar_at_its_limit(loading, factor):
    bar = round_bar()
    x, y = bar.points[:, :2].T / 4
    cases = {
        "tension": [stressed(bar, zz=TENSION)],
        "rotating_bending": [stressed(bar, zz=BENDING * x), stressed(bar, zz=BENDING * y)],
        "torsion": [stressed(bar, xz=-TORSION * y, yz=TORSION * x)],
    }[loading]
    loads = [{"step": step + 1, "amplitude": factor, "phase": 90 * step} for step in range(len(cases))]
    summary = fepost.assess(cases, "30NiCrMo16", loads=loads).summary
    (volume,) = summary["influence_volumes"]
    assert summary["criteria"]["banvillet"]["safety_factor"] == pytest.approx(1 / factor, rel=2e-3)
    if factor == 1:
        assert volume["ratio"] == pytest.approx(1, abs=3e-3)
        assert summary["criteria"]["banvillet"]["max_cs"] == pytest.approx(0, abs=1e-3)


def test_two_skins_that_face_each_other_are_two_volumes():
    grid = block(C.HEXAHEDRON, (2, 2, 1))
    assessment = fepost.assess(stressed(grid, xx=120 * grid.points[:, 1] - 550), "30NiCrMo16", load_ratio=-1)
    top, bottom = assessment.summary["influence_volumes"]
    assert (top["volume"], bottom["volume"]) == pytest.approx([(s - THRESHOLD) / 1.2 for s in (650, 550)], rel=2e-3)
    assert top["risk_share"] + bottom["risk_share"] == pytest.approx(1)
    assert top["risk"] == pytest.approx(slab_risk(650) * 650 / 1200, rel=1e-3)
    upper = assessment.grid.cell_centers().points[:, 1] > 5
    assert (assessment.grid.cell_data["influence_volume"] == np.where(upper, 1, 2)).all()


def test_a_volume_crosses_a_seam_of_repeated_points():
    grid = block(divisions=(3, 1, 1)).separate_cells()
    assert len(reversed_load(stressed(grid, xx=500))["influence_volumes"]) == 1


def test_a_constant_load_is_left_alone_by_the_factor():
    cases = [stressed(block(), xx=300), stressed(block(), xx=500)]
    loads = [{"step": 1, "amplitude": 1}, {"step": 2, "mean": 1, "constant": True}]
    summary = fepost.assess(cases, "30NiCrMo16", loads=loads).summary
    # With a mean above the amplitude, W = 2·mean·amplitude/E.
    at_limit = TENSION**2 / (2 * 500 * 300)
    assert summary["weibull"]["median_load_factor"] == pytest.approx(at_limit, rel=1e-3)
    assert summary["criteria"]["banvillet"]["safety_factor"] == pytest.approx(at_limit, rel=1e-3)
    alpha = 3 * TORSION / BENDING - 3**0.5
    expected = (TORSION - alpha * 500 / 3) / (300 / 3**0.5 + alpha * 100)
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(expected)


def test_an_integral_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(boxes, "_MOST_ROUNDS", 0)
    grid = block(C.TETRA)
    summary = reversed_load(stressed(grid, xx=16 * grid.points.sum(axis=1)))
    assert not summary["weibull"]["converged"]
    assert any("did not converge" in warning for warning in summary["warnings"])


def test_an_integral_that_does_not_converge_counts_at_its_upper_end(monkeypatch):
    monkeypatch.setattr(boxes, "_MOST_ROUNDS", 0)
    grid = block(C.TETRA)
    grid = stressed(grid, xx=16 * grid.points.sum(axis=1))
    # The corner x + y + z > 30 − depth has the section depth²/2.
    risk = quad(lambda depth: depth**2 / 2 * risk_density(480 - 16 * depth), 0, (480 - THRESHOLD) / 16, epsabs=0)[0]

    def requirement(allowed):
        return reversed_load(grid, accept="mesh", requirement={"failure_probability": allowed})["requirement"]

    weibull = reversed_load(grid)["weibull"]
    found, error = weibull["failure_probability"], weibull["risk_error"]
    assert not requirement(0.999 * risk)["met"]
    assert "may be" in requirement(found + 0.9 * error)["misses"][0]
    assert requirement(found + 1.1 * error)["met"]


def test_one_value_a_cell_is_warned_of():
    grid = block(divisions=(2, 1, 1))
    grid.cell_data["stress"] = np.array([[500.0, 0, 0, 0, 0, 0], [100, 0, 0, 0, 0, 0]])
    summary = reversed_load(grid)
    assert summary["weibull"]["risk"] == pytest.approx(500 * risk_density(500))
    assert any("only one value" in warning for warning in summary["warnings"])

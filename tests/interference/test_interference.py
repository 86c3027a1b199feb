"""`fepost interference`, against Menan, Adragna and François 2015 and closed forms."""

import tomllib

import numpy as np
import pytest
from meshes import SHAFT, block, stressed
from scipy import stats
from support import ROOT

import fepost

ROD = ROOT / "tests" / "data" / "rod" / "job.toml"
KEYS = tomllib.loads(ROD.read_text())


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def test_the_rod(command):
    done = command("interference", ROD, "--json")
    summary = done.summary
    assert summary["independent"]["failure_probability"] == pytest.approx(5.538e-3, rel=2e-4)
    assert summary["dependent"]["failure_probability"] == pytest.approx(7.855e-3, rel=2e-4)
    assert summary["inherent_unreliability"] == pytest.approx(1.62e-8, rel=4e-3)
    table_1 = [30.55, 10.33, 31.83, 7.96, 1.15, 1.82, 14.54, 1.82, 0, 0, 0]
    np.testing.assert_allclose(100 * np.array([*summary["weights"].values()]), table_1, atol=0.006)
    assert "29.5% too low" in done.err
    assert "First order" in command("interference", ROD).out


def test_sampling_and_form_against_plain_monte_carlo():
    rng, count = np.random.default_rng(0), 1_000_000
    factors = [rng.triangular(each["min"], each["peak"], each["max"], count) for each in KEYS["factors"].values()]
    peak = rng.normal(150, 40, count)
    strength = rng.normal(398, 39.8, count) * np.prod(factors, axis=0) * (1 - peak / 2 / rng.normal(1025, 35, count))
    summary = fepost.assess_interference(ROD, method={"target_cov": 0.01}).summary
    assert summary["failure_probability"] == pytest.approx(np.mean(strength < peak / 2), rel=0.06)
    assert summary["form"]["failure_probability"] == pytest.approx(np.mean(strength < peak / 2), rel=0.3)


def test_a_fixed_mean_stress_makes_them_independent():
    stress = {"mean": 100, "amplitude": normal(150, 20)}
    summary = fepost.assess_interference(fatigue_limit=normal(300, 30), ultimate_strength=500, stress=stress).summary
    for key in ("independent", "dependent", "form"):
        assert summary[key]["reliability_index"] == pytest.approx(90 / np.hypot(24, 20), rel=1e-4)
    assert not summary["warnings"]


def test_correlated_factors_count_each_pair_once():
    summary = fepost.assess_interference(
        fatigue_limit=400,
        ultimate_strength=900,
        factors={"corrosion": normal(0.8, 0.04), "temperature": normal(0.5, 0.05)},
        correlation={"variables": ["corrosion", "temperature"], "coefficient": 0.5},
        stress={"mean": 0, "amplitude": 100},
    ).summary
    assert summary["dependent"]["reliability_index"] == pytest.approx(60 / np.sqrt(8**2 + 16**2 + 8 * 16))
    assert summary["uncorrelated"]["reliability_index"] == pytest.approx(60 / np.hypot(8, 16))
    assert "no correlations is unconservative" in summary["warnings"][0]


def test_the_sweep_of_figure_5(command, tmp_path):
    (tmp_path / "job.toml").write_text(ROD.read_text() + "[sweep]\nstress.max.std = [0, 20, 40]\n")
    first, _, last = command("interference", "job.toml", "--json").summary["sweep"]
    assert first["independent"] == pytest.approx(first["dependent"])
    assert last["values"] == {"stress.max.std": 40}
    assert last["dependent"]["failure_probability"] == pytest.approx(7.855e-3, rel=2e-4)
    assert len((tmp_path / "job_fepost" / "sweep.csv").read_text().splitlines()) == 4


@pytest.mark.parametrize(("choice", "peak"), [({}, 300), ({"material": "C20"}, 300), ({"point_id": 0}, 100)])
def test_stress_from_a_hot_spot(tmp_path, choice, peak):
    grid = block(divisions=(2, 1, 1))
    stressed(grid, yy=100 + 20 * grid.points[:, 0]).save(tmp_path / "part.vtu")
    summary = fepost.assess_interference(
        fatigue_limit=400,
        ultimate_strength=1000,
        hotspot={"results": tmp_path / "part.vtu", "load_ratio": 0.2, **choice},
        stress={"max": {"distribution": "normal", "std": 100}},
    ).summary
    margin = 400 * (1 - 0.6 * peak / 1000) - 0.4 * peak
    assert summary["dependent"]["failure_probability"] == pytest.approx(stats.norm.sf(margin / 70), rel=1e-6, abs=0)


def test_the_hot_spot_is_that_of_the_run():
    listed = fepost.assess(SHAFT / "in_phase.toml").summary["hotspots"][1]
    hotspot = {"job": SHAFT / "in_phase.toml", "rank": 2}
    found = fepost.assess_interference(material="30NiCrMo16", hotspot=hotspot).summary
    assert found["hotspot"]["point_id"] == listed["point_id"]


@pytest.mark.parametrize(("allowed", "status"), [(0.02, 0), (0.001, 3)])
def test_a_requirement(command, tmp_path, allowed, status):
    (tmp_path / "job.toml").write_text(f"{ROD.read_text()}[requirement]\nfailure_probability = {allowed}")
    assert command("interference", "job.toml").status == status


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("std = 40", "std = -40", ["stress.max.std", "negative"]),
        ('"normal", mean = 398', '"gauss", mean = 398', ["gauss", "normal"]),
        ("min = 0\n", "min = 200\n", ["max is below min"]),
        ("min = 0\n", "mean = 0\n", ["mean and amplitude"]),
        ("min = 0\n", "", ["no min"]),
        ("mean = 398", "mean = 398e6", ["MPa"]),
        ("[factors]", "[sweep]\nstress.min.std = [1]\n[factors]", ["[sweep]", "stress.min.std"]),
        (
            "[factors]",
            '[[correlation]]\nvariables = ["size", "notch", "loading"]\ncoefficient = -0.8\n[factors]',
            ["not positive definite", "notch"],
        ),
    ],
)
def test_refusals(command, tmp_path, old, new, words):
    (tmp_path / "job.toml").write_text(ROD.read_text().replace(old, new))
    assert command("interference", "job.toml").refused(*words)

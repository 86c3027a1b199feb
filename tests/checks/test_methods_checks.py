"""The checks of life, crack and interference."""

import numpy as np
import pytest
from meshes import block

import fepost
from fepost.analyses.life import run as life_run

SLOPE = {"slope": 5, "amplitude": 400, "cycles": 1e6, "log_life_std": 0.2}
COEFFICIENT = 400 * 2e6**0.2
STEEL = {"ultimate_strength": 1000}
PLATE = {
    "material": {"yield_strength": 590, "ultimate_strength": 705},
    "crack_growth": {"C": 1e-11, "m": 3, "threshold": 3, "toughness": 100},
    "geometry": {"model": "plate", "thickness": 10},
    "flaw": {"depth": 1, "aspect_ratio": 0.5},
    "load": {"stress_range": 150, "load_ratio": 0.1},
    "failure": ["leak"],
}


def raised(summary):
    return [(check["code"], check["level"]) for check in summary["checks"] if check["level"] != "note"]


def life(signal, **keys):
    return fepost.assess_life(**{"signal": signal, "sn": SLOPE, "material": STEEL, **keys}).summary


def life_at(amplitude, mean, strength):
    return 1e6 * (400 * (1 - mean / strength) / amplitude) ** 5


def test_morrow_on_a_slope_gives_goodmans_life_and_blocks_where_that_misses():
    goodman = life_at(300, 300, 1000)
    assert life_at(300, 300, COEFFICIENT) > 2 * goodman
    found = life([0, 600], requirement={"life_repeats": 0.9 * goodman})
    assert (found["verdict"]["status"], raised(found)) == ("holds", [("method", "caution")])
    assert f"{goodman:,.0f} repeats" in found["warnings"][0]
    found = life([0, 600], requirement={"life_repeats": 1.1 * goodman})
    assert (found["verdict"]["status"], found["requirement"]["met"]) == ("inconclusive", False)


def test_morrow_without_an_ultimate_strength():
    assert "beyond any metal's strength" in life([0, 600], material=None)["warnings"][0]
    assert raised(life([0, 600], material=None, requirement={"life_repeats": 1e6})) == [("method", "blocks")]


@pytest.mark.parametrize(
    "keys",
    [
        {"signal": [-300, 300]},
        {"signal": [-300, 300], "material": None},
        {"signal": [-600, 0]},
        {"signal": [0, 600], "mean_stress": "goodman"},
        {"signal": [0, 600], "sn": {"fatigue_strength_coefficient": 1500, "exponent": -0.09}},
    ],
)
def test_morrow_is_quiet_where_it_is_sound(keys):
    assert raised(life(**keys)) == []


def test_goodmans_worst_point_of_a_mesh_need_not_be_morrows():
    grid = block(divisions=(12, 1, 1))
    amplitude, mean = np.linspace(300, 290, 12), np.zeros(12)
    amplitude[-1], mean[-1] = 200, 600
    steps = [grid.copy(), grid.copy()]
    for step, sign in zip(steps, (1, -1), strict=True):
        step.cell_data["stress"] = np.outer(mean + sign * amplitude, [1, 0, 0, 0, 0, 0])
    found = fepost.assess_life(results=steps, sn=SLOPE, material=STEEL).summary
    assert found["life_repeats"]["p50"] == pytest.approx(life_at(300, 0, 1000))
    assert f"{life_at(200, 600, 1000):,.0f} repeats" in " ".join(found["warnings"])


@pytest.mark.parametrize("mean", [0, 300])
def test_the_margin_of_a_life_is_the_factor_that_just_meets_the_requirement(monkeypatch, mean):
    findings, conclude = [], life_run.conclude
    monkeypatch.setattr(life_run, "conclude", lambda found, *rest: findings.append(found) or conclude(found, *rest))
    required = life_at(1.3 * 200, 1.3 * mean, 1000)
    life([mean - 200, mean + 200], mean_stress="goodman", requirement={"life_repeats": required})
    assert findings[0].margin == pytest.approx(1.3)


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"signal": [-1100, 1100]}, "static"),
        ({"signal": [-1e-4, 1e-4], "quantity": "stress"}, "units"),
        ({"signal": [-300, 300], "gate": 700}, "method"),
    ],
)
def test_a_doubtful_life_does_not_meet_its_requirement(keys, code):
    found = life(**keys, requirement={"life_repeats": 10})
    assert (found["verdict"]["status"], raised(found)) == ("inconclusive", [(code, "blocks")])


def test_a_crack_blocks_where_the_required_life_lies_beyond_its_solution():
    whole = fepost.assess_crack(PLATE).summary["cycles_to_failure"]
    valid = fepost.assess_crack(PLATE, critical_depth=8).summary["cycles_to_failure"]
    for required, status in ((0.99 * valid, "holds"), ((valid + whole) / 2, "inconclusive"), (2 * whole, "in_danger")):
        assert fepost.assess_crack(PLATE, requirement={"life_cycles": required}).summary["verdict"]["status"] == status


@pytest.mark.parametrize(("stress_range", "status"), [(30, "holds"), (55, "inconclusive")])
def test_a_flaw_just_under_the_threshold_is_inconclusive(stress_range, status):
    # ΔK is about 0.9 Δσ √(π a): 1.5 and 2.8 MPa√m.
    found = fepost.assess_crack(PLATE, load={"stress_range": stress_range, "load_ratio": 0.1}).summary
    assert (found["cycles_to_failure"], found["verdict"]["status"]) == (None, status)


def test_a_case_of_a_sweep_does_not_block_the_job():
    found = fepost.assess_crack(PLATE, sweep={"load.stress_range": [150, 600]}).summary
    assert (found["verdict"]["status"], found["checks"][0]["code"]) == (None, "static")
    assert found["warnings"][0].startswith("At load.stress_range = 600")


@pytest.mark.parametrize(("amplitude", "status"), [(400, None), (250, "inconclusive")])
def test_samples_block_a_probability_beyond_their_reach(amplitude, status):
    limit = {"distribution": "samples", "values": [380, 390, 400, 410, 420]}
    stress = {"mean": 0, "amplitude": {"distribution": "normal", "mean": amplitude, "std": 40}}
    found = fepost.assess_interference(fatigue_limit=limit, ultimate_strength=1000, stress=stress).summary
    assert found["verdict"]["status"] == status

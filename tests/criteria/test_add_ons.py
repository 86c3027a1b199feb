"""Criteria from other packages."""

import re

import numpy as np
import pytest
from criteria_oracle import STEEL, bending_torsion, fields_of, smooth_paths
from meshes import block, stressed
from scipy import stats
from support import ROOT

from fepost import InputError, assess, evaluate
from fepost.loading.block import Block

STRESS = np.round(smooth_paths(np.random.default_rng(0), 6, 5))
FAULTY = """
import numpy as np
from fepost import Criterion
line = lambda material: (0.3, 200)
nan = Criterion(lambda s: (np.full(s.shape[1], np.nan), s[0, :, 0]), line)
shape = Criterion(lambda s: (s[..., 0], s[..., 0]), line)
raises = Criterion(lambda s: 1 / 0, line)
no_line = Criterion(None, lambda material: (0.3, -1))
spoils = Criterion(lambda s: (s.fill(0), (s[0, :, 0], s[0, :, 0]))[1], line)
def normal_range(stress):
    return np.ptp(stress[..., 0], axis=0) / 2, stress[..., 0].mean(axis=0)
released = Criterion(lambda stress, material=None: normal_range(stress * (material is None)), line)
def scaled_by_limits(stress, material):
    tau, p = normal_range(stress)
    return tau * material.fatigue_limits.torsion / material.fatigue_limits.tension, p
sees_material = Criterion(scaled_by_limits, lambda material: (0, material.fatigue_limits.torsion))
not_arithmetic = Criterion(normal_range, lambda material: (0, min(material.fatigue_limits.tension, 6000)))
mixes = Criterion(lambda s: (np.abs(s[..., 0]).max(axis=0), 0 * s[0, :, 0]), line)
"""


@pytest.fixture
def add_ons(tmp_path, monkeypatch):
    """An installed package with the criterion of the manual, and faulty ones."""
    page = (ROOT / "docs" / "add-a-criterion.md").read_text(encoding="utf-8")
    (tmp_path / "my_criteria.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1], encoding="utf-8")
    (tmp_path / "faulty_criteria.py").write_text(FAULTY)
    entries = [f"{name} = faulty_criteria:{name}" for name in re.findall(r"^(\w+) = ", FAULTY, re.M)]
    entries += ["tresca_range = my_criteria:tresca_range", "absent = no_such_module:criterion"]
    info = tmp_path / "my_criteria-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: my-criteria\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("\n".join(["[fepost.criteria]", *entries]))
    monkeypatch.syspath_prepend(tmp_path)


def test_the_add_on_of_the_manual(add_ons):
    # In phase it is Dang Van's criterion with the greatest pressure.
    cycle = bending_torsion(300, 100, instants=4)
    for history in (Block(cycle), Block(cycle, constant=np.array([[200.0, 0, 0, 50, 0, 0]]))):
        fields = fields_of(history, STEEL, ["tresca_range", "dang_van_pmax"])
        for kind in ("Cs", "safety_factor", "tau", "p"):
            assert fields[f"{kind}_tresca_range"] == pytest.approx(fields[f"{kind}_dang_van_pmax"], rel=1e-9)
    assert "Cs_tresca_range" not in evaluate(cycle, STEEL)
    with pytest.raises(InputError, match="Did you mean 'tresca_range'"):
        evaluate(cycle, STEEL, "tresca_rang")


@pytest.mark.parametrize("name", ["shape", "raises", "no_line", "line", "absent"])
def test_a_broken_add_on_is_named(add_ons, name):
    with pytest.raises(InputError, match=f"'{name}' is broken"):
        evaluate(STRESS, STEEL, name)


@pytest.mark.parametrize("constant", [None, STRESS[0]])
def test_a_add_ons_nan_fails(add_ons, constant):
    fields = fields_of(Block(STRESS, constant=constant), STEEL, ["nan"])
    assert (fields["Cs_nan"] == 100).all()
    assert (fields["safety_factor_nan"] == 0).all()


def test_a_add_on_cannot_spoil_the_input(add_ons):
    stress = STRESS.copy()
    evaluate(stress, STEEL, "spoils")
    assert (stress == STRESS).all()


def test_a_measure_gets_the_material_only_if_it_needs_it(add_ons):
    fields = evaluate(bending_torsion(280, 0, instants=4), STEEL, ["sees_material", "released"])
    assert fields["safety_factor_sees_material"] == pytest.approx(560 / 280)
    assert fields["tau_released"] == pytest.approx(280)


def test_a_material_can_give_an_add_ons_line(add_ons):
    material = {"criteria": {"released": {"alpha": 0, "beta": 140}}}
    assert evaluate(bending_torsion(280, 0, instants=4), material, "released")["safety_factor_released"] == 0.5


def spread(**size):
    return {"distribution": "normal", **size}


def scattered(criterion, scatter, constant=0):
    """The probability under ±400 MPa."""
    grids = [stressed(block(), xx=400.0), stressed(block(), xx=1.0)]
    loads = [{"step": 1, "amplitude": 1}, *([{"step": 2, "mean": constant, "constant": True}] if constant else [])]
    found = assess(grids, STEEL, loads, criteria="crossland", scatter={"criterion": criterion, **scatter})
    return found.summary["scatter"]["failure_probability"]


@pytest.mark.parametrize("constant", [0, 300])
def test_the_load_scatters_for_an_add_on(add_ons, constant):
    alpha = 3 * 428 / 658 - 1.5
    factor = (428 - alpha * constant / 3) / (200 + alpha * 400 / 3)
    found = scattered("tresca_range", {"load": spread(std=0.2)}, constant)
    assert found == pytest.approx(stats.norm.sf(factor, 1, 0.2), rel=1e-6)


@pytest.mark.parametrize(
    ("criterion", "key", "limit"), [("tresca_range", "rotating_bending", 658), ("not_arithmetic", "tension", 560)]
)
def test_the_limits_scatter_for_an_add_on(add_ons, criterion, key, limit):
    found = scattered(criterion, {key: spread(std=80), "target_cov": 0.03})
    assert found == pytest.approx(stats.norm.cdf(400, limit, 80), rel=0.1)


def test_scatter_that_an_add_on_cannot_follow_is_refused(add_ons):
    with pytest.raises(InputError, match="τ or p of sees_material depends on"):
        scattered("sees_material", {"fatigue_limits": spread(cov=0.1)})
    with pytest.raises(InputError, match="mixes the constant load"):
        scattered("mixes", {"load": spread(std=0.1)}, constant=50)

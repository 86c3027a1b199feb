"""Values from the literature, and closed forms."""

import csv
from pathlib import Path

import numpy as np
import pytest
from criteria_oracle import ALL_CRITERIA, STEEL, STRESS_CRITERIA, bending_torsion, limit_line

from fepost import Material, evaluate

# Tables 1 and 2 of Vu, Halm and Nadot, Int. J. Fatigue (2010), who collect tests from the literature.
with (Path(__file__).parents[1] / "data" / "bending_torsion.csv").open() as file:
    SPECIMENS = list(csv.DictReader(file))


def excess(stress, f, t, name):
    """τ + αp − β."""
    material = Material.from_dict({"fatigue_limits": {"rotating_bending": f, "torsion": t}})
    fields = evaluate(stress, material, name)
    return t * (1 / fields[f"safety_factor_{name}"][0] - 1), fields


@pytest.mark.parametrize("name", ["crossland", "papadopoulos"])
def test_code_aster_szlz107a(name):
    found, fields = excess(bending_torsion(411, 205, instants=4), 540.97, 352, name)
    assert found == pytest.approx(-8.281, abs=1e-3)
    assert fields[f"tau_{name}"] == pytest.approx(313.579, abs=1e-3)
    assert fields["p_max"] == pytest.approx(137)


@pytest.mark.parametrize("name", ["crossland", "dang_van_pmax"])
@pytest.mark.parametrize("row", SPECIMENS, ids=lambda row: row["row"])
def test_bending_with_torsion(row, name):
    stress = bending_torsion(**{key: float(row[key]) for key in ("sa", "ta", "delta", "sm", "tm")})
    f, t = float(row["f"]), float(row["t"])
    assert 100 * excess(stress, f, t, name)[0] / t == pytest.approx(float(row[name]), abs=0.15)


@pytest.mark.parametrize(
    ("sa", "ta", "delta", "ratio", "index"),
    [(210, 105, 0, 0.25, -21.5), (220, 110, 0, 2, -26.3), (242, 121, 90, 2, -18.1), (196, 98, 0, 8, -25.4)],
)
def test_two_frequencies_of_vu_table_13(sa, ta, delta, ratio, index):
    stress = bending_torsion(sa, ta, delta, ratio=ratio, turns=4 if ratio < 1 else 1, instants=2880)
    assert 100 * excess(stress, 340, 228, "dang_van")[0] / 228 == pytest.approx(index, abs=0.1)


@pytest.mark.parametrize("name", STRESS_CRITERIA)
def test_calibration_loads_are_at_the_limit(name):
    assert evaluate(bending_torsion(0, 428), STEEL, name)[f"Cs_{name}"] == pytest.approx(0, abs=1e-12)
    if name != "sines":
        assert evaluate(bending_torsion(658, 0), STEEL, name)[f"Cs_{name}"] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("name", STRESS_CRITERIA)
@pytest.mark.parametrize("shear", [0, 50])
def test_a_point_past_the_pole_fails(name, shear):
    alpha, beta = limit_line(STEEL, name)
    stress = bending_torsion(0, shear, instants=4) + np.array([1, 1, 1, 0, 0, 0]) * 2 * beta / alpha
    fields = evaluate(stress, STEEL, name)
    assert fields[f"Cs_{name}"] == 100
    assert fields[f"safety_factor_{name}"] == pytest.approx(beta / (shear + 2 * beta))


def test_no_stress_and_high_pressure_cap_the_safety_factor():
    stress = np.zeros((4, 2, 6))
    stress[:, 1:] = bending_torsion(0, 10, instants=4) - [900, 900, 900, 0, 0, 0]
    fields = evaluate(stress, STEEL, ALL_CRITERIA)
    assert all(np.isfinite(values).all() for values in fields.values())
    assert all((fields[f"safety_factor_{name}"] == 100).all() for name in STRESS_CRITERIA)
    assert all(fields[f"Cs_{name}"][0] == -1 for name in ALL_CRITERIA)

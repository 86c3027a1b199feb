import numpy as np
import pytest
from meshes import FLAT, NU, THRESHOLD, C, block, risk_density, stressed, tensors
from scipy.integrate import quad

import fepost

FLAT_TYPES = [each for types in FLAT.values() for each in types]


def assess(grid, **settings):
    return fepost.assess(grid, "30NiCrMo16", load_ratio=-1, **settings).summary


def has_warning(summary, words):
    return any(words in warning for warning in summary["warnings"])


@pytest.mark.parametrize("cell_type", FLAT_TYPES, ids=lambda each: each.name)
def test_plane_and_axisymmetric_volumes(cell_type):
    grid = block(cell_type, (2, 3, 1))
    grid = stressed(grid, yy=60 * grid.points[:, 0])
    plane = assess(grid, idealisation="plane_stress", thickness=4)
    assert plane["volume"] == pytest.approx(400)
    assert plane["weibull"]["risk"] == pytest.approx(
        40 * quad(lambda x: risk_density(60 * x), THRESHOLD / 60, 10)[0], rel=1e-3
    )
    ring = assess(grid, idealisation="axisymmetric")
    assert ring["volume"] == pytest.approx(1000 * np.pi)
    expected = 10 * quad(lambda r: 2 * np.pi * r * risk_density(60 * r), THRESHOLD / 60, 10)[0]
    assert ring["weibull"]["risk"] == pytest.approx(expected, rel=1e-3)


def test_a_thickness_is_in_millimetres_whatever_the_file_is_in():
    grid = stressed(block(C.QUAD, size=(0.01, 0.01, 1)), xx=5e8)
    assert assess(grid, stress_unit="Pa", thickness=4)["volume"] == pytest.approx(400)


def test_with_no_thickness_the_criteria_run_and_nothing_is_made_up():
    summary = assess(stressed(block(C.QUAD), xx=500))
    assert (summary["volume"], summary["weibull"]) == (None, None)
    assert summary["criteria"]["banvillet"]["safety_factor"] == pytest.approx(560 / 500)
    assert has_warning(summary, "--thickness")


def test_plane_strain_gets_its_zz():
    grid = block(C.QUAD)
    grid.point_data["stress"] = np.tile([300.0, 200, 50], (4, 1))
    solid = assess(stressed(block(), xx=300, yy=200, xy=50, zz=NU * 500))["criteria"]["dang_van"]["max_cs"]
    assert assess(grid, idealisation="plane strain")["criteria"]["dang_van"]["max_cs"] == pytest.approx(solid)
    assert has_warning(assess(grid), "--idealisation plane_strain")
    with pytest.raises(fepost.InputError, match="no zz"):
        assess(grid, idealisation="axisymmetric")


@pytest.mark.parametrize("names", [("stress_top", "stress_bottom"), ("S (SPOS)", "S (SNEG)")])
@pytest.mark.parametrize("cell_type", [C.TRIANGLE, C.QUADRATIC_QUAD])
def test_a_shell_in_bending(cell_type, names):
    grid = block(cell_type, (2, 2, 1)).rotate_x(30)
    grid.point_data[names[0]], grid.point_data[names[1]] = (
        tensors(grid.n_points, xx=300),
        tensors(grid.n_points, xx=-600),
    )
    assert assess(grid)["criteria"]["crossland"]["safety_factor"] == pytest.approx(658 / 600)
    expected = 100 * 2 * quad(lambda t: risk_density(600 - 900 * t), 0, (600 - THRESHOLD) / 900)[0]
    assert assess(grid, thickness=2)["weibull"]["risk"] == pytest.approx(expected, rel=1e-3)


def test_a_curved_surface_with_one_stress_is_warned_of():
    assert has_warning(assess(stressed(block().extract_surface(algorithm=None), xx=300)), "one surface only")


def test_skins_on_solids_are_set_aside():
    summary = assess(stressed(block(size=(5, 10, 10)).merge(block(C.QUAD, size=(5, 10, 10))), xx=500))
    assert summary["model"]["set_aside"] == {"that are skins on the solids": 1}
    assert summary["volume"] == pytest.approx(500)


@pytest.mark.parametrize(
    ("grid", "settings", "reason"),
    [
        (block(), {"thickness": 2}, "is solid"),
        (block(C.QUAD).translate((-5, 0, 0)), {"idealisation": "axisymmetric"}, "x ≥ 0"),
        (block(C.QUAD), {"idealisation": "axisymmetric", "thickness": 1}, "no thickness"),
        (block(C.QUAD), {"thickness": -1}, "greater than 0"),
    ],
)
def test_settings_that_do_not_fit_the_model(grid, settings, reason):
    with pytest.raises(fepost.InputError, match=reason):
        assess(stressed(grid, xx=500), **settings)

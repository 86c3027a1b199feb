"""Sharp corners, supports and point loads are named, and nothing else is."""

import numpy as np
import pytest
from mesh_error.published import published_decks
from mesh_error.references import references
from mesh_error.test_band import STEEL, levels, run
from meshes import C, block, stressed
from support import shared

import fepost

# Crossland's factor in uniaxial stress is the bending limit over the amplitude.
LIMIT = 658


def angle(cell_type, at_corner, elsewhere=0.0, component="xx"):
    """An L along z, with a stress that peaks in its inner corner and another peak on an outer face."""
    grid = block(cell_type, (6, 6, 2), (12, 12, 4))
    grid = grid.extract_cells((grid.cell_centers().points[:, :2] < 6).any(axis=1))
    grid.clear_data()
    x, y, _ = grid.points.T
    peaks = at_corner / (1 + np.hypot(x - 6, y - 6) / 2), elsewhere / (1 + np.hypot(x - 10, y) / 4)
    return stressed(grid, **{component: np.maximum(*peaks)})


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.QUADRATIC_TETRA], ids=lambda each: each.name)
def test_a_sharp_corner_among_the_hot_spots_blocks(cell_type):
    summary = run(angle(cell_type, 150, 200)).summary
    assert {each["singular"] for each in summary["hotspots"]} == {None, "corner"}
    assert summary["verdict"]["status"] == "inconclusive"
    assert summary["criteria"]["crossland"]["safety_factor_band"][0] == 0
    assert run(angle(cell_type, 150, 200), accept="singularity").summary["verdict"]["status"] == "holds"


def test_a_corner_in_a_quiet_region_or_along_the_stress_does_not():
    for grid in (angle(C.QUADRATIC_HEXAHEDRON, 60, 200), angle(C.QUADRATIC_HEXAHEDRON, 200, component="zz")):
        summary = run(grid).summary
        assert summary["verdict"]["status"] == "holds"
        assert not levels(summary, "singularity")


def test_a_corner_past_the_limit_is_in_danger():
    assert run(angle(C.QUADRATIC_HEXAHEDRON, 700)).summary["verdict"]["status"] == "in_danger"


def pressed(real):
    """A bar with a point load on its top near one end, and a bending stress that rises to `real` at the other."""
    grid = block(C.QUADRATIC_HEXAHEDRON, (20, 4, 4), (40, 8, 8))
    x, y, z = grid.points.T
    distance = np.sqrt((x - 6) ** 2 + (y - 4) ** 2 + (z - 8) ** 2)
    return stressed(grid, zz=1100 / (1 + distance) ** 2, xx=real * x / 40 * (z / 4 - 1))


def test_a_point_load_is_named_with_the_worst_real_spot():
    summary = run(pressed(300)).summary
    assert (summary["hotspots"][0]["singular"], summary["verdict"]["status"]) == ("support", "inconclusive")
    text = next(each["text"] for each in summary["checks"] if each["code"] == "singularity")
    assert "(6, 4, 8)" in text
    assert "at (40, " in text
    assert float(text.rpartition("a safety factor of ")[2].rstrip(".")) == pytest.approx(LIMIT / 300, rel=0.01)


@pytest.mark.parametrize(("real", "status"), [(300, "holds"), (700, "in_danger")])
def test_accepting_it_judges_the_part_without_that_spot(real, status):
    summary = run(pressed(real), accept="singularity").summary
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(LIMIT / real, rel=0.01)
    assert (summary["verdict"]["status"], summary["verdict"]["accepted"]) == (status, ["singularity"])
    assert sum(summary["model"]["set_aside"].values()) < 0.3 * summary["model"]["cells"]


def test_a_real_danger_is_not_hidden_by_a_support():
    assert run(pressed(700)).summary["verdict"]["status"] == "in_danger"


def test_life_is_judged_without_an_accepted_support():
    job = {"results": pressed(300), "loads": [[1.0], [-1.0]], "material": STEEL, "mean_stress": "none"}
    job |= {"sn": {"fatigue_strength_coefficient": 2000, "exponent": -0.1}, "requirement": {"life_repeats": 1e6}}
    assert fepost.assess_life(**job).summary["verdict"]["status"] == "inconclusive"
    summary = fepost.assess_life(**job, accept="singularity").summary
    assert summary["verdict"]["status"] == "holds"
    assert summary["life_repeats"]["p50"] == pytest.approx((300 / 2000) ** -10 / 2, rel=0.05)


@pytest.mark.parametrize(
    ("name", "kind"), [("corner_C3D10_2", "corner"), ("clamp_C3D20R_3", "support"), ("point_C3D4_3", "support")]
)
def test_a_solved_singularity_is_named(name, kind, tmp_path):
    summary = run(published_decks(shared("meshes"))[name].produce(tmp_path)[0]).summary
    assert summary["hotspots"][0]["singular"] == kind
    assert not summary["verdict"]["holds"]


def test_accepting_a_clamp_keeps_the_stress_beside_it(tmp_path):
    """The cantilever's root has 450 MPa by beam theory, and the band must still reach that."""
    source = published_decks(shared("meshes"))["clamp_C3D20R_3"].produce(tmp_path)[0]
    whole, rest = (run(source, accept=each).summary["criteria"]["crossland"] for each in ((), "singularity"))
    assert whole["safety_factor"] < 0.9 * LIMIT / 450 < rest["safety_factor_band"][0] <= LIMIT / 450


def compared(command, files):
    return command(
        "batch", *files, "-m", STEEL, "--load-ratio=-1", "--criteria=crossland", "--no-report", "--json"
    ).summary


def test_a_batch_says_when_the_meshes_leave_the_order_open(command, tmp_path):
    models = {each.name: each for each in references()}
    names = ("kirsch_stress_CPS4R_2", "kirsch_stress_CPS8R_5")
    summary = compared(command, [models[name].produce(tmp_path)[0] for name in names])
    assert not summary["ranking"]["settled"]
    assert "not settled" in summary["verdict"]["text"]
    assert any(" and ".join(names) in each for each in summary["warnings"])


@pytest.mark.parametrize(("second", "settled"), [(200, True), (299, False)])
def test_the_order_is_settled_where_the_bands_lie_apart(second, settled, command):
    grid = block(C.QUADRATIC_HEXAHEDRON, (2, 2, 2))
    for name, peak in (("a.vtu", 300), ("b.vtu", second)):
        stressed(grid, xx=peak * grid.points[:, 2] / 10).save(name)
    assert compared(command, ["a.vtu", "b.vtu"])["ranking"]["settled"] is settled

"""Static strength, on stress fields whose linearisation is known."""

import numpy as np
import pytest
from meshes import C, block, stressed, tensors

import fepost

STEEL = {
    "name": "steel",
    "yield_strength": 400,
    "ultimate_strength": 1200,
    "fatigue_limits": {"tension": 500, "rotating_bending": 550, "torsion": 320},
}


def assessed(source, **settings):
    cycle = {} if "loads" in settings else {"load_ratio": 0.9}
    return fepost.assess(source, STEEL, criteria="crossland", **cycle, **settings).summary


def static(source, **settings):
    """The level and the text of the one static check."""
    found = [
        (each["level"], each["text"]) for each in assessed(source, **settings)["checks"] if each["code"] == "static"
    ]
    assert len(found) <= 1
    return found[0] if found else (None, "")


def test_a_steady_overload_with_a_ripple_meets_no_requirement():
    loads = [{"step": 1, "mean": 1300, "constant": True}, {"step": 1, "amplitude": 10}]
    summary = assessed(stressed(block(), xx=1), loads=loads, requirement={"safety_factor": 1.3})
    assert summary["verdict"]["status"] != "holds"
    assert not summary["requirement"]["met"]
    assert "Von Mises stress reaches 1310 MPa" in summary["warnings"][0]
    assert "above the ultimate strength of steel" in summary["warnings"][0]


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.QUADRATIC_TETRA, C.WEDGE, C.QUAD])
@pytest.mark.parametrize(
    ("membrane", "bending", "level", "words"),
    [
        (390, 0, None, ""),
        (-410, 0, "blocks", "membrane stress is 410 MPa"),
        (0, 590, "caution", "above the yield strength of steel"),
        (200, 410, "blocks", "membrane plus bending is 610 MPa"),
    ],
)
def test_a_beam(cell_type, membrane, bending, level, words):
    grid = block(cell_type, (2, 2, 1))
    found, text = static(stressed(grid, xx=membrane + bending * (grid.points[:, 1] / 5 - 1)))
    assert found == level
    assert words in text


@pytest.mark.parametrize(
    ("top", "bottom", "level"), [(590, -590, "caution"), (610, -610, "blocks"), (410, 410, "blocks")]
)
def test_a_shell(top, bottom, level):
    grid = block(C.QUAD, (2, 2, 1))
    grid.point_data["stress_top"] = tensors(grid.n_points, xx=top)
    grid.point_data["stress_bottom"] = tensors(grid.n_points, xx=bottom)
    assert static(grid, thickness=2)[0] == level


@pytest.mark.parametrize("kind", ["solid", "shell"])
@pytest.mark.parametrize(("nominal", "level"), [(200, "caution"), (380, "blocks")])
def test_a_thin_plate_yields_beside_a_hole_long_before_its_ligament(kind, nominal, level):
    grid = block(C.QUADRATIC_HEXAHEDRON if kind == "solid" else C.QUADRATIC_QUAD, (8, 4, 1), (2, np.pi / 2, 0.5))
    ratio, angle, z = np.exp(-grid.points[:, 0]), grid.points[:, 1].copy(), grid.points[:, 2]
    grid.points = np.column_stack([5 / ratio * np.cos(angle), 5 / ratio * np.sin(angle), z])
    # Kirsch's stress on the ligament, whose mean is 1.13 times the nominal one.
    values = tensors(grid.n_points, xx=nominal * (1 + (ratio**2 + 3 * ratio**4) / 2 * np.sin(angle) ** 4))
    for name in ["stress"] if kind == "solid" else ["stress_top", "stress_bottom"]:
        grid.point_data[name] = values
    assert static(grid)[0] == level


def test_a_section_that_yields_away_from_the_peak():
    grid = block(C.HEXAHEDRON, (10, 6, 2), (50, 12, 4))
    x, y, _ = grid.points.T
    notch = np.where((x == 0) & (y == 0), 700, 0)
    assert static(stressed(grid, xx=notch))[0] == "caution"
    assert "membrane stress is 420 MPa" in static(stressed(grid, xx=notch + 420 * (x > 20)))[1]


def test_the_peak_need_not_have_the_largest_component():
    grid = block(C.HEXAHEDRON, (4, 4, 4))
    values = tensors(grid.n_points, xx=-900, yy=-900, zz=-900)
    values[62] = [0, 0, 0, 700, 0, 0]
    assert f"reaches {700 * 3**0.5:.0f} MPa" in static(stressed(grid, values))[1]

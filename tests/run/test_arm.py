"""The sample suspension arm. Deperrois et al. (1996, section 5) give no geometry, so only the behaviour is theirs."""

import numpy as np
import pytest
import pyvista as pv
from support import ROOT

import fepost
from fepost.readers.tensors import find_tensor

JOB = ROOT / "sample_meshes" / "suspension_arm.toml"

# From the drawing in sample_meshes/arm.py.
BALL, BUSHING_LINE_Y = np.array([0, 0, -50.0]), 240.0
BEND_CENTRE, BEND_RADIUS = np.array([160.0, 80, 0]), 160.0
HALF_WIDTH, HALF_HEIGHT, TURN = 24.5, 13.8, 125 / 160  # The section at mid-arm
ALONG, OUTWARD = np.array([np.sin(TURN), np.cos(TURN), 0]), np.array([-np.cos(TURN), np.sin(TURN), 0])
UP = np.array([0, 0, 1.0])
MIDDLE = BEND_CENTRE + BEND_RADIUS * OUTWARD
AREAS = {"neck": np.array([0, 50.0, 0]), "inner side": MIDDLE - HALF_WIDTH * OUTWARD}


@pytest.fixture(scope="module")
def arm():
    return fepost.assess(JOB)


@pytest.fixture(scope="module")
def unit_cases():
    stress = find_tensor(fepost.read(JOB.with_suffix(".frd")), "stress")
    return stress.load(1), stress.load(2)


def distance(points, area):
    return np.linalg.norm(points - AREAS[area], axis=-1)


def worst_node(arm, criterion, area):
    factors = arm.grid.point_data[f"safety_factor_{criterion}"]
    return np.nanargmin(np.where(distance(arm.grid.points, area) < 30, factors, np.nan))


def safety_factor(arm, criterion, area):
    return arm.grid.point_data[f"safety_factor_{criterion}"][worst_node(arm, criterion, area)]


def test_the_double_diameter_reaches_its_limit_near_the_ball_joint(arm):
    worst = arm.summary["criteria"]["double_diameter"]
    assert worst["safety_factor"] == pytest.approx(1, abs=0.02)
    assert distance(worst["position"], "neck") < 15


def test_dang_van_ranks_the_inner_side_first(arm):
    assert distance(arm.summary["criteria"]["dang_van"]["position"], "inner side") < 15
    assert safety_factor(arm, "dang_van", "neck") > 1.05 * safety_factor(arm, "dang_van", "inner side")


def test_the_criteria_part_at_the_neck_and_agree_on_the_inner_side(arm):
    ratio = {area: safety_factor(arm, "dang_van", area) / safety_factor(arm, "double_diameter", area) for area in AREAS}
    assert ratio["neck"] > 1.1
    assert ratio["inner side"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("area", "least", "most"), [("neck", 0.7, 1), ("inner side", 0, 0.1)])
def test_the_path_is_round_at_the_neck_and_straight_on_the_inner_side(arm, unit_cases, area, least, most):
    node = worst_node(arm, "double_diameter", area)
    by_fx, by_fy = (8 * matrix(case[node]) for case in unit_cases)
    # Eq. 34 draws an ellipse, whose half axes are the singular values of the two deviators.
    deviators = [(each - np.trace(each) / 3 * np.eye(3)).ravel() / np.sqrt(2) for each in (by_fx, by_fy)]
    major, minor = np.linalg.svd(deviators, compute_uv=False)
    p_max = (np.hypot(np.trace(by_fx), np.trace(by_fy)) - np.trace(by_fy) / 2) / 3
    assert least < minor / major < most
    assert arm.grid.point_data["tau_double_diameter"][node] == pytest.approx(np.hypot(major, minor), rel=1e-3)
    assert arm.grid.point_data["p_max"][node] == pytest.approx(p_max, rel=1e-3)


def test_no_third_area_comes_close(arm):
    elsewhere = (distance(arm.grid.points, "neck") > 30) & (distance(arm.grid.points, "inner side") > 60)
    assert np.nanmin(arm.grid.point_data["safety_factor_double_diameter"][elsewhere]) > 1.1


def matrix(stress):
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


@pytest.mark.parametrize("axis", [0, 1], ids=["Fx", "Fy"])
def test_mid_arm_agrees_with_curved_beam_theory(arm, unit_cases, axis):
    force = 1000 * np.eye(3)[axis]
    force[2] = force[1] * BALL[2] / (BALL[1] - BUSHING_LINE_Y)  # The strut balances the moment about the bushings
    moment = np.cross(BALL - MIDDLE, force)

    # Twelve points just under the surface, where the faceted mesh is sure to hold them.
    angles = np.radians(np.arange(0, 360, 30))
    out, up = 0.95 * HALF_WIDTH * np.cos(angles), 0.95 * HALF_HEIGHT * np.sin(angles)
    grid = pv.UnstructuredGrid(arm.grid.cells, arm.grid.celltypes, arm.grid.points)
    grid.point_data["stress"] = unit_cases[axis]
    probed = pv.PolyData(MIDDLE + np.outer(out, OUTWARD) + np.outer(up, UP)).sample(grid)
    assert probed["vtkValidPointMask"].all()
    traction = matrix(np.asarray(probed["stress"])) @ ALONG

    # Winkler's hyperbolic law for bending in the plane, and the straight beam's law out of it.
    area = np.pi * HALF_WIDTH * HALF_HEIGHT
    neutral_radius = (BEND_RADIUS + np.sqrt(BEND_RADIUS**2 - HALF_WIDTH**2)) / 2
    in_plane = (moment @ UP) * (1 - neutral_radius / (BEND_RADIUS + out)) / (area * (BEND_RADIUS - neutral_radius))
    out_of_plane = -(moment @ OUTWARD) * up / (area * HALF_HEIGHT**2 / 4)
    normal = -(force @ ALONG) / area + in_plane + out_of_plane
    assert traction @ ALONG == pytest.approx(normal, abs=0.05 * np.abs(normal).max())

    # Saint-Venant's torsion of an ellipse. Half the difference of top and bottom is free of the shear force.
    top, bottom = traction[[3, 9]] @ OUTWARD
    assert (top - bottom) / 2 == pytest.approx(2 * (moment @ ALONG) * up[3] / (area * HALF_HEIGHT**2), rel=0.1)

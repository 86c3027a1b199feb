"""A part that turns is judged in its own axes, and a linear result stays as it is."""

import shutil

import numpy as np
import pytest
from meshes import TORSION, C, block, stressed, tensors, turned
from scipy.spatial.transform import Rotation
from support import ROOT

import fepost

TURNING = ROOT / "tests" / "data" / "faults" / "turning_part"


def judged(source, **settings):
    """Dang Van's safety factor, and the levels of the checks on the axes."""
    summary = fepost.assess(source, "30NiCrMo16", criteria="dang_van", **settings).summary
    levels = [check["level"] for check in summary["checks"] if check["code"] == "axes"]
    return summary["criteria"]["dang_van"]["safety_factor"], levels


def instants(cell_type, degrees, axis=(1, 2, 2)):
    """Grids with ±300 MPa in the part's own axes; the same in fixed axes as the part turns; and its rotations."""
    grid = block(cell_type, (2, 1, 1))
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, degrees, 5), axis) / np.linalg.norm(axis), degrees=True)
    own = [tensors(grid.n_points, xx=200 + 300 * np.cos(angle)) for angle in np.linspace(0, 2 * np.pi, 5)]
    fixed = [stressed(grid, turned(values, turn)) for values, turn in zip(own, turns.as_matrix(), strict=True)]
    return [stressed(grid, values) for values in own], fixed, turns


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.QUADRATIC_TETRA, C.PYRAMID, C.QUAD])
@pytest.mark.parametrize("degrees", [20, 360])
def test_the_stress_is_turned_back(cell_type, degrees):
    own, fixed, turns = instants(cell_type, degrees, (0, 0, 1) if cell_type == C.QUAD else (1, 2, 2))
    for grid, turn in zip(fixed, turns, strict=True):
        grid["displacement"] = turn.apply(grid.points * [1.002, 1, 1]) - grid.points + 7
    assert judged(fixed) == (pytest.approx(judged(own)[0], rel=1e-6), ["note"])


def test_large_linear_displacements_and_small_turns_change_nothing():
    own, _, turns = instants(C.HEXAHEDRON, 60)
    expected = judged(own)
    for grid, turn in zip(own, turns, strict=True):
        grid["U"] = np.cross(turn.as_rotvec(), grid.points) + grid.points * [0.01, 0, 0]
    assert judged(own) == expected
    for grid, turn in zip(own, instants(C.HEXAHEDRON, 2)[2], strict=True):
        grid["U"] = turn.apply(grid.points) - grid.points
    assert judged(own) == expected


def test_a_stress_in_the_parts_axes_is_not_turned_twice():
    own, _, turns = instants(C.HEXAHEDRON, 90)
    expected = judged(own)
    for grid, turn in zip(own, turns, strict=True):
        grid["U"] = turn.apply(grid.points) - grid.points
        grid.rename_array("stress", "PK2")
    assert judged(own) == expected


def test_a_series_whose_nodes_turn_blocks():
    _, fixed, turns = instants(C.HEXAHEDRON, 90)
    for grid, turn in zip(fixed, turns, strict=True):
        grid.points = turn.apply(grid.points)
    assert judged(fixed)[1] == ["blocks"]


@pytest.mark.parametrize("with_deck", [True, False])
def test_calculix_under_nlgeom(tmp_path, with_deck):
    """A pure shear stands still in fixed axes, so that the part sees it reverse."""
    shear = 200e3 / 1.3 * 0.00312
    for suffix in (".frd", ".inp")[: 1 + with_deck]:
        shutil.copy(TURNING / f"turning{suffix}", tmp_path)
    assert judged(tmp_path / "turning.frd") == (pytest.approx(TORSION / shear, rel=0.01), ["note"])


@pytest.mark.parametrize(
    ("step", "radians", "levels"),
    [("*STEP, NLGEOM", 1.5, ["blocks"]), ("*STEP, NLGEOM", 0.01, ["note"]), ("*STEP", 1.5, [])],
)
def test_a_prescribed_turn_without_displacements(tmp_path, step, radians, levels):
    (tmp_path / "part.frd").write_text((TURNING / "turning.frd").read_text().replace("DISP ", "FORC "))
    mesh = (TURNING / "turning.inp").read_text().partition("*STEP")[0]
    turn = (
        f"*RIGID BODY, NSET=X0, REF NODE=20, ROT NODE=21\n{step}\n*STATIC\n*BOUNDARY\n21, 3, 3, {radians}\n*END STEP\n"
    )
    (tmp_path / "part.inp").write_text(mesh + turn)
    assert judged(tmp_path / "part.frd")[1] == levels

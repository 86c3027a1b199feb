import numpy as np
import pytest
from meshes import C, block, tensors
from scipy.spatial.transform import Rotation
from support import ROOT
from writers.calculix import MATERIAL, displaced, mesh_cards, solve, step

import fepost


def doubts(source, **settings):
    summary = fepost.assess(source, material="30NiCrMo16", load_ratio=-1, criteria="crossland", **settings).summary
    return [check for check in summary["checks"] if check["code"] == "element" and check["level"] != "note"]


def test_s4r_blocks_and_a_better_shell_is_named():
    (check,) = doubts(ROOT / "tests/data/faults/reduced_shell/s4r.frd")
    assert check["level"] == "blocks"
    assert "S4R" in check["text"]
    assert "S8R" in check["remedy"]


def plate(folder, name, layers, curvature=1e-4, stretch=1e-4):
    grid = block(C.HEXAHEDRON, (4, 4, layers), (40, 40, 4))
    x, _, z = (grid.points - [0, 0, 2]).T
    moved = np.column_stack([x * (stretch + curvature * z), 0 * x, -curvature * x**2 / 2])
    deck = mesh_cards(grid, {C.HEXAHEDRON: name}) + MATERIAL + "*SOLID SECTION,ELSET=E,MATERIAL=M\n"
    return solve(folder, deck + step(displaced(moved), "*NODE FILE\nU\n*EL FILE\nS"))


@pytest.mark.parametrize(
    ("name", "layers", "blocks"), [("C3D8R", 1, True), ("C3D8R", 2, True), ("C3D8R", 4, False), ("C3D8I", 1, False)]
)
def test_bricks_through_a_wall(tmp_path, name, layers, blocks):
    assert bool(doubts(plate(tmp_path, name, layers))) == blocks


@pytest.mark.parametrize(
    ("name", "curvature", "blocks"), [("C3D8R", 1e-4, True), ("C3D8", 1e-4, False), ("C3D8", 0, False)]
)
def test_without_a_deck_the_displacements_show_the_lost_bending(tmp_path, name, curvature, blocks):
    path = plate(tmp_path, name, 1, curvature)
    path.with_suffix(".inp").unlink()
    assert bool(doubts(path)) == blocks


@pytest.mark.parametrize(("rows", "blocks"), [(1, True), (4, False)])
def test_the_one_layer_of_an_expanded_plane_model_is_no_wall(tmp_path, rows, blocks):
    grid = block(C.QUAD, (4, rows, 1), (40, 8, 1))
    deck = mesh_cards(grid, {C.QUAD: "CPS4R"}) + MATERIAL + "*SOLID SECTION,ELSET=E,MATERIAL=M\n1\n"
    path = solve(tmp_path, deck + step(displaced(grid.points[:, :2] * 1e-4), "*EL FILE,OUTPUT=3D\nS"))
    assert bool(doubts(path)) == blocks


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.TETRA, C.WEDGE, C.QUAD, C.TRIANGLE])
@pytest.mark.parametrize("layers", [1, 2, 3])
def test_one_value_a_cell_needs_three_layers(cell_type, layers):
    grid = block(cell_type, (6, layers, 1 if cell_type in (C.QUAD, C.TRIANGLE) else 6), (60, 5, 60))
    grid.points = Rotation.random(random_state=layers).apply(grid.points)
    grid.cell_data["stress"] = tensors(grid.n_cells, xx=100)
    assert bool(doubts(grid)) == (layers < 3)


def test_an_exclusion_makes_no_wall():
    grid = block(divisions=(4, 4, 4), size=(40, 40, 8))
    grid.cell_data["stress"] = tensors(grid.n_cells, xx=100)
    assert not doubts(grid, exclude=[{"box": [[0, 0, 2], [40, 40, 8]]}])


@pytest.mark.parametrize(("stretch", "curvature", "blocks"), [(5e-4, 0, False), (5e-4, 1e-5, True), (0, 0, True)])
def test_displacements_tell_a_plane_strip_in_tension_from_one_that_bends(stretch, curvature, blocks):
    grid = block(C.QUAD, (6, 1, 1), (60, 5, 1))
    x, y, _ = (grid.points - [0, 2.5, 0]).T
    grid.cell_data["stress"] = tensors(grid.n_cells, xx=100)
    across = -0.3 * stretch * y - curvature * x**2 / 2
    grid.point_data["displacement"] = np.column_stack([x * (stretch + curvature * y), across, 0 * x])
    assert bool(doubts(grid, idealisation="plane_stress")) == blocks


@pytest.mark.parametrize("idealisation", [None, "shell", "plane_stress", "plane_strain", "axisymmetric"])
def test_the_job_may_say_that_flat_cells_without_a_deck_are_no_shells(tmp_path, idealisation):
    grid = block(C.QUAD, (4, 4, 1), (40, 8, 1))
    deck = mesh_cards(grid, {C.QUAD: "CPS4"}) + MATERIAL + "*SOLID SECTION,ELSET=E,MATERIAL=M\n1\n"
    path = solve(tmp_path, deck + step(displaced(grid.points[:, :2] * 1e-4), "*EL FILE,OUTPUT=2D\nS"))
    path.with_suffix(".inp").unlink()
    assert bool(doubts(path, idealisation=idealisation)) == (idealisation in (None, "shell"))

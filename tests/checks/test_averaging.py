import shutil

import numpy as np
import pytest
from meshes import BENDING, block, stressed, tensors
from support import ROOT
from writers.calculix import solve

import fepost

SANDWICH = ROOT / "tests/data/faults/two_materials/sandwich.frd"
CORE = {"exclude": [{"set": "B"}]}  # steel, stretched to 600 MPa between two soft layers


def assess(source, **settings):
    return fepost.assess(source, material="30NiCrMo16", load_ratio=-1, criteria="crossland", **settings).summary


def levels(summary):
    return {check["level"] for check in summary["checks"] if check["code"] == "averaged"}


def factor(summary):
    return summary["criteria"]["crossland"]["safety_factor"]


@pytest.mark.parametrize("has_deck", [True, False])
def test_the_mean_of_two_materials_blocks(tmp_path, has_deck):
    shutil.copy(SANDWICH, tmp_path)
    if has_deck:
        shutil.copy(SANDWICH.with_suffix(".inp"), tmp_path)
    summary = assess(tmp_path / SANDWICH.name, exclude=[{"set": "SOFT"}], load_factor=1.2)
    assert (summary["verdict"]["status"], levels(summary)) == ("inconclusive", {"blocks"})


def test_a_wide_margin_makes_it_a_caution():
    summary = assess(SANDWICH, load_factor=0.5, **CORE)
    assert (summary["verdict"]["status"], levels(summary)) == ("holds", {"caution"})


def test_danger_in_the_softer_material_may_come_from_the_mean_alone():
    assert assess(SANDWICH, load_factor=2.2, exclude=[{"set": "A"}])["verdict"]["status"] == "inconclusive"


def test_the_dat_gives_each_material_its_own_stress(tmp_path):
    path = solve(tmp_path, SANDWICH.with_suffix(".inp").read_text())
    summary = assess(path, **CORE)
    assert factor(summary) == pytest.approx(BENDING / 600, rel=1e-4)
    assert levels(summary) == {"note"}
    assert factor(assess(path, exclude=[{"set": "A"}])) == pytest.approx(BENDING / 60, rel=1e-4)


def test_the_dat_of_another_run_is_not_used(tmp_path):
    path = solve(tmp_path, SANDWICH.with_suffix(".inp").read_text().replace("0.06", "0.03"))
    shutil.copyfile(SANDWICH, path)
    assert levels(assess(path, load_factor=1.2, **CORE)) == {"blocks"}


def test_two_names_for_one_stiffness_are_quiet(tmp_path):
    path = solve(tmp_path, SANDWICH.with_suffix(".inp").read_text().replace("20000,", "200000,"))
    assert levels(assess(path)) == set()


def two_blocks(stress):
    grid = block(divisions=(4, 3, 3))
    grid = stressed(grid, yy=stress(grid.points[:, 0]))
    grid.cell_data["material"] = (grid.cell_centers().points[:, 0] > 5).astype(int)
    return grid


def test_a_boundary_far_below_the_peak_is_a_note():
    assert levels(assess(two_blocks(lambda x: np.where(x == 0, 600, 100)))) == {"note"}


def test_cell_values_in_the_same_file_are_used():
    grid = two_blocks(lambda x: np.select([x < 5, x == 5], [400, 330], 60))
    assert levels(assess(grid)) == {"blocks"}
    x = grid.cell_centers().points[:, 0]
    grid.cell_data["stress"] = tensors(grid.n_cells, yy=np.select([x < 2.5, x < 5], [400, 600], 60))
    assert factor(assess(grid)) == pytest.approx(BENDING / 600)


@pytest.mark.parametrize(("material", "expected"), [("Ti-6Al-4V", {"blocks"}), ("35CrMo4", set())])
def test_regions_tell_the_stiffness_where_the_file_does_not(material, expected):
    grid = stressed(block(divisions=(2, 1, 1)), yy=560)
    summary = assess(grid, region=[{"box": [[0, 0, 0], [5, 10, 10]], "material": material}])
    assert levels(summary) == expected

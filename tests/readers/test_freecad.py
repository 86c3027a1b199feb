"""Real files from FreeCAD, and frames in other multiblocks."""

import numpy as np
import pytest
import pyvista as pv
from support import ROOT

import fepost
from fepost.readers.tensors import find_tensor

DATA = ROOT / "tests/data/freecad"
KNOWN = np.array([100, 200, 300, 40, 50, 60])
RUN = {"load_ratio": -1, "criteria": "crossland"}


@pytest.mark.parametrize("source", [lambda path: path, pv.read], ids=["file", "memory"])
def test_frames_are_steps(source):
    results = fepost.read(source(DATA / "jobStatic.vtm"))
    assert [(step.time, step.kind) for step in results.steps] == [(1, "static"), (2, "static"), (3, "static")]
    summary = fepost.assess(results, "30NiCrMo16", criteria="crossland").summary
    assert summary["volume"] == pytest.approx(3000)
    assert summary["criteria"]["crossland"]["tau"] == pytest.approx(650 / 3**0.5, rel=1e-4)


@pytest.mark.parametrize("analysis", ["Frequency", "User"])
def test_modes_stay_apart_at_one_frequency_and_are_no_loads(analysis):
    frames = pv.read(DATA / "jobStatic.vtm")
    for frame in frames:
        frame.field_data["TimeValue"], frame.field_data["TimeInfo"] = [50.0], [analysis, ""]
    assert [step.kind for step in fepost.read(frames).steps] == ["mode"] * 3


@pytest.mark.parametrize(("times", "steps", "cells"), [((1, 1, 1, 1), 1, 4), ((1, 1, 2, 2), 2, 2)])
def test_other_blocks_of_one_time_are_parts(times, steps, cells):
    blocks = [pv.ImageData(dimensions=(2, 2, 2), origin=(index % 2, 0, 0)) for index in range(4)]
    for block, time in zip(blocks, times, strict=True):
        block.field_data["TimeValue"] = [float(time)]
    results = fepost.read(pv.MultiBlock(blocks))
    assert (len(results.steps), len(results.mesh.cell_types)) == (steps, cells)


@pytest.mark.parametrize("flags", [{}, {"stress_unit": "Pa"}, {"stress_unit": "Pa", "length_unit": "mm"}])
def test_an_export_is_in_pascals_and_millimetres(flags):
    summary = fepost.assess(DATA / "one_result.vtu", "30NiCrMo16", **RUN, **flags).summary
    assert summary["units"] == {"stress": "Pa", "length": "mm"}
    assert summary["criteria"]["crossland"]["tau"] == pytest.approx(230.4344 / 3**0.5, rel=1e-4)


def test_components_of_an_export():
    results = fepost.read(DATA / "one_result.vtu")
    np.testing.assert_allclose(find_tensor(results, "stress").load(1)[5], 1e6 * KNOWN, rtol=1e-4)
    np.testing.assert_allclose(find_tensor(results, "strain").load(1)[5], KNOWN / 200000, rtol=1e-4)


@pytest.mark.parametrize(("stress", "strain", "unit"), [(1e-6, 1, "MPa"), (1e-6, 1e-6, "Pa"), (1e-6, 0, "MPa")])
def test_an_older_export_is_told_from_a_small_load(stress, strain, unit):
    grid = pv.read(DATA / "one_result.vtu")
    for name in grid.point_data:
        if name.endswith("component"):
            grid[name] = grid[name] * (stress if name.startswith("Stress") else strain)
    assert fepost.read(grid).units.stress == unit

"""One model for every format that the tests can write, and a check that a damaged file is handled calmly."""

import contextlib

import numpy as np
import pytest
from meshes import C, block, stressed

import fepost
from fepost.analyses.info import describe

QUADRATIC = (C.QUADRATIC_TETRA, C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_WEDGE)


def stress_at(points, step):
    """The stress (points, 6) in step 1, 2 or 3. It is linear in space, so any interpolation but a constant is exact."""
    rng = np.random.default_rng(step)
    return rng.normal(0, 70, 6) + np.asarray(points) @ rng.normal(0, 7, (3, 6))


def one_model(cell_types=QUADRATIC):
    """The three steps, as grids with the nodal array "stress"."""
    grid = block(cell_types, (3, 2, 1), (12, 10, 8))
    return [stressed(grid, stress_at(grid.points, step)) for step in (1, 2, 3)]


def assert_same_answer(path, cell_types=QUADRATIC, rel=1e-4, **settings):
    """The file gives the model's volume, Pf and, unless its stress is at Gauss points, its Cs."""
    expected = fepost.assess(one_model(cell_types), "C20", load_factor=0.5).summary
    found = fepost.assess(path, "C20", load_factor=0.5, **settings).summary
    assert found["volume"] == pytest.approx(960, rel=rel)
    assert 1e-4 < expected["weibull"]["failure_probability"] < 0.99
    assert found["weibull"]["risk"] == pytest.approx(expected["weibull"]["risk"], rel=max(rel, 2e-3))
    if found["model"]["location"] != "gauss_points":
        for name in ("crossland", "dang_van", "double_diameter"):
            assert found["criteria"][name]["max_cs"] == pytest.approx(expected["criteria"][name]["max_cs"], abs=rel)


def assert_survives_damage(path, folder, trials=150, seed=0):
    """Seeded cuts and byte changes give a result or an InputError, and nothing else. Returns how many were refused.

    Files that `path` needs beside it must already be in `folder`.
    """
    whole, rng, refused = path.read_bytes(), np.random.default_rng(seed), trials
    for trial in range(trials):
        changed = bytearray(whole[: rng.integers(len(whole))] if trial % 3 == 0 else whole)
        for place in rng.integers(len(whole), size=trial % 3 * 3):
            changed[place] = rng.choice([0, 255, 127, ord("9"), ord("-"), rng.integers(256)])
        (folder / path.name).write_bytes(changed)
        with contextlib.suppress(fepost.InputError):
            describe(fepost.read(folder / path.name))
            refused -= 1
    return refused

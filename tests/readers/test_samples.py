import tomllib

import numpy as np
import pytest
from support import ROOT

from fepost import read
from fepost.readers.tensors import find_tensor
from fepost.tensors.arrays import von_mises


def test_the_plate_has_the_handbook_stress_concentration():
    # Peterson's fit to Howland's solution, on the net section of a strip whose hole is a fifth of its width.
    ligament = 1 - 10 / 50
    net_factor = 2 + 0.284 * ligament - 0.600 * ligament**2 + 1.32 * ligament**3
    stress = find_tensor(read(ROOT / "sample_meshes" / "plate_with_hole.frd"), "stress")
    assert stress.load(1)[:, 0].max() == pytest.approx(net_factor * 200 / ligament, rel=0.02)


def test_the_demo_is_loaded_as_its_job_says_and_peaks_at_the_hole():
    folder = ROOT / "fepost" / "demo"
    job = tomllib.loads((folder / "demo.toml").read_text())
    results = read(folder / job["results"])
    stress, (x, y, z) = find_tensor(results, "stress"), results.mesh.points.T
    plain_surface = (np.abs(np.abs(x) - 11) < 2) & np.isclose(np.hypot(y, z), 10) & (np.abs(y) < 5)
    assert np.hypot(*stress.load(2)[plain_surface][:, [3, 5]].T).mean() == pytest.approx(100, rel=0.05)

    angles = np.radians(np.arange(0, 360, 5))[:, None, None]
    history = sum(
        load["amplitude"] * np.sin(angles - np.radians(load.get("phase", 0))) * stress.load(load["step"])
        for load in job["load"]
    )
    peaks = von_mises(history).max(axis=0)
    assert 812 < peaks.max() < 875
    assert np.hypot(x, z)[peaks.argmax()] == pytest.approx(2.5)
    assert peaks[np.abs(x) > 30].max() < peaks.max() / 4

import numpy as np
import pytest
from meshes import block, stressed

import fepost
from fepost.loading.cycle import Cycle, Load, harmonic_weights, parse_steps

CRITERIA = ["sines", "crossland", "papadopoulos", "double_diameter", "dang_van", "dang_van_pmax"]


def test_step_lists():
    assert parse_steps("2-4, 12,7", 20) == [2, 3, 4, 12, 7]
    assert parse_steps("18-", 20) == [18, 19, 20]
    assert len(parse_steps("1-999999999", 3)) == 4
    for text in ("", "a", "3-1", "1;2", "-1"):
        with pytest.raises(fepost.InputError, match="--steps"):
            parse_steps(text, 20)


@pytest.mark.parametrize("frequencies", [(1, 1), (1, 2), (1, 0.25), (2, 3), (1, 8), (1, 1, 1)])
def test_sampling_is_within_a_thousandth_of_the_continuous_cycle(frequencies):
    rng = np.random.default_rng(len(frequencies) + int(8 * frequencies[1]))
    loads = [
        Load(step=step, amplitude=rng.uniform(0.5, 1), mean=rng.normal(), phase=rng.uniform(0, 360), frequency=each)
        for step, each in enumerate(frequencies, 1)
    ]
    angle = np.linspace(0, 2 * np.pi / min(1, *frequencies), 20011, endpoint=False)
    dense = np.column_stack([e.mean + e.amplitude * np.sin(e.frequency * angle - np.radians(e.phase)) for e in loads])
    cases = rng.normal(0, 60, (len(loads), 6, 6))
    sampled, exact = (
        fepost.evaluate(np.tensordot(weights, cases, 1), "30NiCrMo16", criteria=CRITERIA)
        for weights in (harmonic_weights(loads)[1], dense)
    )
    for name in CRITERIA:
        assert sampled[f"safety_factor_{name}"] == pytest.approx(exact[f"safety_factor_{name}"], rel=1e-3)
        if name != "dang_van":  # its τ belongs to one instant, and is covered by the safety factor
            assert sampled[f"tau_{name}"] == pytest.approx(exact[f"tau_{name}"], rel=1e-3)
    assert sampled["p_max"] == pytest.approx(exact["p_max"], abs=0.1)


def test_phase_is_a_lag():
    weights = harmonic_weights([Load(step=1, amplitude=1), Load(step=2, amplitude=1, phase=90)])[1]
    assert (weights[:, 1].argmax() - weights[:, 0].argmax()) % len(weights) == len(weights) // 4


def test_frequencies_that_close_no_cycle_are_refused():
    with pytest.raises(fepost.InputError, match="close no cycle"):
        harmonic_weights([Load(step=1, amplitude=1), Load(step=2, amplitude=1, frequency=2**0.5)])


def test_the_three_ways_agree(tmp_path):
    grid = block(divisions=(2, 2, 1))
    unit = np.random.default_rng(5).normal(0, 200, (grid.n_points, 6))
    (tmp_path / "loads.csv").write_text("time,force\n0,1\n1,-0.5\n")
    runs = [
        fepost.assess([stressed(grid, unit), stressed(grid, -0.5 * unit)], "30NiCrMo16"),
        fepost.assess(stressed(grid, unit), "30NiCrMo16", load_ratio=-0.5),
        fepost.assess(stressed(grid, unit), "30NiCrMo16", loads=[{"step": 1, "amplitude": 0.75, "mean": 0.25}]),
        fepost.assess(stressed(grid, unit), "30NiCrMo16", loads=[[1], [0.2], [-0.5]]),
        fepost.assess(stressed(grid, unit), "30NiCrMo16", loads=tmp_path / "loads.csv"),
    ]
    assert runs[0].summary["weibull"]["risk"] > 0
    for other in runs[1:]:
        assert other.summary["weibull"]["risk"] == pytest.approx(runs[0].summary["weibull"]["risk"], rel=1e-9)
        for name in ("Cs_sines", "Cs_dang_van", "W_g_eq"):
            assert other.grid.point_data[name] == pytest.approx(runs[0].grid.point_data[name], rel=1e-9)


def test_the_cycle_in_words():
    assert Cycle(tuple(range(2, 10)), None).words == "steps 2 to 9 in turn"
    assert Cycle((1, 2, 1, 3), None).words == "steps 1, 2, 1 and 3 in turn"
    assert Cycle((2,), np.array([[1], [-1]]), load_ratio=-1).words == "step 2 at a load ratio of -1"
    assert Cycle((1, 2), np.ones((20, 2))).words == "20 instants of 2 channels"
    waves = harmonic_weights([Load(step=1, amplitude=1), Load(step=2, amplitude=1, phase=90)])
    assert Cycle(*waves, {3: 1}, is_harmonic=True).words == "2 loads out of phase, on a constant load"

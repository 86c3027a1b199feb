"""A harmonic response is the cycle Re·cos − Im·sin, and of several frequencies the worst is assessed."""

import csv
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from meshes import block, stressed
from support import ROOT, tool

import fepost
from fepost import InputError
from fepost.analyses.info import describe
from fepost.readers.results import Step, step_numbers
from fepost.readers.tensors import find_tensor, imaginary_part

FAULTS = ROOT / "tests" / "data" / "faults"
STEEL, TORSION_LIMIT = "30NiCrMo16", 428
GRID = block()
SHEAR = np.eye(6)[3]


def response(frequencies, stresses, static=()):
    """A result with these static tensors, and then these complex ones, each (6,) or (points, 6)."""
    results = fepost.read(stressed(block(), xx=1))
    values = [np.broadcast_to(np.asarray(each, complex), (GRID.n_points, 6)) for each in (*static, *stresses)]
    steps = [Step(number, 1.0, "static") for number in range(1, len(static) + 1)]
    steps += [Step(number, float(each), "harmonic") for number, each in enumerate(frequencies, len(static) + 1)]
    field = replace(
        results.fields[0],
        load=lambda step: values[step - 1].real.copy(),
        load_imaginary=lambda step: values[step - 1].imag.copy(),
        steps=None,
    )
    return replace(results, steps=tuple(steps), fields=(field,))


def oscillator(frequencies, damping=0.02):
    """10 MPa of shear at rest, on a mode at 100 Hz."""
    ratios = np.asarray(frequencies) / 100
    return response(frequencies, np.outer(10 / (1 - ratios**2 + 2j * damping * ratios), SHEAR))


def run(source, criteria="crossland", **settings):
    return fepost.assess(source, STEEL, criteria=criteria, **settings).summary


def doubts(summary):
    return [(each["level"], each["text"]) for each in summary["checks"] if each["code"] == "cycle"]


def constant(step):
    return [{"step": step, "mean": 1, "constant": True}]


def solved(folder, deck):
    (folder / "job.inp").write_text(deck)
    subprocess.run([tool("ccx"), "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd"


def test_one_frequency_equals_its_instants_written_out():
    rng = np.random.default_rng(0)
    stress, mean = rng.normal(size=(6, 2)) @ [60, 60j], rng.normal(size=6) * 50
    criteria = "crossland,dang_van,papadopoulos"
    found = run(response([50], [stress], [mean]), criteria, load=constant(1), load_factor=1.5)
    instants = mean + 1.5 * (np.exp(2j * np.pi * np.arange(360) / 360)[:, None] * stress).real
    expected = fepost.evaluate(instants[:, None], STEEL, criteria)
    for name, each in found["criteria"].items():
        assert each["max_cs"] == pytest.approx(expected[f"Cs_{name}"][0], abs=1e-3)
    assert found["cycle"]["text"] == "the harmonic response at 50 Hz (step 2), on a constant load"
    assert (found["cycle"]["steps"], doubts(found)) == ([2], [])


@pytest.mark.parametrize("phase", [1, 1j, -0.6 + 0.8j])
def test_the_phase_of_the_whole_changes_nothing(phase):
    results = response([50], [phase * 214 * SHEAR])
    found = run(results, "crossland,banvillet")
    assert found["criteria"]["crossland"]["safety_factor"] == pytest.approx(2, rel=1e-3)
    reversed_load = run(stressed(block(), xy=214), "banvillet", load_ratio=-1)["criteria"]["banvillet"]
    assert found["criteria"]["banvillet"]["safety_factor"] == pytest.approx(reversed_load["safety_factor"], rel=1e-3)
    assert not doubts(found)
    assert describe(results, None, None)[0]["steps"][0]["max_von_mises"] == pytest.approx(214 * 3**0.5)


def test_a_sweep_follows_the_oscillator_and_is_written(tmp_path):
    frequencies = np.array([50, 90, 98, 100, 102, 110, 150])
    found = fepost.assess(oscillator(frequencies), STEEL, criteria="crossland")
    ratios = frequencies / 100
    expected = TORSION_LIMIT / 10 * np.hypot(1 - ratios**2, 0.04 * ratios)
    assert [each["safety_factor"] for each in found.summary["frequencies"]] == pytest.approx(expected, rel=1e-3)
    assert "at 100 Hz" in found.summary["verdict"]["text"]
    assert (found.summary["verdict"]["status"], doubts(found.summary)) == ("holds", [])
    folder = found.save(tmp_path)
    rows = list(csv.DictReader((folder / "frequencies.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert list(rows[0]) == ["step", "frequency", "safety_factor", "criterion"]
    assert [float(row["frequency"]) for row in rows] == frequencies.tolist()
    assert "Safety factor against frequency" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("criteria", ["crossland,dang_van", "dang_van,banvillet"])
def test_the_worst_of_a_sweep_is_that_of_single_runs(criteria):
    rng = np.random.default_rng(1)
    stresses = rng.normal(size=(4, GRID.n_points, 6, 2)) @ [40, 40j]
    results = response([10, 20, 30, 40], stresses, [np.abs(rng.normal(size=(GRID.n_points, 6))) * 50])
    found = run(results, criteria, load=constant(1))
    singles = [run(results, criteria, load=constant(1), steps=step) for step in range(2, 6)]
    factors = [each["frequencies"][0]["safety_factor"] for each in singles]
    assert found["criteria"] == singles[np.argmin(factors)]["criteria"]
    if "banvillet" not in criteria:
        assert [each["safety_factor"] for each in found["frequencies"]] == pytest.approx(factors)


def test_a_frequency_without_stress_is_no_obstacle(tmp_path):
    found = fepost.assess(response([1, 2, 3], np.outer([0, 214, 100], SHEAR)), STEEL, criteria="crossland")
    assert (found.summary["cycle"]["steps"], doubts(found.summary)) == ([2], [])
    assert (found.save(tmp_path) / "report.html").is_file()


def test_the_end_of_a_sweep_is_a_caution():
    ((level, text),) = doubts(run(oscillator([20, 40, 60])))
    assert (level, "60 Hz, is the highest" in text) == ("caution", True)


@pytest.mark.parametrize(("load_factor", "status"), [(3, "inconclusive"), (1, "holds")])
def test_a_straddled_resonance_blocks_where_its_peak_would_fail(load_factor, status):
    found = run(oscillator([50, 90, 110, 150]), load_factor=load_factor)
    ((_, text),) = doubts(found)
    assert found["verdict"]["status"] == status
    assert "between 90 and 110 Hz" in text
    rise = float(text.split("about ")[1].split()[0])
    assert rise == pytest.approx(np.hypot(0.19, 0.036) / 0.04, rel=0.05)


def test_what_is_no_cycle_is_refused_or_flagged():
    mixed = response([10, 20], [100 * SHEAR, 50 * SHEAR], [SHEAR])
    for settings, words in [
        ({}, "choose steps 2 and 3"),
        ({"steps": "1-3"}, "mixes harmonic"),
        ({"steps": "2", "load_ratio": -1}, "Leave out --load-ratio"),
        ({"load": [{"step": 2, "amplitude": 1}]}, "cycle by itself"),
    ]:
        with pytest.raises(InputError, match=words):
            run(mixed, **settings)
    assert "step 1 is not added" in doubts(run(mixed, steps="2"))[0][1]
    with pytest.raises(InputError, match="no imaginary part"):
        run(replace(mixed, fields=(replace(mixed.fields[0], load_imaginary=None),)), steps="2")


def test_a_channel_that_scatters_scales_both_parts():
    scatter = {"channel": [{"step": 1, "factor": {"distribution": "normal", "mean": 1, "std": 0.1}}]}
    found = run(response([50], [(0.6 + 0.8j) * TORSION_LIMIT / 1.2 * SHEAR]), scatter=scatter)
    assert found["scatter"]["failure_probability"] == pytest.approx(0.02275, rel=0.05)  # two deviations


def test_other_steps_keep_the_numbers_of_their_states():
    assert step_numbers([False, True, True, True, False, True]) == [1, 2, 3, 4, 8, 9]


def test_a_calculix_response_is_a_cycle():
    """By the file's own numbers, step 2 peaks at a von Mises stress of 168 MPa, which is 97·√3."""
    found = run(FAULTS / "ssd.frd", steps="2")
    assert found["criteria"]["crossland"]["tau"] == pytest.approx(97.0, rel=0.02)
    assert [each["frequency"] for each in run(FAULTS / "ssd.frd")["frequencies"]] == [20000, 30000]


def test_calculix_magnitude_and_phase_give_the_same_parts(tmp_path):
    deck = (FAULTS / "ssd.inp").read_text().replace("FILE\nS\n", "FILE\nPHS\n")
    polar, plain = (find_tensor(fepost.read(each), "stress") for each in (solved(tmp_path, deck), FAULTS / "ssd.frd"))
    for part in (2, imaginary_part(2)):
        assert polar.load(part) == pytest.approx(plain.load(part), abs=5e-3)


def test_calculix_adds_the_preload_and_prints_both_parts(tmp_path):
    preload = "*STEP\n*STATIC\n*DLOAD\n2,P4,-60\n*EL FILE\nS\n*EL PRINT,ELSET=EALL\nS\n*END STEP\n"
    deck = (FAULTS / "ssd.inp").read_text().replace("*STEP\n", "*STEP,PERTURBATION\n")
    path = solved(tmp_path, deck.replace("*STEP", preload + "*STEP", 1) + preload)
    assert [step.number for step in fepost.read(path.with_suffix(".dat")).steps][-3:] == [8, 9, 12]
    phases = []
    for each in (path, path.with_suffix(".dat")):
        found = run(each, steps="9")
        assert found["cycle"]["constant_steps"] == [1]
        stress = find_tensor(fepost.read(each), "stress")
        phases.append(stress.load(imaginary_part(9))[:, 0].sum() / stress.load(9)[:, 0].sum())
    assert phases[0] == pytest.approx(phases[1], rel=0.05)
    assert phases[0] < 0  # below its first mode, the bar lags


def test_complex_modes_are_no_loads(tmp_path):
    path = solved(tmp_path, (FAULTS / "cfreq.inp").read_text()).with_suffix(".dat")
    assert {step.kind for step in fepost.read(path).steps} == {"mode"}
    with pytest.raises(InputError, match="eigenmode"):
        run(path, stress_unit="kPa")

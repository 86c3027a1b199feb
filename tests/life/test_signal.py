import csv
import math
import shutil

import numpy as np
import pytest
from scipy import optimize, stats
from support import ROOT

import fepost
from fepost.materials.curves import Basquin

WELD = ROOT / "tests" / "data" / "weld"
CURVE = {"fatigue_strength_coefficient": 900, "exponent": -0.1, "log_life_std": 0.2}
STEEL = {"youngs_modulus": 200e3, "ultimate_strength": 600, "yield_strength": 400}
STRAIN_CURVE = CURVE | {"fatigue_ductility_coefficient": 0.4, "ductility_exponent": -0.55}


def life(signal, **keys):
    return fepost.assess_life(signal=signal, **{"sn": CURVE, "material": STEEL} | keys).summary


def test_the_weld(command):
    done = command("life", WELD / "job.toml", "--json", "-o", "out")
    found = done.summary
    assert (done.status, found["cycles"], found["warnings"]) == (3, 865, [])
    assert found["damage"] == pytest.approx(8.3979e-7, rel=1e-4)
    assert (found["life_hours"]["p50"], found["life_hours"]["p5"]) == pytest.approx((6615, 2935), abs=0.6)
    assert found["failure_probability"] == pytest.approx(0.1542, abs=1e-4)
    halves = fepost.assess_life(WELD / "job.toml", residue="half_cycles").summary
    assert halves["damage"] == pytest.approx(8.3272e-7, rel=1e-4)
    with open("out/cycles.csv") as file:  # noqa: PTH123
        assert sum(float(row["damage"]) for row in csv.DictReader(file)) == pytest.approx(
            found["damage"], rel=1e-6, abs=0
        )
    assert "NOT met" in command("life", WELD / "job.toml").out


def test_equations_15_and_16_and_the_appendix():
    fitted = life([0, 10], sn={"tests": WELD / "tests.csv"})["sn"]
    assert (math.log10(2 * fitted["constant"]), fitted["slope"]) == pytest.approx((12.6355, 4.36284), abs=6e-5)
    assert fitted["fatigue_strength_coefficient"] == pytest.approx(787.34, abs=0.015)
    assert (fitted["exponent"], fitted["log_life_std"]) == pytest.approx((-0.22921, 0.213), abs=5e-5)
    curve = Basquin(fitted["fatigue_strength_coefficient"], fitted["exponent"], 0.213)
    printed = {2.33: (605.90, 1023.09), 1.64: (654.77, 946.73), 1.28: (681.82, 909.18), 0.524: (742.30, 835.11)}
    for deviate, pair in printed.items():
        shifted = [curve.constants(sign * deviate * 0.213)["fatigue_strength_coefficient"] for sign in (-1, 1)]
        assert shifted == pytest.approx(pair, abs=0.03)


def vehicle(std, **keys):
    """One fully reversed cycle a lap of 19.2 km, sized to the paper's median of 8.02 years at 20 laps a day."""
    amplitude = 787.34 * (2 * 8.02 * 7300) ** -0.22921
    curve = {"fatigue_strength_coefficient": 787.34, "exponent": -0.22921, "log_life_std": std}
    units = {"years": {"repeats": 7300}, "km": {"per_repeat": 19.2}}
    return life([amplitude, -amplitude], sn=curve, life_units=units, duration=3596.37, **keys)


@pytest.mark.parametrize(
    ("std", "table_3", "table_4"),
    [
        (0.1, (5.50, 11.70), (8.22, 1.83, 4.70, 13.71)),
        (0.2, (3.77, 17.05), (8.84, 4.01, 2.75, 23.42)),
        (0.213, (3.59, 17.91), (8.95, 4.34, 2.56, 25.11)),
        (0.3, (2.59, 24.86), (9.96, 6.99, 1.61, 40.02)),
        (0.4, (1.78, 36.25), (11.74, 11.43, 0.94, 68.40)),
    ],
)
def test_tables_3_and_4(std, table_3, table_4):
    # The paper's "5%" is 1.64 standard deviations, which is 5.05%. Its lives have three digits.
    years = vehicle(std, percentiles=[1, 5.05, 94.95, 99])["life_years"]
    found = [years[key] for key in ("p5.05", "p94.95", "mean", "std", "p1", "p99")]
    assert found == pytest.approx([*table_3, *table_4], rel=0.006, abs=0.006)


def test_the_papers_requirement():
    found = vehicle(0.213, requirement={"life_years": 5, "failure_probability": 0.05})
    assert found["failure_probability"] == pytest.approx(0.168, abs=5e-4)
    assert found["requirement"]["largest_log_life_std"] == pytest.approx(0.125, abs=5e-4)
    assert found["requirement"]["guaranteed_life"] == pytest.approx(3.58, abs=5e-3)
    assert found["life_km"]["p50"] == pytest.approx(8.02 * 7300 * 19.2)
    assert not found["requirement"]["met"]
    assert vehicle(0.124, requirement={"life_years": 5, "failure_probability": 0.05})["requirement"]["met"]


@pytest.mark.parametrize(
    ("keys", "equivalent"),
    [
        ({"mean_stress": "none"}, 200),
        ({}, 200 / (1 - 100 / 900)),
        ({"mean_stress": "goodman"}, 200 / (1 - 100 / 600)),
        ({"mean_stress": "soderberg"}, 200 / (1 - 100 / 400)),
        ({"mean_stress": "gerber"}, 200 / (1 - 1 / 36)),
        ({"mean_stress": "SWT"}, math.sqrt(300 * 200)),
    ],
)
def test_each_mean_stress_correction(keys, equivalent):
    assert life([300, -100], **keys)["damage"] == pytest.approx(2 * (equivalent / 900) ** 10, rel=1e-8, abs=0)


def test_compression_is_credited_unless_the_job_says_not():
    assert life([100, -300])["damage"] == pytest.approx(2 * 0.2**10, rel=1e-8, abs=0)
    assert life([100, -300], credit_compression=False)["damage"] == pytest.approx(2 * (2 / 9) ** 10, rel=1e-8, abs=0)
    assert life([-100, -300], mean_stress="smith_watson_topper")["infinite_life"]


@pytest.mark.parametrize("correction", ["morrow", "goodman", "gerber", "soderberg"])
def test_a_mean_beyond_the_correction_is_a_failure(correction):
    wanted = {"life_repeats": 10, "failure_probability": 0.1}
    found = life([1500, 1490], mean_stress=correction, requirement=wanted)
    assert (found["life_repeats"]["p50"], found["requirement"]["met"], found["infinite_life"]) == (0, False, False)
    assert found["damage"] > 1 and found["failure_probability"] > 0.999
    assert "fails at once" in found["verdict"]["text"]


@pytest.mark.parametrize("correction", ["morrow", "none"])
def test_amplitudes_below_the_fatigue_limit(correction):
    signal, keys = [300, -300, 150, -150, 50, -50], {"sn": CURVE | {"fatigue_limit": 200}, "mean_stress": correction}
    large, middle, small = (2 * (amplitude / 900) ** 10 for amplitude in (300, 150, 50))
    at_knee = 2 * (200 / 900) ** 10
    assert life(signal, **keys)["damage"] == pytest.approx(large + middle + small, rel=1e-9, abs=0)
    for fraction, kept in [(0.2, large + middle + small), (0.5, large + middle), (0.8, large)]:
        dropped = life(signal, **keys, below_limit="drop", drop_fraction=fraction)
        assert dropped["damage"] == pytest.approx(kept, rel=1e-9, abs=0)
    haibach = large + at_knee * (0.75**19 + 0.25**19)
    assert life(signal, **keys, below_limit="haibach")["damage"] == pytest.approx(haibach, rel=1e-9, abs=0)


def test_a_wohler_line_and_a_curve_in_a_material_file(tmp_path):
    assert life([45, -45], sn={"slope": 3, "amplitude": 45, "cycles": 2e6})["damage"] == pytest.approx(
        5e-7, rel=1e-6, abs=0
    )
    assert life([10, -10], sn={"slope": 3, "constant": 1e12})["damage"] == pytest.approx(1e-9, rel=1e-6, abs=0)
    shutil.copy(WELD / "tests.csv", tmp_path)
    (tmp_path / "weld.toml").write_text('[sn]\ntests = "tests.csv"')
    assert life([0, 9], sn=None, material=tmp_path / "weld.toml")["sn"]["exponent"] == pytest.approx(-0.22921, 1e-4)


def write_tests(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=heading, comments="")
    return {"tests": path}


def test_runouts_are_censored_data(tmp_path):
    rng = np.random.default_rng(1)
    amplitude = rng.uniform(150, 300, 3000)
    cycles = (amplitude / 900) ** -10 / 2 * 10 ** rng.normal(0, 0.3, 3000)
    table = write_tests(tmp_path / "a.csv", "amplitude,cycles,runout", amplitude, np.minimum(cycles, 1e6), cycles > 1e6)
    (tmp_path / "a.csv").write_text(
        (tmp_path / "a.csv")
        .read_text()
        .replace(",0.000000000000000000e+00", ",no")
        .replace(",1.000000000000000000e+00", ",yes")
    )
    fitted = life([0, 9], sn=table)["sn"]
    assert fitted["runouts"] == np.sum(cycles > 1e6) > 1000
    assert [fitted[key] for key in CURVE] == pytest.approx([900, -0.1, 0.3], rel=0.04)
    # At the likeliest slope, SciPy's fit of a censored normal law must find the same line and spread.
    residuals = (
        np.log10(2 * np.minimum(cycles, 1e6))
        - np.log10(amplitude / fitted["fatigue_strength_coefficient"]) / fitted["exponent"]
    )
    mean, std = stats.norm.fit(stats.CensoredData.right_censored(residuals, cycles > 1e6))
    assert (mean, std) == pytest.approx((0, fitted["log_life_std"]), abs=3e-4)
    unmarked = write_tests(tmp_path / "b.csv", "range,reversals", 2 * amplitude, 2 * np.minimum(cycles, 1e6))
    assert life([0, 9], sn=unmarked | {"runout_cycles": 1e6})["sn"] == pytest.approx(fitted, rel=1e-4)
    assert "run-outs" in " ".join(life([0, 9], sn=unmarked)["warnings"])


def strain_at(reversals, mean=0.0):
    return (900 - mean) / 200e3 * reversals**-0.1 + 0.4 * reversals**-0.55


@pytest.mark.parametrize("with_stress", [True, False])
def test_a_manson_coffin_curve_is_recovered(tmp_path, with_stress):
    reversals = np.repeat(np.geomspace(1e2, 1e6, 6), 2)
    columns = [100 * strain_at(reversals), reversals / 2 * 10 ** (0.1 * (-1.0) ** np.arange(12)), 900 * reversals**-0.1]
    heading = "strain amplitude [%],cycles" + ",stress amplitude" * with_stress
    table = write_tests(tmp_path / "tests.csv", heading, *columns[: 2 + with_stress])
    fitted = life([0, 0.001], sn=None, strain_life=table, quantity="strain")["strain_life"]
    expected = STRAIN_CURVE | {"log_life_std": 0.1 * math.sqrt(12 / (10 if with_stress else 8))}
    assert {key: fitted[key] for key in expected} == pytest.approx(expected, rel=1e-4)


def cyclic_stress(strain):
    return optimize.brentq(lambda stress: stress / 200e3 + 0.4 * (stress / 900) ** 5.5 - strain, 0, 2000, xtol=1e-12)


@pytest.mark.parametrize("correction", ["none", "morrow", "smith_watson_topper"])
def test_each_hysteresis_loop_has_its_own_mean_stress(correction):
    top = cyclic_stress(0.006)
    inner_peak = top - 2 * cyclic_stress(0.005) + 2 * cyclic_stress(0.002)
    loops = [
        (0.005, top),
        (0.002, inner_peak),
        (0.0005, inner_peak - 2 * cyclic_stress(0.001) + 2 * cyclic_stress(5e-4)),
    ]

    def damage(strain, peak):
        def excess(log):
            if correction == "smith_watson_topper":
                return 900 * math.exp(-0.1 * log) * strain_at(math.exp(log)) - peak * strain
            return strain_at(math.exp(log), (peak - cyclic_stress(strain)) * (correction == "morrow")) - strain

        return 2 / math.exp(optimize.brentq(excess, 0, 99, xtol=1e-13))

    signal = [-4000, -1000, 0, -2000, -1000, -4000, 0, 6000]
    found = life(signal, strain_life=STRAIN_CURVE, strain_unit="microstrain", mean_stress=correction)
    assert found["damage"] == pytest.approx(sum(damage(*loop) for loop in loops), rel=1e-7)
    if correction == "none":
        assert found["life_repeats"]["p5"] == pytest.approx(10 ** (-1.644854 * 0.2) / found["damage"], rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("correction", "line"),
    [
        ("goodman", lambda mean: 1 - mean / 600),
        ("soderberg", lambda mean: 1 - mean / 400),
        ("gerber", lambda mean: 1 - (mean / 600) ** 2),
    ],
    ids=["goodman", "soderberg", "gerber"],
)
def test_a_mean_stress_line_lowers_the_elastic_term_of_a_strain_curve(correction, line, sign):
    mean = sign * (cyclic_stress(0.005) - cyclic_stress(0.002))

    def excess(log):
        return line(mean) * 900 / 200e3 * math.exp(-0.1 * log) + 0.4 * math.exp(-0.55 * log) - 0.002

    expected = 2 / math.exp(optimize.brentq(excess, 0, 99, xtol=1e-13))
    found = life([sign * 0.005, sign * 0.001], strain_life=STRAIN_CURVE, quantity="strain", mean_stress=correction)
    assert found["damage"] == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("keys", "stress", "expected"),
    [
        ({}, 150, 2 * (150 / 900) ** 10),
        ({"below_limit": "haibach"}, 150, 2 * (200 / 900) ** 10 * (150 / 200) ** 19),
        ({"below_limit": "haibach"}, 210, 2 * (210 / 900) ** 10),
        ({"below_limit": "drop", "drop_fraction": 0.7}, 150, 2 * (150 / 900) ** 10),
        ({"below_limit": "drop", "drop_fraction": 0.8}, 150, 0),
    ],
)
def test_strains_below_the_fatigue_limit(keys, stress, expected):
    strain = strain_at((stress / 900) ** -10)
    curves = {"strain_life": STRAIN_CURVE, "sn": CURVE | {"fatigue_limit": 200}}
    found = life([strain, -strain], quantity="strain", **curves, **keys)
    assert found["damage"] == pytest.approx(expected, rel=1e-7, abs=0)


def test_strain_cycles_are_counted_as_the_strain_itself():
    signal = np.random.default_rng(0).normal(0.001, 0.002, 400)
    cycles = fepost.count_cycles(signal)
    lives = [optimize.brentq(lambda log, r=r: strain_at(math.exp(log)) - r / 2, 0, 200) for r in cycles.range]
    found = life(signal, strain_life=STRAIN_CURVE, quantity="strain", mean_stress="none")
    assert (found["cycles"], found["damage"]) == pytest.approx((len(lives), np.sum(2 * np.exp(-np.array(lives)))))


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("time [ms];strain [µm/m]\n0;1000\n2,5;-1000", 0.005),
        ("Stress (kPa)\n200000\n-200000", None),
        ("t,microstrain\n0,1000\n1,-1000", 2),
    ],
)
def test_units_come_from_the_heading(tmp_path, text, seconds):
    (tmp_path / "signal.csv").write_text(text, encoding="utf-8")
    found = life(tmp_path / "signal.csv")
    assert found["damage"] == pytest.approx(2 * (2 / 9) ** 10, rel=1e-6, abs=0)
    assert found["duration"] == pytest.approx(seconds)


def test_a_duty_cycle_of_npy_files(tmp_path):
    np.save(tmp_path / "high.npy", np.array([[0, 300], [0, 200]], dtype=np.int16))
    events = [{"signal": tmp_path / "high.npy", "column": 2, "repeats": 10}, {"signal": [-200, -300], "repeats": 5}]
    found = life(None, event=events, mean_stress="none", sample_rate=2)
    small, large = 2 * (50 / 900) ** 10, 2 * (300 / 900) ** 10
    assert [each["damage"] for each in found["events"]] == pytest.approx([9 * small, 4 * small, large], rel=1e-6, abs=0)
    assert found["life_hours"]["p50"] == pytest.approx(15 / 3600 / (13 * small + large))


def run_files(command, signal, job="", tests=None):
    files = {
        "stress.csv": signal,
        "tests.csv": tests or (WELD / "tests.csv").read_text(),
        "job.toml": f'signal = "stress.csv"\n{job}\n[sn]\ntests = "tests.csv"',
    }
    for name, text in files.items():
        with open(name, "w") as file:  # noqa: PTH123
            file.write(text)
    return command("life", "job.toml", "--json")


def test_a_constant_signal_lives_for_ever(command):
    done = run_files(command, "time,stress\n0,5\n1,5", "requirement = { life_hours = 9, failure_probability = 0.01 }")
    assert (done.status, done.summary["life_hours"]["p5"], done.summary["failure_probability"]) == (0, None, 0)
    assert "infinite" in command("life", "job.toml").out


@pytest.mark.parametrize(
    ("signal", "job", "tests", "words"),
    [
        ("time,stress\n0,5\n1,\n2,9", "", None, ["row 3", "empty"]),
        ("stress\n5\n9\n\n2\n9", "", None, ["row 4", "gap"]),
        ("time,stress\n0,5\n1,9\n2,5\n3,9\n4,5\n9,9", "", None, ["row 7", "gap"]),
        ("time,stress\n0,5\n2,9\n1,5", "", None, ["row 4", "does not rise"]),
        ("time,stress\n0,5\n1,overload\n2,9", "", None, ["row 3", "overload"]),
        ("a,b\n0,5\n1,9", "", None, ["a, b", "column"]),
        ("stress\n0\n2e8", "", None, ["stress_unit"]),
        ("strain\n0\n900", "", None, ["microstrain"]),
        ("strain\n0\n0.001", "", None, ["youngs_modulus"]),
        ("stress\n0\n9", "", "amplitude,cycles\n60,1e4\n30,1e6", ["2 tests", "three"]),
        ("stress\n0\n9", "", "amplitude,cycles\n60,1e4\n60,2e4\n60,3e4", ["amplitudes"]),
        ("stress\n0\n9", "", "amplitude,cycles\n60,1e6\n50,1e5\n40,1e4", ["no life curve"]),
        ("stress\n0\n9", "", "amplitude,cycles\n60,1e4\n50,0\n40,1e6", ["row 3", "above 0"]),
        ("stress\n0\n9", "", "amplitude,mean,cycles\n60,1,1e4", ["'mean'", "not understood"]),
        ("stress\n0\n9", "requirement = { life_hours = 9 }", None, ["duration"]),
        ("stress\n0\n9", "requirement = { life_km = 9 }", None, ["life_units"]),
        ("stress\n0\n9", 'mean_stress = "goodman"', None, ["ultimate_strength"]),
        ("stress\n0\n9", 'below_limit = "haibach"', None, ["fatigue_limit"]),
    ],
)
def test_bad_input_is_refused(command, signal, job, tests, words):
    assert run_files(command, signal, job, tests).refused(*words)

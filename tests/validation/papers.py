"""Published values beside ours. Each function gives the rows of one table of docs/validation.md."""

import csv
import math
import tomllib

import numpy as np
from criteria_oracle import bending_torsion
from meshes import SHAFT, round_bar, stressed
from support import ROOT

import fepost
from fepost._input.sweep import with_values
from fepost.analyses.material import describe_material
from fepost.crack import wall

DATA = ROOT / "tests" / "data"
PAIR = ["Quantity", "Published", "fepost"]


def rows_of(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(file))


def index_of(stress, f, t, name):
    """100·(τ + αp − β)/β."""
    material = {"fatigue_limits": {"rotating_bending": f, "torsion": t}}
    return 100 * (1 / fepost.evaluate(stress, material, name)[f"safety_factor_{name}"][0] - 1)


def deperrois():
    lines = describe_material(fepost.Material.load("5MCB4"))["criteria"]
    yield PAIR
    for name, title, alpha, beta in (("dang_van", "Tresca", "0.20", "180"), ("crossland", "von Mises", "0.23", "208")):
        yield f"α of 5MCB4, {title}", alpha, f"{lines[name]['alpha']:.2f}"
        yield f"β of 5MCB4, {title} (MPa)", beta, f"{lines[name]['beta']:.0f}"


def outside_criteria():
    yield PAIR
    stress = bending_torsion(411, 205, instants=4)
    yield (
        "code_aster szlz107a: Crossland's τ + αp − β (MPa)",
        "-8.281",
        f"{3.52 * index_of(stress, 540.97, 352, 'crossland'):.3f}",
    )
    for sa, ta, delta, ratio, index in (
        (210, 105, 0, 0.25, -21.5),
        (220, 110, 0, 2, -26.3),
        (242, 121, 90, 2, -18.1),
        (196, 98, 0, 8, -25.4),
    ):
        stress = bending_torsion(sa, ta, delta, ratio=ratio, turns=4 if ratio < 1 else 1, instants=2880)
        yield (
            f"Vu's Table 13: Dang Van's index at a frequency ratio of {ratio}, {delta}°",
            index,
            f"{index_of(stress, 340, 228, 'dang_van'):.1f}",
        )
    for name in ("crossland", "dang_van_pmax"):
        gaps = [abs(index - float(row[name])) for row, index in specimens(name)]
        yield f"Vu's Tables 1 and 2, `{name}`: the largest gap in {len(gaps)} indices", "0", f"{max(gaps):.2f}"


def specimens(name):
    for row in rows_of("bending_torsion.csv"):
        stress = bending_torsion(**{key: float(row[key]) for key in ("sa", "ta", "delta", "sm", "tm")})
        yield row, index_of(stress, float(row["f"]), float(row["t"]), name)


def delahay_constants():
    yield "Material", "σ* (MPa), published", "fepost", "β, published", "fepost", "W* (MJ/m³), published", "fepost"
    for name, stress, beta, threshold in (
        ("Ti-6Al-4V", 563, 1.79, 0.125),
        ("30NiCrMo16", 441, 0.963, 0.681),
        ("35CrMo4", 534, 1.33, "0.140"),
        ("C20", 230, -1.456, 0.115),
        ("EN-GJS800-2", 204, 3.09, 0.25),
    ):
        work = describe_material(fepost.Material.load(name))["banvillet"]
        yield (
            name,
            stress,
            f"{work['threshold_stress']:.1f}",
            beta,
            f"{work['beta']:.3f}",
            threshold,
            f"{work['threshold_work']:.3f}",
        )


def delahay_errors():
    yield "Material", "Load", "σa", "σm", "τa", "Phase", "Published (%)", "fepost (%)"
    bar = round_bar(rings=1, sectors=12)
    x, y = bar.points[:, :2].T / 4
    for row in rows_of("delahay_table2.csv"):
        cases = [stressed(bar, zz=1 if row["loading"] == "tension" else y), stressed(bar, xz=-y, yz=x)]
        loads = [
            {"step": 1, "amplitude": float(row["sigma_amplitude"])},
            {"step": 2, "amplitude": float(row["tau_amplitude"]), "phase": float(row["phase"])},
            *([{"step": 1, "mean": float(row["sigma_mean"]), "constant": True}] if float(row["sigma_mean"]) else []),
        ]
        summary = fepost.assess(cases, row["material"], loads, criteria="banvillet", work_frame="global").summary
        given = [row[key].replace("_", " ") for key in list(row)[:7]]
        yield *given, f"{100 * (1 - summary['weibull']['median_load_factor']):.1f}"


def shaft():
    yield "Quantity", "Separate code", "fepost"
    found, lower = (fepost.assess(SHAFT / "in_phase.toml", load_factor=factor).summary for factor in (1, 0.75))
    shifted = fepost.assess(SHAFT / "out_of_phase.toml").summary["criteria"]
    yield "In phase: max Cs, `dang_van`", "0.2555", f"{found['criteria']['dang_van']['max_cs']:.4f}"
    yield "Out of phase: max Cs, `dang_van`", "-0.0723", f"{shifted['dang_van']['max_cs']:.4f}"
    yield "Out of phase: max Cs, `double_diameter`", "0.1529", f"{shifted['double_diameter']['max_cs']:.4f}"
    yield "Risk", "0.188", f"{found['weibull']['risk']:.3f}"
    yield "Risk at 75% of the load", "7.98e-04", f"{lower['weibull']['risk']:.2e}"
    yield "Median load factor", "1.082", f"{found['weibull']['median_load_factor']:.3f}"
    yield "All V* (cm³)", "1.87", f"{sum(each['volume'] for each in found['influence_volumes']) / 1000:.2f}"
    yield (
        "Probability with scatter",
        "0.0100",
        f"{fepost.assess(SHAFT / 'scatter.toml').summary['scatter']['failure_probability']:.4f}",
    )


def menan():
    found = fepost.assess_interference(DATA / "rod" / "job.toml").summary
    yield PAIR
    printed = zip(
        ("fatigue_limit", "loading", "size", "roughness", "notch", "corrosion", "temperature", "very_high_cycle"),
        ("30.6", "10.3", "31.8", "7.96", "1.15", "1.82", "14.5", "1.82"),
        strict=True,
    )
    for name, weight in printed:
        yield f"Weight of {name.replace('_', ' ')} (%)", weight, f"{100 * found['weights'][name]:.2f}"
    yield "Inherent unreliability", "1.62e-08", f"{found['inherent_unreliability']:.2e}"
    independent, dependent = (found[key]["failure_probability"] for key in ("independent", "dependent"))
    yield (
        "Error of assuming independence (%), at σmax = 150 ± 40 MPa",
        "30",
        f"{100 * (1 - independent / dependent):.1f}",
    )


def kliman():
    fitted = fepost.assess_life(DATA / "weld" / "job.toml").summary["sn"]
    yield PAIR
    yield "σ'f (MPa)", "787.34", f"{fitted['fatigue_strength_coefficient']:.2f}"
    yield "b", "-0.22921", f"{fitted['exponent']:.5f}"
    yield "s_N", "0.213", f"{fitted['log_life_std']:.3f}"
    amplitude = fitted["fatigue_strength_coefficient"] * (2 * 8.02e4) ** fitted["exponent"]
    found = fepost.assess_life(
        signal=[amplitude, -amplitude],
        sn={"tests": DATA / "weld" / "tests.csv"},
        life_units={"years": {"repeats": 1e4}},
        requirement={"life_years": 5, "failure_probability": 0.05},
    ).summary
    printed = {"p1": "2.56", "p5": "3.59", "p95": "17.91", "p99": "25.11", "mean": "8.95", "std": "4.34"}
    for key, value in printed.items():
        yield f"Life in years: {key}", value, f"{found['life_years'][key]:.2f}"
    yield "Failed at 5 years (%)", "16.5", f"{100 * found['failure_probability']:.1f}"
    yield "Largest s_N that meets 5% at 5 years", "0.12", f"{found['requirement']['largest_log_life_std']:.3f}"
    cycles = fepost.count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2], "half_cycles")
    counts = ", ".join(f"{cycles.count[cycles.range == size].sum():g}" for size in (3, 4, 6, 8, 9))
    yield "ASTM E1049's example: cycles of the ranges 3, 4, 6, 8, 9", "0.5, 1.5, 0.5, 1, 0.5", counts


def tube_job(name, **changes):
    job = tomllib.loads((DATA / "tube" / name).read_text("utf-8"))
    return with_values(job, {key.replace("__", "."): value for key, value in changes.items()})


def altamura_growth():
    yield "Quantity", "Separate code", "fepost"
    factors = np.array(wall.intensities(5, 10, wall.plate(10, None, 0))) / math.sqrt(math.pi * 0.005)
    yield "Newman-Raju at a/c = a/t = 0.5: deepest, surface", "1.02789, 0.86311", f"{factors[0]:.5f}, {factors[1]:.5f}"
    for size, depth, cycles in (
        (135, 0.56, "1383.8"),
        (113, 0.56, "2421.0"),
        (170, 0.56, "665.4"),
        (135, 0.3, "2229.5"),
    ):
        found = fepost.assess_crack(tube_job("growth.toml", load__stress_range=size, flaw__depth=depth)).summary
        yield f"Thousands of cycles at {size} MPa, from {depth} mm", cycles, f"{found['cycles_to_failure'] / 1000:.1f}"


def altamura_reliability():
    expected = {1: "2.02e-04", 1e5: "9.09e-04", 1e6: "1.71e-02", 1e7: "3.99e-02", 1e9: "1.67e-02", math.inf: "1.32e-02"}
    found = fepost.assess_crack(tube_job("reliability.toml", sweep={"load.correlation_length": list(expected)})).summary
    yield "Correlation length", "Separate code, crude Monte Carlo", "fepost, subset simulation"
    for (length, probability), case in zip(expected.items(), found["sweep"], strict=True):
        yield (
            f"{length:g}",
            probability,
            f"{case['failure_probability']:.1e} ± {case['cov'] * case['failure_probability']:.0e}",
        )


def altamura_sensitivities():
    yield PAIR
    for length, title, printed in (
        (math.inf, "one variable", {"stress_range": "0.72", "depth": "0.68", "threshold": "-0.036"}),
        (0, "mean approximation", {"depth": "0.99", "threshold": "-0.036"}),
    ):
        job = tube_job("reliability.toml", load__correlation_length=length, method={"target_cov": 0.2})
        factors = fepost.assess_crack(job).summary["sensitivities"]
        yield from (
            (f"Sensitivity to {name.replace('_', ' ')}, {title}", value, f"{factors[name]:.2f}")
            for name, value in printed.items()
        )

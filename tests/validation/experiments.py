"""Scores every criterion on measured fatigue limits."""

import csv
from functools import cache

import numpy as np
from meshes import tensors
from support import ROOT

import fepost
from fepost.criteria.measured_errors import BEST_ESTIMATE
from fepost.criteria.registry import BUILT_IN
from fepost.output.tables.best_estimate import LOAD_KINDS

LIMITS = ROOT / "tests" / "data" / "fatigue_limits.csv"
NAMES = [BEST_ESTIMATE, *BUILT_IN]
ALL = "all"


def material_of(row):
    """The set's own limit stands for f, so no criterion gains from a gradient."""
    f, t, f0, t0, strength = (float(row[key] or 0) for key in ("f", "t", "f0", "t0", "Rm"))
    limits = {"rotating_bending": f, "torsion": t, "repeated_tension": f0 / 2, "repeated_torsion": t0 / 2}
    limits["tension"] = f * (1 - 1e-9)  # Banvillet's constants need the two to differ
    keys = {"fatigue_limits": {key: value for key, value in limits.items() if value}}
    return (
        keys | {"youngs_modulus": 200_000, "poisson_ratio": 0.3} | ({"ultimate_strength": strength} if strength else {})
    )


def stress_of(row):
    sxa, sxm, sya, sym, phase_y, szm, txa, txm, phase, ratio = (
        float(row[key]) for key in ["sxa", "sxm", "sya", "sym", "phase_y", "szm", "txa", "txm", "phase", "ratio"]
    )
    w = np.radians(np.arange(0, 360 / min(ratio, 1), 2 / max(ratio, 1)))
    xx, yy = sxm + sxa * np.sin(w), sym + sya * np.sin(w - np.radians(phase_y))
    return tensors(len(w), xx=xx, yy=yy, zz=szm, xy=txm + txa * np.sin(ratio * w - np.radians(phase)))[:, None]


@cache
def errors():
    """{criterion: {(kind of load, test): 100·(utilisation − 1)}}. Of a tube's two surfaces, the worse counts."""
    found = {name: {} for name in NAMES}
    for row in csv.DictReader(LIMITS.read_text("utf-8").splitlines()):
        if row["use"] != "1":
            continue
        material, stress, test = fepost.Material.from_dict(material_of(row)), stress_of(row), (row["group"], row["id"])
        for name in BUILT_IN:
            try:
                factor = fepost.evaluate(stress, material, name)[f"safety_factor_{name}"][0]
            except fepost.InputError:  # the material lacks what this criterion needs
                continue
            found[name][test] = max(100 / factor - 100, found[name].get(test, -100))
        found[BEST_ESTIMATE][test] = max(found["caim"][test], found["pcr"][test])
    return found


def score(name, kind=ALL):
    """The count of tests, the rms error and the lowest."""
    own = np.array([error for (group, _), error in errors()[name].items() if kind in (group, ALL)])
    return len(own), np.sqrt(np.mean(own**2)), own.min()


def experiments():
    yield "Criterion", "Tests", "All", *(words.capitalize() for words in LOAD_KINDS.values())
    for name in sorted(NAMES, key=lambda name: (name != BEST_ESTIMATE, score(name)[1])):
        scores = [score(name, kind) for kind in (ALL, *LOAD_KINDS)]
        yield f"`{name}`", scores[0][0], *(f"{rms:.1f} ({lowest:.0f})" for _, rms, lowest in scores)


def shipped_table():
    """The text of fepost/criteria/measured_errors.csv."""
    rows = ["{},{},{},{:.1f},{:.1f}".format(name, kind, *score(name, kind)) for name in NAMES for kind in LOAD_KINDS]
    return "\n".join(["criterion,load,tests,rms,lowest", *rows, ""])


def plot(path):
    from matplotlib.figure import Figure

    names = sorted(NAMES, key=lambda name: (name != BEST_ESTIMATE, score(name)[1]))
    figure = Figure((8, 5.5), layout="constrained")
    axes, jitter = figure.subplots(), np.random.default_rng(0)
    axes.axvspan(-45, 0, color="#fbe9e4")
    for kind, words in (LOAD_KINDS | {"frequencies": "two frequencies"}).items():
        points = [
            (error, row) for row, name in enumerate(names) for (own, _), error in errors()[name].items() if own == kind
        ]
        x, y = np.transpose(points)
        axes.plot(x, y + jitter.uniform(-0.3, 0.3, len(y)), ".", markersize=4, label=words)
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Error at the measured limit (%). Below 0 is unsafe", ylim=(len(names) - 0.4, -0.6))
    axes.set_xlim(left=-45)
    figure.legend(loc="outside upper center", ncols=3, markerscale=2.5)
    figure.savefig(path, dpi=100, metadata={"Software": None})

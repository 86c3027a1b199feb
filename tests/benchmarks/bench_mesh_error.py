"""How often the mesh's band holds the truth, and how wide it is. Needs ccx and gmsh.

Usage: python tests/benchmarks/bench_mesh_error.py [FOLDER] [GROUP ...]. The folder keeps the solved decks.
"""

import math
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from mesh_error.published import published_decks
from mesh_error.references import references
from support import SHARED

import fepost
from fepost.readers.tensors import find_tensor

QUADRATIC = ("C3D10", "C3D20R")
STRESS_CRITERIA = "crossland,dang_van,papadopoulos,double_diameter,sines"


class Trial(NamedTuple):
    """`error` and `high` are logs of the true and the greatest likely stress, over the file's."""

    name: str
    is_inside: bool
    error: float
    high: float
    holds: bool
    is_singular: bool


def run(source, **settings):
    settings = {"criteria": "crossland", "load_ratio": -1} | settings
    return fepost.assess(source, "30NiCrMo16", **settings).summary


def inside(value, band):
    return value is None or band[0] <= value <= band[1]


def trial(name, summary, factor, risk=None, median_factor=None, criterion="crossland"):
    own, weibull = summary["criteria"][criterion], summary["weibull"]
    band = own["safety_factor_band"]
    is_inside = inside(factor, band)
    if risk:
        is_inside &= inside(risk, weibull["risk_band"]) and inside(median_factor, weibull["median_load_factor_band"])
    high = math.log(own["safety_factor"] / band[0]) if band[0] else math.inf
    holds = summary["verdict"]["holds"] and factor < 1
    return Trial(name, is_inside, math.log(own["safety_factor"] / factor), high, holds, is_named(summary))


def is_named(summary):
    return any(check["code"] == "singularity" for check in summary["checks"])


def solved_trial(model, folder):
    source, settings = model.produce(folder)
    criteria = "crossland,banvillet" if model.true_risk else "crossland"
    summary = run(source, criteria=criteria, **settings)
    return trial(model.name, summary, model.true_factor, model.true_risk, model.true_median)


def report(group, trials):
    widths = [each.high / each.error for each in trials if each.error > math.log(1.03)]
    print(
        f"{group}: {sum(each.is_inside for each in trials)} of {len(trials)} in their bands; "
        f"{sum(each.holds for each in trials)} failing parts hold; {sum(each.is_singular for each in trials)} called "
        f"singular; {sum(each.high == math.inf for each in trials)} without a bound; "
        f"the band is {median(widths or [math.nan]):.1f} times the error"
    )
    if fine := [each.high for each in trials if each.name.endswith(tuple(f"{name}_8" for name in QUADRATIC))]:
        print(f"  quadratic cells at N = 8: at most {math.expm1(max(fine)):.1%}")
    for each in trials:
        if not each.is_inside or each.holds or each.is_singular:
            print(f"  {each}")


def still_holding(models, folder):
    fine = [each for each in models if each.element in QUADRATIC and (each.n or 0) >= 5]
    failed = [each.name for each in fine if not run(each.produce(folder)[0], load_factor=0.6)["verdict"]["holds"]]
    print(
        f"  at 0.6 of the load, {len(fine) - len(failed)} of {len(fine)} quadratic models from N = 5 on hold", *failed
    )


def published(folder):
    models = published_decks(SHARED / "meshes").values()
    finite = [each for each in models if each.true_factor]
    report("published", [solved_trial(each, folder) for each in finite])
    still_holding(finite, folder)
    singular = [each for each in models if not each.true_factor]
    missed = [each.name for each in singular if not is_named(run(each.produce(folder)[0]))]
    print(f"  {len(singular) - len(missed)} of {len(singular)} singular spots are named; not", *missed)


def own(folder):
    for group in dict.fromkeys(each.group for each in references()):
        models = [each for each in references() if each.group == group]
        report(group, [solved_trial(each, folder) for each in models])
        if group == "own shapes":
            still_holding(models, folder)


def inner_points(folder):
    at_points, at_centres = [], []
    for model in (each for each in references() if each.group == "own shapes"):
        table = model.produce(folder)[0].with_suffix(".dat")
        found = fepost.assess(table, "30NiCrMo16", criteria="crossland", load_ratio=-1)
        at_points.append(trial(model.name, found.summary, model.true_factor))
        stress, grid = find_tensor(fepost.read(table), "stress", None, None), found.grid
        grid.clear_data()
        grid.cell_data["stress"] = np.zeros((grid.n_cells, 6))
        for block in stress.sites.element_blocks:
            grid.cell_data["stress"][block.cells] = stress.load(1)[block.sites].mean(axis=1)
        at_centres.append(trial(f"{model.name}_mean", run(grid), model.true_factor))
    report("Gauss points", at_points)
    report("one value a cell", at_centres)


def other_criteria(folder):
    """Bending and torsion a quarter period apart, with a mean. The finest mesh stands for the truth."""
    models, trials = published_decks(SHARED / "meshes"), []
    loads = [{"step": 1, "amplitude": 0.6, "mean": 0.3}, {"step": 2, "amplitude": 0.7, "phase": 90}]

    def both(part, mesh):
        files = [models[f"{part}_{load}_{mesh}"].produce(folder)[0] for load in ("bending", "torsion")]
        return fepost.assess(files, "30NiCrMo16", loads, criteria=f"{STRESS_CRITERIA},banvillet").summary

    for part in ("groove", "fillet"):
        truths = both(part, "C3D20R_8")["criteria"]
        for mesh in (f"{each}_{n}" for each in ("C3D4", "C3D8R", "C3D8", *QUADRATIC) for n in (2, 3, 5)):
            found = both(part, mesh)
            trials += [
                trial(f"{part}_{mesh} {name}", found, truth["safety_factor"], criterion=name)._replace(holds=False)
                for name, truth in truths.items()
            ]
    report("every criterion, out of phase", trials)


GROUPS = {each.__name__: each for each in (published, own, inner_points, other_criteria)}

if __name__ == "__main__":
    kept = Path(sys.argv[1] if sys.argv[1:] else Path(tempfile.gettempdir(), "fepost_meshes"))
    kept.mkdir(exist_ok=True)
    for chosen in sys.argv[2:] or GROUPS:
        GROUPS[chosen](kept)

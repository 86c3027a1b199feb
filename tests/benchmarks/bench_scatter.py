"""A run with [scatter] against the same run without: python tests/benchmarks/bench_scatter.py [POINTS A SIDE]"""

import sys

import numpy as np
import pyvista as pv
from timing import best_of

import fepost

LOADS = [{"step": 1, "amplitude": 1}, {"step": 2, "amplitude": 1, "phase": 90}]
SCATTER = {
    "load": {"distribution": "normal", "std": 0.15},
    "fatigue_limits": {"distribution": "normal", "std": 15},
    "target_cov": 0.05,
}


def unit_loads(side=100):
    """Random tensors, so that most of the points lie in the range of probability that must converge."""
    grids = [pv.ImageData(dimensions=(side,) * 3).cast_to_unstructured_grid() for _ in LOADS]
    for seed, grid in enumerate(grids):
        grid["stress"] = np.random.default_rng(seed).normal(0, 110, (grid.n_points, 6))
    return fepost.read(grids)


if __name__ == "__main__":
    results = unit_loads(*map(int, sys.argv[1:]))
    for criterion, cycle in [
        ("crossland", {"steps": 1, "load_ratio": -1}),
        ("dang_van", {"steps": 1, "load_ratio": -1}),
        ("double_diameter", {"loads": LOADS}),
        ("dang_van", {"loads": LOADS}),
    ]:

        def run(scatter=None, criterion=criterion, cycle=cycle):
            return fepost.assess(results, "30NiCrMo16", criteria=criterion, scatter=scatter, **cycle)

        found = run(SCATTER)
        share = np.mean(found.grid.point_data[f"failure_probability_{criterion}"] > 1e-7)
        plain, scattered = best_of(2, run, lambda: run(SCATTER))
        print(
            f"{criterion}, {found.summary['cycle']['instants']} instants: {plain:.2f} s, with scatter "
            f"{scattered:.2f} s, {scattered / plain:.2f} times; {share:.0%} of the points above 1e-7, at a c.o.v. of "
            f"{found.summary['scatter']['field_cov']:.3f} or less, from {found.summary['scatter']['samples']:,} samples"
        )

"""Crack-growth reliability: the six-length sweep, subset simulation against crude sampling, and histories a second.

Usage: python tests/benchmarks/bench_crack.py. The last part needs `pip install damocles`.
"""

import math
import time
import tomllib
from pathlib import Path

import numpy as np
from timing import best_of

import fepost
from fepost.crack import wall
from fepost.crack.failure import Criteria
from fepost.crack.growth import grow
from fepost.crack.law import Law
from fepost.crack.loads import constant
from fepost.crack.model import COARSE
from fepost.crack.step import Setup

JOB = tomllib.loads((Path(__file__).parent.parent / "data" / "tube" / "reliability.toml").read_text())


def timed(**changes):
    start = time.perf_counter()
    summary = fepost.assess_crack(JOB | changes).summary
    return time.perf_counter() - start, summary


def against_damocles(count=20_000):
    """Paris' law in a wide plate, to 80% of the wall. damocles holds a/c, at the shape that a crack keeps."""
    from damocles.fracture import ParisLaw
    from damocles.fracture import grow as peer_grow
    from damocles.newman_raju import NewmanRajuSurfaceCrack

    rng = np.random.default_rng(0)
    depth, stress, ones = rng.uniform(0.3, 1, count), rng.uniform(80, 160, count), np.ones(count)
    samples = np.column_stack([depth, 0.87 * ones, 1e-11 * ones, 0 * ones, 1e9 * ones, stress])
    law = Law(1e-11, 3.0)
    setup = Setup(wall.plate(21.0, None, 0.0), Criteria(16.8), constant(0.0, law), COARSE)
    shape = NewmanRajuSurfaceCrack(0.021, 10, 0.87)
    shape.a_max = 0.0168

    def ours():
        return grow(samples, setup, law, 1e15).cycles

    def peer():
        return peer_grow(depth / 1000, stress, shape, ParisLaw(1e-11, 3), 1e9).cycles_to_failure

    ratio = np.mean(ours() / peer())
    mine, theirs = best_of(3, ours, peer)
    print(f"{count / mine:,.0f} histories a second; damocles {count / theirs:,.0f}. Lives are {ratio:.3f} times its.")


def main():
    timed()
    seconds, summary = timed(sweep={"load.correlation_length": [1, 1e5, 1e6, 1e7, 1e9, math.inf]})
    print(f"sweep: {seconds:.1f} s", [f"{case['failure_probability']:.3g}" for case in summary["sweep"]])
    load = JOB["load"] | {"correlation_length": 1}
    subset, crude = (
        np.mean([timed(load=load, method={"name": name, "target_cov": 0.1, "seed": seed})[0] for seed in range(3)])
        for name in ("subset", "monte_carlo")
    )
    print(f"z = 1: subset {subset:.1f} s, crude {crude:.1f} s, {crude / subset:.1f} times sooner")
    against_damocles()


if __name__ == "__main__":
    main()

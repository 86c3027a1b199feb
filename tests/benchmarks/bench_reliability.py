"""The samples that each method needs at a failure probability of 1e-6, against crude Monte Carlo at the same c.o.v.

Usage: python tests/benchmarks/bench_reliability.py [SEEDS]. Exits with 1 if importance sampling saves too little.
Crude Monte Carlo needs (1 − p)/(p·c.o.v.²) samples. The c.o.v. is the spread seen over the seeds, not the one reported,
and the samples include the search for the design point.
"""

import math
import sys

import numpy as np
from scipy import integrate, optimize, stats
from scipy.special import ndtr, ndtri

from fepost._input.distribution import Distribution
from fepost.reliability.estimate import Sampling
from fepost.reliability.problem import Joint, Problem
from fepost.reliability.solve import solve
from fepost.reliability.variable import make_variable

PROBABILITY = 1e-6
WANTED_SAVING = 1000


def strength_less_stress():
    pair = [make_variable(name, Distribution(distribution="lognormal", mean=1, cov=0.2)) for name in "RS"]
    factor = math.exp(-ndtri(PROBABILITY) * math.sqrt(2 * math.log1p(0.2**2)))
    return Problem(Joint(pair), lambda x: factor * x[:, 0] - x[:, 1])


def parabola():
    def exact(beta):
        return integrate.quad(lambda v: stats.norm.pdf(v) * ndtr(-beta - 2 * v**2), -5, 5, epsabs=0)[0]

    beta = optimize.brentq(lambda beta: exact(beta) - PROBABILITY, 3, 6)
    return Problem(Joint([], noise=2), lambda u: beta - u[:, 0] + 2 * u[:, 1] ** 2)


def plane():
    return Problem(Joint([], noise=100), lambda u: -ndtri(PROBABILITY) - u.sum(axis=1) / 10)


def main(seeds=200):
    savings = []
    print("| Problem | Method | Samples | Mean / exact | C.o.v. | Intervals that cover | Times fewer samples |")
    for name, problem, methods in [
        ("Two lognormals", strength_less_stress(), ["importance", "uniform_importance", "subset"]),
        ("Parabola, curvature 4", parabola(), ["importance", "uniform_importance", "subset"]),
        ("Plane, 100 variables", plane(), ["importance", "subset"]),
    ]:
        for method in methods:
            runs = [solve(problem, method, Sampling(target_cov=0.1, seed=seed)) for seed in range(seeds)]
            ratios = np.array([run.probability for run in runs]) / PROBABILITY
            samples, cov = np.mean([run.samples for run in runs]), ratios.std(ddof=1)
            covered = np.mean([run.interval[0] <= PROBABILITY <= run.interval[1] for run in runs])
            saving = (1 - PROBABILITY) / (PROBABILITY * cov**2) / samples
            figures = f"{samples:,.0f} | {ratios.mean():.3f} | {cov:.3f} | {covered:.1%} | {saving:,.0f}"
            print(f"| {name} | `{method}` | {figures} |", flush=True)
            if method == "importance":
                savings.append(saving)
    return int(min(savings) < WANTED_SAVING)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

"""`caim` and `pcr` together, against pyLife's Tresca stress.

Usage: python tests/benchmarks/bench_planes.py [POINTS] [REPEATS].
"""

import sys
from functools import partial

import numpy as np
from bench_criteria import INSTANTS, pylife_tresca, smooth, white_noise
from timing import best_of

import fepost
from fepost.criteria.evaluation import evaluate_block
from fepost.loading.block import Block

PAIR = ["caim", "pcr"]


def main(points=100_000, repeats=2):
    random, steel = np.random.default_rng(0), fepost.Material.load("30NiCrMo16")
    fepost.evaluate(smooth(random, 100), steel, PAIR)
    for make in (smooth, white_noise):
        stress = make(random, points)
        peer, ours = best_of(repeats, partial(pylife_tresca, stress), partial(fepost.evaluate, stress, steel, PAIR))
        print(f"{make.__name__}, {INSTANTS} instants: {ours / peer:.2f} times pyLife's time ({peer:.1f} s)")

    cases, angles = random.normal(scale=100, size=(3, points, 6)), np.linspace(0, 2 * np.pi, 72, endpoint=False)
    weights = np.column_stack([np.ones(72), np.cos(angles), np.sin(angles)])
    blocks = {
        "a load ratio": Block(np.array([cases[0], 0.1 * cases[0]])),
        "one frequency": Block(cases, weights, waves=np.eye(3)),
    }
    for name, block in blocks.items():
        peer, ours = best_of(repeats, partial(pylife_tresca, cases), partial(evaluate_block, block, steel, PAIR))
        print(f"{name}: {ours / peer:.2f} times pyLife's time for three values a point ({peer:.2f} s)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

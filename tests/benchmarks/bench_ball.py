"""The smallest ball round a path, against miniballcpp on the same paths, each on one core.

Usage: python tests/benchmarks/bench_ball.py. It needs `pip install miniballcpp`. fepost's time includes the longest
chord that its ball starts from. A ball is wrong if it misses a point, or if the other one is smaller and misses none.
"""

import miniball
import numpy as np
from timing import best_of

from fepost.criteria.path import PathNeeds, measure_path
from fepost.criteria.series import lay_out
from fepost.loading.block import Block

COUNT = 5000


def paths(rng):
    def waves(instants, orders):
        angle = np.arange(instants) * 2 * np.pi / instants
        return np.column_stack([wave(order * angle) / order for order in orders for wave in (np.sin, np.cos)])

    yield "three harmonics, 32 instants", waves(32, (1, 2, 3)) @ rng.normal(size=(COUNT, 6, 5))
    yield "ellipses, 72 instants", waves(72, (1,)) @ rng.normal(size=(COUNT, 2, 5))
    yield "circles, 72 instants", waves(72, (1,)) @ np.linalg.qr(rng.normal(size=(COUNT, 5, 2)))[0].swapaxes(1, 2)
    yield "white noise, 32 instants", rng.normal(size=(COUNT, 32, 5))


def main():
    for name, path in paths(np.random.default_rng(0)):
        u, v, *shears = path.T
        stress = np.stack([u + v / 3**0.5, v / 3**0.5 - u, -2 * v / 3**0.5, *shears], axis=2)
        series, path = lay_out(Block(stress), slice(0, COUNT)), np.ascontiguousarray(path)

        def ours(series=series):
            return measure_path(series, PathNeeds(ball=True))

        def peer(lists=path.tolist()):  # noqa: B008 (it is fastest on lists)
            return [miniball.Miniball(each) for each in lists]

        found, balls = ours(), peer()
        centres = np.array([found.centre.T + path[:, 0], [ball.center() for ball in balls]])
        radii = np.array([found.ball_radius, [ball.squared_radius() ** 0.5 for ball in balls]])
        needed = np.linalg.norm(path - centres[:, :, None], axis=3).max(axis=2)
        wrong = (np.maximum(needed / radii, radii / needed.min(axis=0)) > 1 + 1e-9).sum(axis=1)
        mine, theirs = best_of(5, ours, peer)
        print(
            f"{name}: {mine / COUNT * 1e6:.2f} µs, {theirs / mine:.1f} times as fast; wrong: {wrong[0]} against "
            f"{wrong[1]}"
        )


if __name__ == "__main__":
    main()

"""The ball, the chords and the Tresca shear against slow methods."""

from itertools import product

import criteria_oracle as oracle
import numba
import numpy as np
import pytest
from criteria_oracle import STEEL, STRESS_CRITERIA, from_deviators, limit_line, polygon, smooth_paths, turned
from scipy.optimize import nnls

from fepost import evaluate
from fepost.criteria.geometry.ball import BALL_SCRATCH, smallest_ball

compiled_ball = numba.njit(lambda *arguments: smallest_ball(*arguments))


def awkward_points(rng, kind):
    count, dimensions = rng.integers(2, 60), rng.integers(1, 6)
    points = rng.normal(size=(count, dimensions))
    if kind in ("sphere", "nearly a sphere"):
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    elif kind in ("polygon", "nearly a polygon"):
        points = polygon(count, rng.uniform(0, 7))
    elif kind == "arc":
        points = polygon(3 * count)[: rng.integers(2, 2 * count)]
    elif kind == "lattice":
        points = rng.integers(-1, 2, size=points.shape).astype(float)
    elif kind == "repeats":
        points = points[rng.integers(0, min(count, 5), size=count)]
    elif kind == "thin":
        points *= 10.0 ** rng.integers(-12, 1, size=dimensions)
    points = points @ np.linalg.qr(rng.normal(size=(5, 5)))[0][: points.shape[1]]
    if kind.startswith("nearly"):
        points += rng.normal(size=points.shape) * 10.0 ** rng.integers(-15, -3)
    return points - points[0]


KINDS = ["cloud", "sphere", "nearly a sphere", "polygon", "nearly a polygon", "arc", "lattice", "repeats", "thin"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_ball_meets_the_conditions_for_the_smallest(kind):
    """A ball that holds all points is the smallest when its centre is in the hull of those on it."""
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(1500):
        points = awkward_points(rng, kind)
        centre, radius = compiled_ball(points.T.copy(), *rng.integers(0, len(points), 2), np.empty(BALL_SCRATCH))
        distances = np.linalg.norm(points - centre, axis=1)
        assert distances.max() <= radius * (1 + 1e-13)
        if radius > 0:
            on_it = (points - centre)[distances >= radius * (1 - 1e-10)] / radius
            assert nnls(np.vstack([on_it.T, np.ones(len(on_it))]), np.eye(6)[5])[1] < 1e-9


@pytest.mark.parametrize("kind", KINDS)
def test_chords_against_all_pairs(kind):
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(100):
        points = 100 * awkward_points(rng, kind)
        fields = evaluate(from_deviators(points)[:, None], STEEL, "crossland,double_diameter")
        first, second = oracle.diameters(points)
        assert fields["tau_crossland"] == pytest.approx(first, rel=1e-12)
        assert fields["tau_double_diameter"] == pytest.approx(np.hypot(first, second), rel=1e-6)


def test_long_paths_against_all_pairs():
    rng = np.random.default_rng(1)
    paths = [*smooth_paths(rng, 700, 8, harmonics=6).swapaxes(0, 1), rng.normal(size=(900, 6))]
    paths += [rng.normal(size=(800, 6)).cumsum(axis=0), np.tile(paths[0][::20], (9, 1))]
    for corners in (192, 255, 601):
        paths.append(from_deviators(polygon(corners) * (1 + 1e-3 * rng.normal(size=(corners, 1)))))
        paths.append(from_deviators(polygon(corners) * [1, 0.99]))
    paths.append(from_deviators(polygon(202)))
    for path in paths:
        fields = evaluate(path[:, None], STEEL, "crossland,double_diameter")
        first, second = oracle.diameters(oracle.deviators(path))
        assert fields["tau_crossland"] == pytest.approx(first, rel=1e-12)
        assert fields["tau_double_diameter"] == pytest.approx(np.hypot(first, second), rel=1e-10)


def test_a_circle_of_many_instants():
    fields = evaluate(from_deviators(100 * polygon(40_001))[:, None], STEEL, STRESS_CRITERIA)
    assert fields["tau_papadopoulos"] == pytest.approx(100, rel=1e-10)
    assert fields["tau_crossland"] == pytest.approx(100 * np.cos(np.pi / 80_002), rel=1e-10)
    assert fields["tau_double_diameter"] == pytest.approx(100 * np.sqrt(2), rel=1e-6)


@pytest.mark.parametrize("instants", [2, 3, 7, 32])
def test_every_field_against_the_oracle(instants):
    rng = np.random.default_rng(instants)
    stress = np.concatenate([smooth_paths(rng, instants, 25), rng.normal(scale=150, size=(instants, 25, 6))], axis=1)
    fields = evaluate(stress, STEEL, STRESS_CRITERIA)
    for point, path in enumerate(stress.swapaxes(0, 1)):
        p = oracle.pressure(path)
        first, second = oracle.diameters(oracle.deviators(path))
        shears, radius = oracle.shears(path)
        expected = {
            "sines": (first, (p.max() + p.min()) / 2),
            "crossland": (first, p.max()),
            "dang_van": (shears, p),
            "dang_van_pmax": (shears.max(), p.max()),
            "papadopoulos": (radius, p.max()),
            "double_diameter": (np.hypot(first, second), p.max()),
        }
        for name in STRESS_CRITERIA:
            alpha, beta = limit_line(STEEL, name)
            tau, p_used = np.atleast_1d(*expected[name])
            cs = tau / (beta - alpha * p_used) - 1
            factor = 1 / max(0.01, (tau + alpha * p_used).max() / beta)
            found = [fields[f"{kind}_{name}"][point] for kind in ("Cs", "safety_factor", "tau", "p")]
            assert found == pytest.approx([cs.max(), factor, tau[cs.argmax()], p_used[cs.argmax()]], rel=1e-9)


def test_tresca_keeps_its_digits_at_every_lode_angle():
    middle = np.concatenate([np.linspace(-1, 1, 201), 1 - 10.0 ** np.arange(-15, 0)])
    peak = np.zeros((len(middle), 6))
    peak[:, 0], peak[:, 1], peak[:, 2] = 100, 100 * middle, -100
    fields = evaluate(turned(np.stack([peak, -peak]), 1), STEEL, "dang_van_pmax")
    assert fields["tau_dang_van_pmax"] == pytest.approx(100, rel=1e-13)


def test_a_large_mean_does_not_hide_a_tiny_circle():
    stress = from_deviators(1e-4 * polygon(36)) + np.array([900, -300, 200, 500, 100, -700])
    fields = evaluate(stress[:, None], STEEL, STRESS_CRITERIA)
    assert fields["tau_papadopoulos"] == pytest.approx(1e-4, rel=1e-8)
    assert fields["tau_double_diameter"] == pytest.approx(1e-4 * np.sqrt(2), rel=1e-6)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_worst_of_tied_chords_counts(dtype):
    # Two diameters of length 2, 60° apart, and a shorter chord of 1.9 at right angles to one of them.
    ends = np.array([[1, 0], [0.5, np.sqrt(0.75)], [0, 0.95]])
    points = 100 * np.concatenate([ends, -ends])
    rng = np.random.default_rng(0)
    stress = np.stack([turned(from_deviators(rng.permutation(points)), seed) for seed in range(40)], axis=1)
    fields = evaluate(stress.astype(dtype), STEEL, "double_diameter")
    assert fields["tau_double_diameter"] == pytest.approx(np.hypot(100, 95), rel=1e-6)


def test_a_box():
    corners = np.array(list(product([-30, 30], [-40, 40], [-120, 120])))
    fields = evaluate(from_deviators(corners)[:, None], STEEL, "double_diameter")
    cos = (120**2 - 30**2 + 40**2) / 130**2, (120**2 - 30**2 - 40**2) / 130**2
    assert fields["tau_double_diameter"] == pytest.approx(130 * np.sqrt(2 - min(cos) ** 2))

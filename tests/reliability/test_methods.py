"""Each method against exact answers and OpenTURNS, and the honesty of what it says about itself."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

from fepost._core.errors import InputError
from fepost._core.threads import map_slices, using_threads
from fepost._input.distribution import Correlation, Distribution
from fepost.reliability.estimate import Sampling
from fepost.reliability.problem import Joint, Problem
from fepost.reliability.solve import solve
from fepost.reliability.variable import make_variable

CRUDE = ["monte_carlo", "latin_hypercube"]
AIMED = ["importance", "uniform_importance", "subset"]
SAMPLED = CRUDE + AIMED


def variable(name, distribution, **keys):
    return make_variable(name, Distribution(distribution=distribution, **keys))


def standard(size, limit_state):
    return Problem(Joint([], noise=size), limit_state)


def plane(beta, size=2):
    return standard(size, lambda u: beta - u.sum(axis=1) / math.sqrt(size)), ndtr(-beta)


def parabola(beta, bend):
    exact = integrate.quad(lambda v: stats.norm.pdf(v) * ndtr(-beta - bend * v**2), -12, 12, epsabs=0, limit=200)[0]
    return standard(2, lambda u: beta - u[:, 0] + bend * u[:, 1] ** 2), exact


def lognormal_pair(strength, pearson=0.0, order=1):
    """Strength less stress, with c.o.v.s of 0.1 and 0.3. Their logarithms make it a plane."""
    pair = [variable("R", "lognormal", mean=strength, cov=0.1), variable("S", "lognormal", mean=1, cov=0.3)]
    joint = Joint(pair[::order], [Correlation(variables=("R", "S"), coefficient=pearson)])
    r, s = math.log1p(0.01), math.log1p(0.09)
    beta = (math.log(strength) - r / 2 + s / 2) / math.sqrt(r + s - 2 * math.log1p(pearson * 0.03))
    return Problem(joint, lambda x: order * (x[:, 0] - x[:, 1])), ndtr(-beta)


def run(problem, method, target_cov=0.05, **settings):
    return solve(problem, method, Sampling(target_cov=target_cov, **settings))


def assert_agrees(estimate, expected, expected_cov=0.0):
    assert estimate.converged
    assert estimate.probability == pytest.approx(expected, rel=3.5 * math.hypot(estimate.cov, expected_cov), abs=0)


COMMON = {
    "plane": plane(2.5),
    "mostly failed": plane(-1),
    "curved outwards": parabola(2.5, 2),
    "correlated": lognormal_pair(2, 0.5),
    "pass or fail": (standard(2, lambda u: 1.0 * (u[:, 0] < 2.5)), ndtr(-2.5)),
}
RARE = {
    "plane": plane(6),
    "curved outwards": parabola(4, 2),
    "curved inwards": parabola(6, -0.5),
    "correlated": lognormal_pair(5, -0.5),
    "four sides": (standard(2, lambda u: 5 - np.abs(u).max(axis=1)), 1 - (1 - 2 * ndtr(-5)) ** 2),
    "corner": (standard(2, lambda u: 3 - u.min(axis=1)), ndtr(-3) ** 2),
    "sphere": (standard(4, lambda u: 30 - np.square(u).sum(axis=1)), stats.chi2.sf(30, 4)),
}


@pytest.mark.parametrize("method", SAMPLED)
@pytest.mark.parametrize("name", COMMON)
def test_exact_answers(name, method):
    problem, exact = COMMON[name]
    assert_agrees(run(problem, method), exact)


@pytest.mark.parametrize("method", AIMED)
@pytest.mark.parametrize("name", RARE)
def test_exact_answers_for_rare_failures(name, method):
    problem, exact = RARE[name]
    assert_agrees(run(problem, method), exact)


def test_importance_sampling_counts_every_way_to_fail():
    assert_agrees(run(standard(12, lambda u: 4.5 - u.max(axis=1)), "importance"), 1 - ndtr(4.5) ** 12)
    both_ways = run(standard(100, lambda u: 4.5 - np.abs(u.sum(axis=1) / 10 + 0.01)), "importance")
    assert_agrees(both_ways, ndtr(-4.49) + ndtr(-4.51))
    assert "can miss other ways" in both_ways.checks[0].text


def test_importance_sampling_with_no_slope_to_follow():
    assert_agrees(run(standard(2, lambda u: 1.0 * (u[:, 0] < 4)), "importance", 0.1), ndtr(-4))


@pytest.fixture(scope="module")
def ot():
    return pytest.importorskip("openturns")


def peer_event(ot, distribution, formula):
    function = ot.SymbolicFunction([f"x{i}" for i in range(distribution.getDimension())], [formula])
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(distribution)), ot.Less(), 0.0)


def peer_form(ot, event, start):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(start)
    algorithm = ot.FORM(solver, event)
    algorithm.run()
    return algorithm.getResult()


def peer_sampling(ot, event, samples):
    ot.RandomGenerator.SetSeed(0)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(samples // 10_000)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate(), algorithm.getResult().getCoefficientOfVariation()


@pytest.fixture(scope="module", params=["bar", "curved"])
def twins(request, ot):
    """One problem for fepost, with OpenTURNS' FORM result and its sampled probability and c.o.v."""
    if request.param == "bar":
        ours = [
            variable("strength", "weibull", mean=300, std=30),
            variable("force", "gumbel", mean=15_000, std=2500),
            variable("area", "lognormal", mean=90, std=5),
        ]
        laws = [ot.WeibullMinMuSigma(300, 30), ot.GumbelMuSigma(15_000, 2500), ot.LogNormalMuSigma(90, 5)]
        theirs, formula = ot.JointDistribution([law.getDistribution() for law in laws]), "x0 - x1 / x2"
        problem = Problem(Joint(ours), lambda x: x[:, 0] - x[:, 1] / x[:, 2])
    else:
        theirs, formula = ot.Normal(2), "2 - x0 + 2 * x1^2"
        problem = Problem(
            Joint([variable(name, "normal", mean=0, std=1) for name in "ab"]), parabola(2, 2)[0].limit_state
        )
    event = peer_event(ot, theirs, formula)
    return problem, peer_form(ot, event, theirs.getMean()), peer_sampling(ot, event, 500_000)


@pytest.mark.parametrize("method", SAMPLED)
def test_sampling_agrees_with_openturns(twins, method):
    problem, _, sampled = twins
    assert_agrees(run(problem, method, 0.03), *sampled)


def test_form_agrees_with_openturns(twins):
    problem, peer, _ = twins
    ours = run(problem, "form")
    assert ours.reliability_index == pytest.approx(peer.getHasoferReliabilityIndex(), rel=1e-4)
    direction = np.array(peer.getStandardSpaceDesignPoint()) / peer.getHasoferReliabilityIndex()
    assert list(ours.sensitivities.values()) == pytest.approx(direction, abs=3e-3)
    assert list(ours.design_point.values()) == pytest.approx(peer.getPhysicalSpaceDesignPoint(), rel=3e-3, abs=3e-3)


@pytest.mark.parametrize(("method", "beta"), [*((name, 2) for name in CRUDE), ("importance", 5), ("subset", 4)])
def test_a_thousand_variables(method, beta):
    problem, exact = plane(beta, 1000)
    assert_agrees(run(problem, method, 0.1), exact)


def test_a_hundred_variables_against_openturns(ot):
    problem, _ = plane(3, 100)
    function = ot.LinearFunction([0.0] * 100, [3.0], ot.Matrix([[-(100**-0.5)] * 100]))
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(100))), ot.Less(), 0.0)
    ot.RandomGenerator.SetSeed(0)
    peer = ot.SubsetSampling(event)
    peer.setMaximumOuterSampling(2)
    peer.setBlockSize(1000)
    peer.run()
    sampled = peer.getResult().getProbabilityEstimate(), peer.getResult().getCoefficientOfVariation()
    for method in ("subset", "importance"):
        assert_agrees(run(problem, method, 0.1), *sampled)


@pytest.mark.parametrize(
    "case", [plane(-2), plane(0), plane(8), plane(4, 1), plane(5, 1000), lognormal_pair(5), lognormal_pair(3, 0.6)]
)
def test_form_is_exact_on_a_plane(case):
    estimate = run(case[0], "form")
    assert (estimate.converged, estimate.cov, estimate.interval) == (True, None, None)
    assert estimate.probability == pytest.approx(case[1], rel=1e-4, abs=0)


def test_forms_sensitivities_and_design_point():
    pair = [variable("R", "normal", mean=400, std=30), variable("S", "normal", mean=200, std=40)]
    estimate = run(Problem(Joint(pair), lambda x: x[:, 0] - x[:, 1]), "form")
    assert estimate.reliability_index == pytest.approx(4)
    assert estimate.sensitivities == pytest.approx({"R": -0.6, "S": 0.8})
    assert estimate.design_point == pytest.approx({"R": 328, "S": 328})
    assert estimate.checks == ()


@pytest.mark.parametrize("order", [1, -1])
def test_correlated_sensitivities_do_not_depend_on_the_order(order):
    r, s = math.log1p(0.01), math.log1p(0.09)
    expected = {"R": -math.sqrt(r / (r + s)), "S": math.sqrt(s / (r + s))}
    assert run(lognormal_pair(3, 0.6, order)[0], "form").sensitivities == pytest.approx(expected, abs=1e-3)


def test_form_leaves_a_saddle_and_warns_of_a_second_way_to_fail():
    estimate = run(parabola(5, -0.5)[0], "form")
    assert estimate.reliability_index == pytest.approx(3, rel=1e-4)  # at (1, ±√8), not at (5, 0)
    assert "more than one way" in estimate.checks[0].text


@pytest.mark.parametrize(
    "limit_state",
    [
        lambda u: 1.0 * (u[:, 0] < 3),
        lambda u: 1 + np.square(u).sum(axis=1),
        lambda u: np.where(u[:, 1] > 2, np.nan, 5 - u[:, 0]),
    ],
    ids=["no slope", "never fails", "NaN is nearer"],
)
def test_form_says_when_it_did_not_converge(limit_state):
    estimate = run(standard(2, limit_state), "form")
    assert (estimate.converged, estimate.sensitivities, estimate.design_point) == (False, None, None)
    assert math.isnan(estimate.probability)
    assert "did not converge" in estimate.checks[0].text


@pytest.mark.parametrize("method", SAMPLED)
def test_no_failure_gives_an_upper_bound(method):
    problem = Problem(Joint([variable("a", "uniform", min=1, max=2)]), lambda x: x[:, 0])
    estimate = run(problem, method, max_samples=10_000)
    assert (estimate.is_upper_bound, estimate.converged, estimate.cov) == (True, False, None)
    assert 0 < estimate.probability < 0.01
    assert estimate.interval == (0, estimate.probability)
    assert "upper bound" in estimate.checks[0].text
    if method in CRUDE:
        assert estimate.probability == pytest.approx(3 / estimate.samples, rel=0.01)


@pytest.mark.parametrize("beta", [7.3, 9])
def test_the_uniform_density_gives_only_a_bound_at_the_edge_of_its_cube(beta):
    problem, exact = plane(beta, 1)
    estimate = run(problem, "uniform_importance", max_samples=100_000)
    assert estimate.is_upper_bound
    assert estimate.probability > exact


def test_the_uniform_density_refuses_many_variables():
    with pytest.raises(InputError, match=r"has 1000\. Choose importance or subset"):
        run(plane(3, 1000)[0], "uniform_importance")


@pytest.mark.parametrize("method", SAMPLED)
def test_nan_counts_as_failure(method):
    estimate = run(standard(2, lambda u: np.where(u[:, 1] > 2.5, np.nan, 4 - u[:, 0])), method)
    assert_agrees(estimate, 1 - ndtr(2.5) * ndtr(4))
    assert "count as failures" in estimate.checks[-1].text


@pytest.mark.parametrize(("margin", "probability"), [(1, 0), (0, 1), (math.nan, 1)])
def test_nothing_random_gives_an_exact_answer(margin, probability):
    estimate = run(Problem(Joint([variable("a", "fixed", mean=1)]), lambda x: margin * x[:, 0]), "subset")
    assert (estimate.method, estimate.probability) == ("exact", probability)


@pytest.mark.parametrize("method", SAMPLED)
def test_sampling_stops_at_the_target_or_says_that_it_did_not(method):
    problem, _ = plane(2.5)
    for target in (0.04, 0.02):
        estimate = run(problem, method, target)
        assert 0.65 * target < estimate.cov <= target
        assert (estimate.converged, estimate.checks) == (True, ())
    cut_short = run(problem, method, 0.001, max_samples=5000)
    assert not cut_short.converged
    assert cut_short.samples < 12_000
    assert "Raise max_samples" in cut_short.checks[0].remedy


@pytest.mark.parametrize("method", SAMPLED)
def test_the_lower_tail_of_the_margin(method):
    estimate = run(plane(2)[0], method, 0.02)
    assert np.interp(-0.5, estimate.margins, estimate.cumulative) == pytest.approx(ndtr(-2.5), rel=0.15)


@pytest.mark.parametrize("method", SAMPLED)
def test_a_seed_repeats_at_any_thread_count(method):
    problem = standard(2, lambda u: np.concatenate(map_slices(lambda rows: 3 - u[rows].sum(axis=1), len(u), 500)))

    def summary(seed, threads):
        with using_threads(threads):
            return run(problem, method, seed=seed).summary()

    assert summary(7, 1) == summary(7, 3) != summary(8, 1)


def test_a_seed_repeats_at_any_thread_count_of_the_linear_algebra():
    script = """
from fepost.reliability.estimate import Sampling
from fepost.reliability.problem import Joint, Problem
from fepost.reliability.solve import solve
problem = Problem(Joint([], noise=300), lambda u: 55 - u.sum(axis=1))
print([solve(problem, method, Sampling(target_cov=0.2)).summary() for method in ("importance", "subset")])
"""
    one, two = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": count})
        for count in "12"
    )
    assert b"failure_probability" in one
    assert one == two


@pytest.mark.parametrize(
    ("method", "case"),
    [
        *((method, case) for method in CRUDE for case in (plane(2, 1), parabola(1.5, 2))),
        *((method, case) for method in AIMED for case in (plane(3.5), parabola(2.5, 2))),
    ],
)
def test_the_95_percent_intervals_cover_the_truth(method, case):
    problem, exact = case
    low, high = np.array([run(problem, method, 0.15, seed=seed).interval for seed in range(200)]).T
    assert np.mean((low <= exact) & (exact <= high)) >= 0.9
    assert np.median(high / low) < 2.2  # e^(2 × 1.96 × 0.15) is 1.8, so width alone cannot pass this test

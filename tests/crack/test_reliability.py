import math
import tomllib
from types import SimpleNamespace

import numpy as np
import pytest
from crack_oracle import cycle_by_cycle, forman_mettu, newman_raju
from scipy import integrate, optimize, stats
from support import ROOT

import fepost
from fepost._input.distribution import Distribution
from fepost._input.sweep import with_values
from fepost.analyses.crack.settings import CrackJob
from fepost.crack.flaws import after_inspection
from fepost.crack.growth import grow
from fepost.crack.model import build_crack_model
from fepost.crack.reliability import CrackReliability
from fepost.reliability.variable import make_variable

JOB = tomllib.loads((ROOT / "tests" / "data" / "tube" / "reliability.toml").read_text("utf-8"))
FIXED = with_values(JOB, {"material.crack_growth.threshold": 3.5, "flaw": {"depth": 0.56, "aspect_ratio": 0.1}})
SHAPE = optimize.brentq(lambda k: stats.weibull_min.std(k) / stats.weibull_min.mean(k) - 28 / 42, 1, 3)
RANGES = stats.weibull_min(SHAPE, scale=42 / stats.weibull_min.mean(SHAPE))


def changed(job, **changes):
    return with_values(job, {key.replace("__", "."): value for key, value in changes.items()})


def crack(job=JOB, **changes):
    return fepost.assess_crack(changed(job, **changes)).summary


def agrees(found, probability, cov=0.0):
    error = math.hypot(found["cov"] * found["failure_probability"], cov * probability)
    return abs(found["failure_probability"] - probability) <= 3 * error


def test_the_six_correlation_lengths():
    lengths = [1, 1e5, 1e6, 1e7, 1e9, math.inf]
    expected = [
        (2.02e-4, 0.057),
        (9.09e-4, 0.027),
        (1.71e-2, 0.014),
        (3.99e-2, 0.009),
        (1.67e-2, 0.014),
        (1.32e-2, 0.016),
    ]
    found = crack(sweep={"load": {"correlation_length": lengths}})
    assert [agrees(case, *each) for case, each in zip(found["sweep"], expected, strict=True)] == [True] * 6
    assert found["sweep"][-1]["values"] == {"load.correlation_length": "inf"}
    assert found["curve"][-1] == pytest.approx({"cycles": 1.8e7, "failure_probability": found["failure_probability"]})


@pytest.mark.parametrize(("length", "signs"), [(math.inf, {"stress_range": 1}), (0, {})])
def test_form_on_the_two_limits(length, signs):
    found = crack(load__correlation_length=length, method={"target_cov": 0.02})
    assert found["form"]["failure_probability"] == pytest.approx(found["failure_probability"], rel=0.15)
    assert {key: np.sign(each) for key, each in found["form"]["sensitivities"].items()} == {
        "depth": 1,
        "threshold": -1,
    } | signs
    assert not length or agrees(found, 1.32e-2, 0.016)


def life_at(size):
    return crack(FIXED, load={"stress_range": size, "load_ratio": 0.1})["cycles_to_failure"]


@pytest.mark.parametrize("method", ["latin_hypercube", "subset", "importance", "form"])
def test_one_random_stress_has_the_probability_of_its_critical_value(method):
    found = crack(
        FIXED, load__correlation_length=math.inf, load__cycles=1.3838e6, method={"name": method}, flaw__probability=0.5
    )
    assert agrees(found | {"cov": found["cov"] or 1e-3}, 0.5 * RANGES.sf(135))
    point = found["curve"][-2]
    critical = optimize.brentq(lambda size: life_at(size) - point["cycles"], 100, 300, xtol=0.01)
    assert point["failure_probability"] == pytest.approx(
        0.5 * RANGES.sf(critical), rel=0.01 if method == "form" else 0.2
    )


def grown(job, noise, horizon):
    model = build_crack_model(CrackJob.model_validate(job), None, None)
    return grow(np.concatenate([model.medians, noise])[None], model.setup, model.law, horizon)


def test_a_random_history_matches_a_sum_of_single_cycles():
    job = changed(
        FIXED,
        material__crack_growth__C=2e-9,
        flaw__depth=2,
        geometry__thickness=6,
        load__block=50,
        load__correlation_length=400,
        load__cycles=1e5,
    )
    noise, memory = np.random.default_rng(2).normal(size=2000), math.exp(-50 / 400)
    normal = [noise[0]]
    for each in noise[1:]:
        normal.append(memory * normal[-1] + math.sqrt(1 - memory**2) * each)
    cycles = [(size, 0.1) for size in np.repeat(RANGES.ppf(stats.norm.cdf(normal)), 50).tolist()]
    job["material"]["youngs_modulus"] = 1e5  # so that this C is plausible
    life = cycle_by_cycle(2, 20, 6, cycles, job["material"])[0]
    assert grown(job, noise, 1e5).cycles[0] == pytest.approx(life, rel=1e-3)


def test_the_mean_approximation_grows_at_the_expected_rate():
    beta, law = newman_raju(0.56, 5.6, 21, math.pi / 2), FIXED["material"]["crack_growth"]
    expected = integrate.quad(
        lambda size: forman_mettu(beta, 0.56, size, 0.1, law) * RANGES.pdf(size), 50, 400, limit=200, epsabs=0
    )[0]
    assert grown(changed(FIXED, load__correlation_length=0), [], 100).depth[0] - 0.56 == pytest.approx(
        100 * expected, rel=1e-4
    )


@pytest.mark.parametrize(("length", "independent"), [(0, 2e4), (1, 2e4), (1e12, 1)])
def test_collapse_sees_the_largest_cycle_of_each_block(length, independent):
    load = {"stress_range": {"distribution": "gumbel", "location": 200 if independent > 1 else 480, "scale": 30}}
    load |= {"load_ratio": 0, "cycles": 2e4, "block": 5e3, "correlation_length": length}
    found = crack(
        FIXED,
        load=load,
        failure=["collapse"],
        material__crack_growth={"C": 1e-11, "m": 3, "threshold": 29.9},
        flaw__depth=0.3,
        method={"name": "monte_carlo"},
    )
    limit = (590 + 705) / 2 * (1 - 0.3 * 3 / (21 * 24))
    assert agrees(found, 1 - stats.gumbel_r.cdf(limit, load["stress_range"]["location"], 30) ** independent)
    assert found["failure_modes"] == {"collapse": pytest.approx(1)}


def test_the_flaws_that_pass_inspection():
    prior = make_variable("depth", Distribution(distribution="gumbel", location=0.6, scale=0.3, min=0))
    posterior, detected = after_inspection(prior, 1.05, 0.2)
    spread = math.sqrt(math.log1p((0.2 / 1.05) ** 2))
    missed = stats.lognorm(spread, scale=1.05 * math.exp(-(spread**2) / 2)).sf

    def beyond(depth):
        return integrate.quad(lambda a: stats.gumbel_r.pdf(a, 0.6, 0.3) * missed(a), depth, 6, epsabs=0)[0]

    assert 1 - detected == pytest.approx(beyond(0) / stats.gumbel_r.sf(0, 0.6, 0.3), rel=1e-5)
    for normal in (-2, 0, 3, 6):
        assert beyond(posterior.from_normal(normal)) / beyond(0) == pytest.approx(
            stats.norm.sf(normal), rel=1e-3, abs=0
        )


def test_a_depth_distribution_is_fitted_to_measurements(tmp_path):
    np.savetxt(tmp_path / "depths.csv", stats.gumbel_r.ppf((np.arange(500) + 0.5) / 500, 0.12, 0.03))
    fitted = make_variable("depth", Distribution(distribution="gumbel", file=tmp_path / "depths.csv"))
    assert (fitted.mean, fitted.std) == pytest.approx((0.12 + 0.03 * np.euler_gamma, 0.03 * math.pi / 6**0.5), rel=5e-3)


def test_the_four_approaches_on_a_spectrum(tmp_path):
    (tmp_path / "spectrum.csv").write_text("range,cycles\n56,1\n30,9")
    load = {"spectrum": tmp_path / "spectrum.csv", "load_ratio": 0.1, "cycles": 1e9}
    found = crack(load=load, approaches=True, method={}, flaw__depth__scale=0.15)["approaches"]
    beta, law = newman_raju(1.05, 10.5, 21, math.pi / 2), JOB["material"]["crack_growth"]
    highest = optimize.bisect(lambda value: forman_mettu(beta, 1.05, 56, 0.1, law | {"threshold": value}) - 1e-30, 1, 9)
    assert agrees(found["a"], stats.norm.cdf(highest, 3.5, 0.2))
    a, b, c, d = (found[key]["failure_probability"] for key in "abcd")
    assert a > 5 * b and 1.2 * a > c > d and 1.2 * b > d > 0


def test_a_seed_repeats_at_any_thread_count():
    assert crack(threads=1)["curve"] == crack(threads=2)["curve"]


def test_the_share_beyond_a_limit_is_a_mean_over_the_failures_however_rare():
    beyond = np.array([[50.0, 0, 0], [200, 0, 20]])
    failures = SimpleNamespace(weights=np.array([1e-6, 3e-6]), cycles=np.array([100.0, 200]), beyond=beyond)
    shares = CrackReliability.shares_beyond_limits(SimpleNamespace(failures=failures))
    assert shares == pytest.approx([0.25 * 0.5 + 0.75, 0, 0.75 * 0.1])

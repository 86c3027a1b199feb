"""Each distribution form and Nataf's model, against closed forms and OpenTURNS."""

import math

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from fepost._core.errors import InputError
from fepost._input.distribution import Correlation, Distribution, Uncertain
from fepost._input.settings import Settings, validate
from fepost.reliability.problem import Joint
from fepost.reliability.variable import make_variable


def variable(distribution, name="x", **keys):
    return make_variable(name, validate(Distribution, {"distribution": distribution, **keys}, name))


def joined(variables, *tables):
    return Joint(variables, [validate(Correlation, table, "correlation") for table in tables])


def peer_weibull(ot, *moments):
    return ot.WeibullMinMuSigma(*moments).getDistribution()


FORMS = [
    ("normal", {"mean": 398, "std": 40}, lambda ot: ot.Normal(398, 40)),
    ("normal", {"mean": -200, "cov": 0.1}, lambda ot: ot.Normal(-200, 20)),
    ("lognormal", {"mean": 30, "std": 12}, lambda ot: ot.LogNormalMuSigma(30, 12).getDistribution()),
    ("weibull", {"shape": 2.5, "scale": 7}, lambda ot: ot.WeibullMin(7, 2.5)),
    ("weibull", {"shape": 2.5, "scale": 7, "location": 3}, lambda ot: ot.WeibullMin(7, 2.5, 3)),
    ("weibull", {"mean": 90, "std": 9}, lambda ot: peer_weibull(ot, 90, 9)),
    ("weibull", {"mean": 90, "std": 9, "location": 20}, lambda ot: peer_weibull(ot, 90, 9, 20)),
    ("gumbel", {"mean": 15, "std": 3}, lambda ot: ot.GumbelMuSigma(15, 3).getDistribution()),
    ("gumbel", {"location": 15, "scale": 3}, lambda ot: ot.Gumbel(3, 15)),
    ("triangular", {"min": 0.75, "peak": 0.9, "max": 1}, lambda ot: ot.Triangular(0.75, 0.9, 1)),
    ("triangular", {"min": 0.9, "peak": 1, "max": 1}, lambda ot: ot.Triangular(0.9, 1, 1)),
    ("uniform", {"min": -1, "max": 5}, lambda ot: ot.Uniform(-1, 5)),
    ("uniform", {"mean": 2, "std": math.sqrt(3)}, lambda ot: ot.Uniform(-1, 5)),
    ("normal", {"mean": 1, "std": 2, "min": 0, "max": 6}, lambda ot: ot.TruncatedNormal(1, 2, 0, 6)),
    (
        "weibull",
        {"shape": 2, "scale": 7, "min": 2, "max": 9},
        lambda ot: ot.TruncatedDistribution(ot.WeibullMin(7, 2), ot.Interval(2, 9)),
    ),
    (
        "gumbel",
        {"location": 15, "scale": 3, "max": 20},
        lambda ot: ot.TruncatedDistribution(ot.Gumbel(3, 15), 20, ot.TruncatedDistribution.UPPER),
    ),
]


@pytest.mark.parametrize(("law", "keys", "make_peer"), FORMS, ids=[f"{law}-{'-'.join(keys)}" for law, keys, _ in FORMS])
def test_each_form_agrees_with_openturns(law, keys, make_peer):
    ours, peer = variable(law, **keys), make_peer(pytest.importorskip("openturns"))
    normal = np.linspace(-4, 4, 9)
    values = ours.from_normal(normal)
    assert values == pytest.approx([peer.computeQuantile(ndtr(each))[0] for each in normal], rel=1e-6)
    assert ours.cdf(values) == pytest.approx(ndtr(normal), rel=1e-7)
    assert ours.sf(values) == pytest.approx(ndtr(-normal), rel=1e-7)
    assert ours.pdf(values) == pytest.approx([peer.computePDF(each) for each in values], rel=1e-5)
    assert (ours.mean, ours.std) == pytest.approx((peer.getMean()[0], peer.getStandardDeviation()[0]), rel=1e-6)


@pytest.mark.parametrize("law", ["normal", "lognormal", "weibull", "gumbel", "uniform"])
@pytest.mark.parametrize("std", [0.5, 10, 80])
def test_a_law_has_the_mean_and_std_that_it_was_given(law, std):
    normal = np.linspace(-10, 10, 4001)
    values, weights = variable(law, mean=100, std=std).from_normal(normal), np.exp(-0.5 * normal**2)
    assert np.average(values, weights=weights) == pytest.approx(100)
    assert np.average((values - 100) ** 2, weights=weights) == pytest.approx(std**2)


def test_far_tails_keep_their_digits():
    far = np.array([9.0, 15.0, 30.0])
    tail, both = ndtr(-far), np.concatenate([-far, far])
    exactly = {"rel": 1e-9, "abs": 0}
    assert variable("normal", mean=5, std=2).from_normal(both) == pytest.approx(5 + 2 * both, **exactly)
    lognormal = variable("lognormal", mean=math.exp(0.5), cov=math.sqrt(math.e - 1))
    assert lognormal.from_normal(both) == pytest.approx(np.exp(both), **exactly)
    weibull, gumbel = variable("weibull", shape=2, scale=3), variable("gumbel", location=0, scale=1)
    assert weibull.from_normal(-far) == pytest.approx(3 * np.sqrt(tail), **exactly)
    assert weibull.from_normal(far) == pytest.approx(3 * np.sqrt(-np.log(tail)), **exactly)
    assert gumbel.from_normal(-far) == pytest.approx(-np.log(-np.log(tail)), **exactly)
    assert gumbel.from_normal(far) == pytest.approx(-np.log(tail), **exactly)
    assert gumbel.sf(-np.log(tail)) == pytest.approx(tail, **exactly)


def test_a_truncation_far_out_in_either_tail():
    above, below = variable("normal", mean=0, std=1, min=7), variable("normal", mean=0, std=1, max=-7)
    median = -ndtri(ndtr(-7) / 2)
    assert (above.from_normal(0.0), below.from_normal(0.0)) == pytest.approx((median, -median), rel=1e-12)
    share = 1 - ndtr(-7.1) / ndtr(-7)
    assert (above.cdf(7.1), below.sf(-7.1)) == pytest.approx((share, share), rel=1e-10)
    assert above.mean == pytest.approx(math.exp(-24.5) / math.sqrt(2 * math.pi) / ndtr(-7))
    assert (above.cdf(6), above.sf(6), above.pdf(6), above.from_normal(-50.0)) == pytest.approx((0, 1, 0, 7))


def test_measured_samples_each_keep_their_share(tmp_path):
    (tmp_path / "depths.csv").write_text("depth\n10\n12\n12\n20\n")
    for source in ({"values": [12, 10, 20, 12]}, {"file": tmp_path / "depths.csv"}):
        measured = variable("samples", **source)
        assert measured.cdf([9, 11, 16, 24]) == pytest.approx([0, 0.25, 0.75, 1])
        assert measured.from_normal([-30, 0, 30]) == pytest.approx([9, 13.5, 24])
        assert "4 samples" in Joint([measured]).check_tails(0.5)[0].text
    assert variable("samples", values=[10, 12, 12, 20], max=16).cdf(11) == pytest.approx(1 / 3)
    assert variable("samples", values=[0.1, 5, 6]).from_normal(-30.0) > 0


def test_a_number_or_no_spread_is_fixed_and_takes_no_dimension():
    class Job(Settings):
        load: Uncertain

    number = make_variable("load", validate(Job, {"load": 3}, "job").load)
    joint = Joint([number, variable("normal", "a", mean=1, std=2), variable("weibull", "b", mean=7, std=0)], noise=1)
    assert joint.dimension == 2
    assert joint.from_normal(np.array([[1.0, -0.5]]))[0] == pytest.approx([3, 3, 7, -0.5])


def test_the_mean_may_come_from_the_caller():
    given = Distribution(distribution="lognormal", cov=0.1)
    made = make_variable("limit", given, default_mean=400)
    assert (made.mean, made.std) == pytest.approx((400, 40))
    with pytest.raises(InputError, match="limit has no mean"):
        make_variable("limit", given)


@pytest.mark.parametrize(
    ("law", "keys", "words"),
    [
        ("normal", {"mean": 1, "std": -2}, "'std', -2 is negative"),
        ("normal", {"mean": 1, "cov": -0.1}, "'cov', -0.1 is negative"),
        ("wiebull", {"mean": 1, "std": 1}, "'wiebull' is an unknown distribution. Did you mean 'weibull'"),
        ("normal", {"mean": 1}, "takes mean, std"),
        ("normal", {"mean": 1, "std": math.nan}, "'std' is nan"),
        ("normal", {"mean": 1, "std": 1, "cov": 1}, "Keep one"),
        ("normal", {"mean": 0, "cov": 0.1}, "Give std instead"),
        ("normal", {"mean": 0, "std": 1, "min": 50}, "cut off all"),
        ("normal", {"mean": 0, "std": 0, "min": 50}, "outside its min and max"),
        ("lognormal", {"mean": -1, "std": 1}, "needs a mean above"),
        ("weibull", {"shape": 2, "scale": 1, "mean": 5}, "This one has mean, scale, shape"),
        ("uniform", {"min": 2, "max": 1}, "must be below max"),
        ("triangular", {"min": 0, "peak": 3, "max": 1}, "between min and max"),
        ("samples", {"values": [2, 2]}, "all the same"),
    ],
)
def test_a_bad_distribution_is_refused_by_name(law, keys, words):
    with pytest.raises(InputError, match=words) as error:
        variable(law, "toughness", **keys)
    assert "toughness" in str(error.value)


@pytest.mark.parametrize("pearson", [-0.5, 0.3, 0.9])
@pytest.mark.parametrize(
    ("one", "other", "closed_form"),
    [
        ("normal", "normal", lambda r: r),
        ("uniform", "uniform", lambda r: 2 * math.sin(math.pi * r / 6)),
        ("normal", "uniform", lambda r: r * math.sqrt(math.pi / 3)),
        ("normal", "lognormal", lambda r: r * 0.5 / math.sqrt(math.log(1.25))),
        ("lognormal", "lognormal", lambda r: math.log1p(r * 0.25) / math.log(1.25)),
    ],
)
def test_natafs_correlation_has_its_closed_form(one, other, closed_form, pearson):
    pair = [variable(one, "a", mean=2, std=1), variable(other, "b", mean=10, std=5)]
    joint = joined(pair, {"variables": ["a", "b"], "coefficient": pearson})
    assert joint.cholesky[1, 0] == pytest.approx(closed_form(pearson), abs=1e-8)


def test_samples_have_the_stated_correlations_and_their_own_laws():
    variables = [
        variable("gumbel", "a", mean=5, std=2),
        variable("fixed", "still", mean=1),
        variable("triangular", "b", min=0, peak=1, max=1),
        variable("weibull", "c", shape=1.2, scale=1, max=3),
    ]
    matrix = [[1, 0.6, -0.4], [0.6, 1, 0], [-0.4, 0, 1]]
    joint = joined(variables, {"variables": ["c", "A", "b"], "matrix": matrix})
    values = joint.from_normal(np.random.default_rng(0).standard_normal((400_000, 3)))
    assert np.corrcoef(values[:, [3, 0, 2]].T) == pytest.approx(np.array(matrix), abs=0.005)
    assert values[:, :3].mean(axis=0) == pytest.approx([5, 1, 2 / 3], rel=0.003)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ([{"variables": ["a", "b", "c"], "coefficient": -0.6}], "matrix of a, b, c is not positive definite:"),
        ([{"variables": ["a", "b", "c"], "coefficient": -0.45}], "not positive definite once their distributions"),
        ([{"variables": ["a", "c"], "coefficient": 1}], "matrix of a, c is not positive definite"),
        ([{"variables": ["a", "b"], "coefficient": -0.9}], "a and b allow a correlation between -0.640 and 1.000"),
        ([{"variables": ["a", "d"], "coefficient": 0.1}], "'d', which is no variable"),
        ([{"variables": ["a", "b"], "coefficient": value} for value in (0, 0.5)], "given twice"),
        ([{"variables": ["a", "b"], "matrix": [[1, 0.2], [0.3, 1]]}], "symmetric"),
        ([{"variables": ["a", "b"], "matrix": [[1, 0.2]]}], "2 rows of 2"),
        ([{"variables": ["a", "b"]}], "either"),
    ],
)
def test_a_bad_correlation_is_refused_by_name(tables, words):
    with pytest.raises(InputError, match=words):
        joined([variable("lognormal", name, mean=1, std=0.75) for name in "abc"], *tables)

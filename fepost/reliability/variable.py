"""One random variable, as a map from a standard normal one."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost._input.distribution import Distribution
from fepost._input.tables import read_table
from fepost._input.units import looks_like_unit, parse_unit

# Beyond this many standard deviations a probability is under 1e-299.
_FARTHEST = 37.0


@dataclass(frozen=True, eq=False)
class Variable:
    """`law` is a frozen scipy.stats distribution, cut at `low` and `high`; or None for a fixed `value`.

    `measured` counts the samples of a law that is made of nothing else.
    """

    name: str
    law: Any = None
    low: float = -math.inf
    high: float = math.inf
    value: float = math.nan
    measured: int = 0

    def check_tail(self, probability: float = 1.0) -> list[Check]:
        """Samples say nothing of a failure `probability` that is under one in their number."""
        if not self.measured:
            return []
        text = (
            f"{self.name} stays close to the range of its {self.measured:,} samples, so a probability under about "
            f"{1 / self.measured:.1g} may be far too low."
        )
        remedy = "Fit a distribution to reach the tail."
        return [Check("method", "blocks" if probability * self.measured < 1 else "note", text, remedy)]

    @property
    def is_fixed(self) -> bool:
        return self.law is None

    @cached_property
    def _cut(self) -> tuple[float, float, float]:
        """The law's probability below the range, within it, and above it."""
        below, above = float(self.law.cdf(self.low)), float(self.law.sf(self.high))
        within = self.law.sf(self.low) - above if below > 0.5 else self.law.cdf(self.high) - below
        return below, float(within), above

    def from_normal(self, normal: ArrayLike) -> Floats:
        """The values with the same probability as these standard normal ones. Both tails keep their digits."""
        normal = np.clip(np.asarray(normal, dtype=float), -_FARTHEST, _FARTHEST)
        if self.is_fixed:
            return np.full(normal.shape, self.value)
        below, within, above = self._cut
        lower, upper = below + within * special.ndtr(normal), above + within * special.ndtr(-normal)
        values = np.empty(normal.shape)
        values[lower < upper] = self.law.ppf(lower[lower < upper])
        values[lower >= upper] = self.law.isf(upper[lower >= upper])
        return np.clip(values, self.low, self.high)

    def cdf(self, values: ArrayLike) -> Floats:
        """The probability of being at or below these values."""
        if self.is_fixed:
            return np.asarray(np.greater_equal(values, self.value), dtype=float)
        below, within, _ = self._cut
        # Far out in a tail, only that tail's own function keeps its digits.
        part = self.law.sf(self.low) - self.law.sf(values) if below > 0.5 else self.law.cdf(values) - below
        return np.clip(part / within, 0, 1)

    def sf(self, values: ArrayLike) -> Floats:
        """The probability of being above these values."""
        if self.is_fixed:
            return np.asarray(np.less(values, self.value), dtype=float)
        _, within, above = self._cut
        part = self.law.cdf(self.high) - self.law.cdf(values) if above > 0.5 else self.law.sf(values) - above
        return np.clip(part / within, 0, 1)

    def pdf(self, values: ArrayLike) -> Floats:
        """The density of a variable that is not fixed."""
        inside = np.greater_equal(values, self.low) & np.less_equal(values, self.high)
        return np.where(inside, self.law.pdf(values) / self._cut[1], 0.0)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        if self.is_fixed:
            return self.value, 0.0
        if self._cut[0] == self._cut[2] == 0:
            return float(self.law.mean()), float(self.law.std())
        normal = np.linspace(-9, 9, 1801)
        weights, values = np.exp(-0.5 * normal**2), self.from_normal(normal)
        mean = float(np.average(values, weights=weights))
        return mean, math.sqrt(np.average((values - mean) ** 2, weights=weights))

    @property
    def mean(self) -> float:
        """After any truncation."""
        return self._moments[0]

    @property
    def std(self) -> float:
        """After any truncation."""
        return self._moments[1]


def make_variable(name: str, given: Distribution, default_mean: float | None = None) -> Variable:
    """The variable that a job describes. `default_mean` serves where the job gives a spread but no mean."""
    low, high = -math.inf if given.min is None else given.min, math.inf if given.max is None else given.max
    mean = default_mean if given.mean is None else given.mean
    if given.distribution == "samples":
        law, count = _measured(name, given)
        variable = Variable(name, law, low, high, measured=count)
    elif given.values or given.file:
        variable = Variable(name, _fitted(name, given), low, high)
    elif given.std is None and given.cov is None and given.distribution != "fixed":
        variable = Variable(name, _from_parameters(given), low, high)
    elif mean is None:
        raise InputError(f"The distribution of {name} has no mean. Add it.")
    elif given.cov and not mean:
        raise InputError(f"{name} has a mean of 0, so its cov gives it no spread. Give std instead.")
    elif not (std := given.std or (given.cov or 0) * abs(mean)):
        if not low <= mean <= high:
            raise InputError(f"{name} is fixed at {mean:g}, which is outside its min and max. Check them.")
        return Variable(name, value=mean)
    else:
        variable = Variable(name, _from_moments(name, given, mean, std), low, high)
    if not variable._cut[1] > 1e-12:
        raise InputError(f"The min and max of {name} cut off all of its distribution. Check them against its mean.")
    return variable


def _from_parameters(given: Distribution) -> Any:
    from scipy import stats

    if given.distribution == "weibull":
        return stats.weibull_min(given.shape, given.location or 0.0, given.scale)
    if given.distribution == "gumbel":
        return stats.gumbel_r(given.location, given.scale)
    start, width = given.min or 0.0, (given.max or 0.0) - (given.min or 0.0)
    if given.peak is None:
        return stats.uniform(start, width)
    return stats.triang((given.peak - start) / width, start, width)


def _from_moments(name: str, given: Distribution, mean: float, std: float) -> Any:
    from scipy import optimize, stats

    if given.distribution == "normal":
        return stats.norm(mean, std)
    if given.distribution == "uniform":
        return stats.uniform(mean - math.sqrt(3) * std, 2 * math.sqrt(3) * std)
    if given.distribution == "gumbel":
        scale = std * math.sqrt(6) / math.pi
        return stats.gumbel_r(mean - np.euler_gamma * scale, scale)
    start = given.location or 0.0
    if mean <= start:
        raise InputError(f"A {given.distribution} distribution starts at {start:g}, so {name} needs a mean above that.")
    spread = math.log1p((std / (mean - start)) ** 2)
    if given.distribution == "lognormal":
        return stats.lognorm(math.sqrt(spread), scale=mean * math.exp(-spread / 2))

    def mismatch(inverse_shape: float) -> float:
        return special.gammaln(1 + 2 * inverse_shape) - 2 * special.gammaln(1 + inverse_shape) - spread

    if not mismatch(1e-6) < 0 < mismatch(20):
        raise InputError(f"No Weibull distribution has the mean and std of {name}. Check them.")
    inverse_shape = optimize.brentq(mismatch, 1e-6, 20, xtol=1e-14)
    return stats.weibull_min(1 / inverse_shape, start, (mean - start) / special.gamma(1 + inverse_shape))


def measured_values(name: str, given: Distribution) -> Floats:
    """A distribution's measured values, from the job or from a table of one column, brought to MPa or mm."""
    if given.file is None:
        return np.array(given.values)
    table = read_table(given.file, f"table of {name}", width=1)
    columns = table.value_columns
    if len(columns) != 1:
        raise InputError(f"{given.file} has {len(columns)} columns. Give the samples of {name} alone, in one.")
    typed = table.measure(columns[0]).unit
    if not looks_like_unit(typed):
        return table.numbers(columns[0])
    unit = parse_unit(typed)
    if unit is None or unit.quantity not in ("stress", "length", "number", "strain", "cycles"):
        raise InputError(
            f"{given.file} is in {typed}, which cannot be converted. Give {name} in the unit of its key, and head the "
            "column with no unit."
        )
    return table.numbers(columns[0]) * unit.size


def _fitted(name: str, given: Distribution) -> Any:
    """The likeliest law of its kind for the measured values."""
    from scipy import stats

    values = measured_values(name, given)
    starts_at_zero = given.distribution in ("lognormal", "weibull")
    if len(np.unique(values)) < 3 or (starts_at_zero and values.min() <= 0):
        wanted = "three different values or more" + ", all above 0" * starts_at_zero
        raise InputError(f"To fit a {given.distribution} distribution, {name} needs {wanted}. Check its measurements.")
    laws = {"normal": stats.norm, "lognormal": stats.lognorm, "weibull": stats.weibull_min, "gumbel": stats.gumbel_r}
    law = laws[given.distribution]
    return law(*(law.fit(values, floc=0) if starts_at_zero else law.fit(values)))


def _measured(name: str, given: Distribution) -> tuple[Any, int]:
    """Each measured value's probability is spread evenly between the midpoints to its neighbours."""
    from scipy import stats

    values, counts = np.unique(measured_values(name, given), return_counts=True)
    if len(values) < 2:
        raise InputError(f"The samples of {name} are all the same. Give that value as a number.")
    middles = (values[1:] + values[:-1]) / 2
    edges = np.concatenate([[2 * values[0] - middles[0]], middles, [2 * values[-1] - middles[-1]]])
    if values[0] >= 0:  # what was never measured below 0, such as a depth, stays above it
        edges[0] = max(edges[0], values[0] / 2)
    return stats.rv_histogram((counts, edges), density=False)(), int(counts.sum())

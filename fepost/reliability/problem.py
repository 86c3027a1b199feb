"""Random variables together, and a limit state on them, seen from independent standard normal space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError, suggest
from fepost._input.distribution import Correlation
from fepost._input.settings import as_word
from fepost.reliability.variable import Variable


class Joint:
    """Variables joined by a Gaussian copula that gives them the stated Pearson correlations (Nataf's model).

    Fixed variables keep their column of values but take no dimension. `noise` adds that many independent standard
    normal variables after the named ones, as a random process needs.
    """

    def __init__(self, variables: Sequence[Variable], correlations: Sequence[Correlation] = (), noise: int = 0) -> None:
        self.variables = tuple(variables)
        self.random = tuple(variable for variable in variables if not variable.is_fixed)
        self.noise = noise
        self.dimension = len(self.random) + noise
        # Pearson's coefficients, over all named variables.
        self.correlation = _stated_correlation(self.variables, correlations)
        self.cholesky = self._normal_space_factor() if correlations else None

    def check_tails(self, probability: float) -> list[Check]:
        """Whether the variables reach as far out as this failure probability."""
        return [check for variable in self.variables for check in variable.check_tail(probability)]

    def from_normal(self, normal: Floats) -> Floats:
        """Values (samples, variables + noise) from independent standard normals (samples, dimension).

        A variable depends only on its own column and those before it.
        """
        named = normal[:, : len(self.random)]
        columns = iter((named if self.cholesky is None else named @ self.cholesky.T).T)
        values = np.empty((len(normal), len(self.variables) + self.noise))
        for index, variable in enumerate(self.variables):
            values[:, index] = variable.value if variable.is_fixed else variable.from_normal(next(columns))
        values[:, len(self.variables) :] = normal[:, len(self.random) :]
        return values

    def sensitivities(self, direction: Floats) -> Floats:
        """A direction of normal space as a unit vector over the variables, whatever order they were correlated in."""
        factors = np.array(direction, dtype=float)
        if self.cholesky is not None:
            factors[: len(self.random)] = np.linalg.solve(self.cholesky.T, factors[: len(self.random)])
        return factors / (np.linalg.norm(factors) or 1.0)

    def _normal_space_factor(self) -> Floats:
        places = [self.variables.index(variable) for variable in self.random]
        stated = self.correlation[np.ix_(places, places)]
        normal = np.eye(len(places))
        for one, other in combinations(range(len(places)), 2):
            if stated[one, other]:
                pair = self.random[one], self.random[other]
                normal[one, other] = normal[other, one] = _normal_correlation(*pair, float(stated[one, other]))
        _require_positive_definite(normal, self.random, " once their distributions are taken into account")
        return np.linalg.cholesky(normal)


def _stated_correlation(variables: Sequence[Variable], correlations: Sequence[Correlation]) -> Floats:
    names = [as_word(variable.name) for variable in variables]
    matrix = np.eye(len(names))
    stated = np.eye(len(names), dtype=bool)
    for correlation in correlations:
        for name in correlation.variables:
            if as_word(name) not in names:
                choices = suggest(name, [variable.name for variable in variables])
                raise InputError(f"A correlation names '{name}', which is no variable of this job. {choices}")
        places = [names.index(as_word(name)) for name in correlation.variables]
        for (i, one), (j, other) in combinations(enumerate(places), 2):
            value = correlation.matrix[i][j] if correlation.matrix else correlation.coefficient
            if (stated[one, other] and matrix[one, other] != value) or one == other:
                raise InputError(f"The correlation of {names[one]} and {names[other]} is given twice. Keep one.")
            matrix[one, other] = matrix[other, one] = value
            stated[one, other] = stated[other, one] = True
    _require_positive_definite(matrix, variables, "")
    return matrix


def _require_positive_definite(matrix: Floats, variables: Sequence[Variable], when: str) -> None:
    if len(matrix) and np.linalg.eigvalsh(matrix)[0] < 1e-10:
        names = ", ".join(each.name for each, row in zip(variables, matrix, strict=True) if np.count_nonzero(row) > 1)
        raise InputError(
            f"The correlation matrix of {names} is not positive definite{when}: no variables can be related like "
            "that. Weaken the coefficients or check their signs, and keep each short of ±1."
        )


def _normal_correlation(one: Variable, other: Variable, wanted: float) -> float:
    """The correlation of two normal variables that gives these two the wanted one."""
    from scipy.optimize import brentq

    points, weights = np.polynomial.hermite_e.hermegauss(64)
    weights = weights / weights.sum()

    def standardised(variable: Variable, normal: Floats) -> Floats:
        # By the rule's own moments, so that a law with a corner still has a correlation of 1 with itself.
        at_points = variable.from_normal(points)
        mean = weights @ at_points
        return (variable.from_normal(normal) - mean) / np.sqrt(weights @ (at_points - mean) ** 2)

    def pearson(normal: float) -> float:
        second = standardised(other, normal * points[:, None] + np.sqrt(1 - normal**2) * points)
        return float((weights * standardised(one, points)) @ second @ weights)

    if not pearson(-1) < wanted < pearson(1):
        raise InputError(
            f"The distributions of {one.name} and {other.name} allow a correlation between {pearson(-1):.3f} and "
            f"{pearson(1):.3f} only, and {wanted:g} is given. Weaken it."
        )
    return brentq(lambda normal: pearson(normal) - wanted, -1, 1, xtol=1e-12)


@dataclass(eq=False)
class Problem:
    """`limit_state` takes the values (samples, columns) of `joint` and returns a margin each. 0 or less is failure."""

    joint: Joint
    limit_state: Callable[[Floats], Floats]
    evaluations: int = field(default=0, init=False)
    undefined: int = field(default=0, init=False)

    def margins(self, normal: Floats) -> Floats:
        """The limit state at points of standard normal space. A NaN is counted, and taken as a failure."""
        margins = np.array(self.limit_state(self.joint.from_normal(normal)), dtype=float)
        self.evaluations += len(normal)
        self.undefined += int(np.isnan(margins).sum())
        return np.where(np.isnan(margins), -np.inf, margins)

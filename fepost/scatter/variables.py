"""The random variables of a [scatter] table, and what a sample of them means for each material."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.distribution import Correlation, Distribution
from fepost._input.settings import as_word
from fepost.criteria.criterion import Calibrated
from fepost.criteria.limit_line import Calibration
from fepost.criteria.line_measure import scatter_measure
from fepost.reliability.problem import Joint
from fepost.reliability.variable import Variable, make_variable
from fepost.scatter.settings import LIMIT_KEYS, Scatter


class Draws(NamedTuple):
    """The factor on the whole load, and the limit line, of each sample."""

    load: Floats
    alpha: Floats
    beta: Floats


class Variables:
    """First come the `shapes`, which change the stress path: channels, then dimensions. The load factor follows.

    Then each material has its own strengths, independent of the other materials'.
    """

    def __init__(self, scatter: Scatter, criteria: Sequence[Calibrated[Any]]) -> None:
        """`criteria` holds the one criterion, as it is calibrated for each material."""
        self.criteria = criteria
        shapes = [make_variable(f"step_{each.step}", each.factor, 1.0) for each in scatter.channel]
        shapes += [make_variable(each.name, each.value, each.nominal) for each in scatter.dimension]
        self.shapes, self.random_shapes = len(shapes), sum(not each.is_fixed for each in shapes)
        self.load = make_variable("load", scatter.load, 1.0) if scatter.load else Variable("load", value=1.0)
        variables = [*shapes, self.load]
        self._columns: list[dict[str, int]] = []
        correlations: list[Correlation] = []
        for number, criterion in enumerate(criteria, 1):
            suffix = f"_of_material_{number}" if len(criteria) > 1 else ""
            strengths = _strengths(scatter, criterion, suffix)
            self._columns.append({name: column for column, name in enumerate(strengths, len(variables))})
            variables += strengths.values()
            for each in scatter.correlation:
                names = [name + suffix if as_word(name) in strengths else name for name in each.variables]
                correlations.append(each.model_copy(update={"variables": tuple(names)}))
        name, count = Counter(as_word(each.name) for each in variables).most_common(1)[0]
        if count > 1:
            raise InputError(f"[scatter] has two variables called {name}. Give each step and each name once.")
        self.joint = Joint(variables, correlations)

    def draws(self, values: Floats, index: int) -> Draws:
        """What the rows of `values` mean for the material with this index."""
        criterion = self.criteria[index]
        material, calibration = criterion.material, _calibration(criterion)
        strengths = {name: values[:, column] for name, column in self._columns[index].items()}
        if "alpha" in strengths:
            return Draws(values[:, self.shapes], strengths["alpha"], strengths["beta"])
        has_strength = np.min(list(strengths.values()), axis=0) > 0
        nominal = calibration.limits_behind(material)
        possible = {name: np.where(has_strength, samples, nominal[name]) for name, samples in strengths.items()}
        with np.errstate(all="ignore"):
            alpha, beta = calibration.line_through(material, possible)
        # The material's own α is lifted to 0 where rounded limits put it just below.
        lift = calibration(material).alpha - calibration.line_through(material, nominal)[0]
        return Draws(values[:, self.shapes], np.where(has_strength, alpha + lift, 0), np.where(has_strength, beta, 0))


def _calibration(criterion: Calibrated[Any]) -> Calibration:
    return scatter_measure(criterion).calibration(criterion.criterion)


def _strengths(scatter: Scatter, criterion: Calibrated[Any], suffix: str) -> dict[str, Variable]:
    nominal = _calibration(criterion).limits_behind(criterion.material)
    _refuse_unusable_limits(scatter, criterion, nominal)
    if (scatter.alpha or scatter.beta) and not criterion.criterion.line:
        raise InputError(
            f"[scatter] gives alpha or beta, but {criterion.name} has no line. Let fatigue_limits scatter."
        )
    if scatter.alpha or scatter.beta or not nominal:
        nominal = _calibration(criterion)(criterion.material)._asdict()
    strengths = {}
    for name, value in nominal.items():
        given: Distribution | None = getattr(scatter, name, None)
        is_shared = given is None and name not in ("ultimate_strength", "alpha", "beta")
        given = scatter.fatigue_limits if is_shared else given
        if given and (is_shared or suffix) and not _is_only_a_spread(given):
            raise InputError(
                f"In [scatter], {'fatigue_limits' if is_shared else name} stands for several values, each with its own "
                "mean. Give only its distribution, and std or cov."
            )
        strengths[name] = make_variable(name + suffix, given, value) if given else Variable(name + suffix, value=value)
    return strengths


def _refuse_unusable_limits(scatter: Scatter, criterion: Calibrated[Any], behind: Collection[str]) -> None:
    name, material = criterion.name, criterion.material
    in_measure = scatter_measure(criterion).limits_used(material)
    for key in (key for key in ("fatigue_limits", *LIMIT_KEYS) if getattr(scatter, key)):
        scattered = {key} if key in LIMIT_KEYS else {*behind, *in_measure} - {"ultimate_strength"}
        if scattered.intersection(in_measure):
            raise InputError(
                f"[scatter] gives {key}, which τ or p of {name} depends on, and only its line can follow a limit. "
                "Let alpha and beta scatter instead."
            )
        if not scattered.intersection(behind):
            rests_on = f"rests on {', '.join(behind)}" if behind else "is given outright"
            remedy = "one of those, or fatigue_limits for them all" if behind else "alpha and beta"
            raise InputError(
                f"[scatter] gives {key}, which has no effect: the {name} line of {material.name} {rests_on}. "
                f"Give {remedy}."
            )


def _is_only_a_spread(given: Distribution) -> bool:
    return given.mean is None and (given.std is not None or given.cov is not None)

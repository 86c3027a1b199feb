"""Where only the load scatters, a site fails when the load factor passes its safety factor."""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost.reliability.estimate import Estimate
from fepost.scatter.sites import Probabilities, SampledSites

_FARTHEST_FACTOR = 1e12


def closed_form(sites: SampledSites, target: float) -> Probabilities:
    """The exact probabilities. A load factor below 0 is the load reversed."""
    variables = sites.variables
    values = variables.joint.from_normal(np.zeros((1, variables.joint.dimension)))
    by_zone = []
    for zone, rows in enumerate(sites.tables(sites.places, values)):
        _, alpha, beta = variables.draws(values, zone)
        allowable_stress = beta - alpha * rows[:, -1]
        with np.errstate(divide="ignore", invalid="ignore"):
            by_zone.append(
                np.where(allowable_stress > 0, allowable_stress / np.abs(np.maximum(rows[:, [0, -3]].T, 0)), 0)
            )
    reached = np.hstack(by_zone)  # the load factors at which each site fails: as given, and reversed

    def probability(factors: Floats) -> Floats:
        return np.where(
            factors[0] > 0, np.minimum(variables.load.sf(factors[0]) + variables.load.cdf(-factors[1]), 1), 1
        )

    first, low, high = reached.min(axis=1), 1 / _FARTHEST_FACTOR, _FARTHEST_FACTOR
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if probability(first / middle) > target else (middle, high)
    part = float(probability(first))
    exact = Estimate("exact", part, 0, True, 0.0, (part, part), sensitivities={"load": 1.0})
    is_found = low > 1 / _FARTHEST_FACTOR and high < _FARTHEST_FACTOR
    return Probabilities(probability(reached), 0.0, exact, low if is_found else math.nan)

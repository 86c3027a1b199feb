"""The model as the samplers see it: the sites of each material, and how samples fare there."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.loading.block import Block
from fepost.reliability.estimate import Estimate
from fepost.scatter.counting import count_failures, lowest_factors
from fepost.scatter.demand import choose_slopes, demand_rows, margins, sample_rows
from fepost.scatter.variables import Variables

_PROBE_SITES = 200
_SITES_A_BLOCK = 20_000


@dataclass(frozen=True, eq=False)
class Probabilities:
    """`field` covers the sites of all zones. At `target_load_factor` times the load, the part meets the target."""

    field: Floats
    field_cov: float
    part: Estimate
    target_load_factor: float


class Judged(NamedTuple):
    """Some samples at some sites. At `factors` times the load the part first fails, at `critical` sites."""

    sums: Floats
    failed: Mask
    factors: Floats
    critical: Integers


class SampledSites:
    """A zone is the `sites` of one material. A *place* counts through the sites of all zones.

    `history` gives the stress of some sites for values of the shape variables.
    """

    def __init__(
        self,
        variables: Variables,
        history: Callable[[Integers, Floats], Block],
        sites: Sequence[Integers],
        safety_factors: Sequence[Floats],
    ) -> None:
        self.variables, self._history = variables, history
        self._sites, self._safety_factors = np.concatenate(sites), np.concatenate(safety_factors)
        self._starts = np.cumsum([len(each) for each in sites])[:-1]
        self.places = np.arange(len(self._sites))
        wide = variables.joint.from_normal(2 * np.random.default_rng(0).normal(size=(4000, variables.joint.dimension)))
        self._slopes = [
            choose_slopes(each, variables.draws(wide, zone).alpha) for zone, each in enumerate(variables.criteria)
        ]

    def tables(self, places: Integers, values: Floats) -> list[Floats]:
        """Each zone's demand rows at these places, which are in order, for the first sample's stress path."""
        shapes, tables = values[0, : self.variables.shapes], []
        by_zone = np.split(self._sites[places], np.searchsorted(places, self._starts))
        for sites, criterion, slopes in zip(by_zone, self.variables.criteria, self._slopes, strict=True):
            pieces = np.array_split(sites, math.ceil(len(sites) / _SITES_A_BLOCK) or 1)
            blocks = (self._history(each, shapes) for each in pieces)
            tables.append(np.concatenate([demand_rows(each, criterion, slopes) for each in blocks]))
        return tables

    def _samples(self, zone: int, values: Floats, weights: Floats) -> Floats:
        return sample_rows(self.variables.draws(values, zone), self._slopes[zone], weights)

    def judge(self, tables: Sequence[Floats], values: Floats, weights: Floats) -> Judged:
        """Count the failures of samples that share the stress path of these tables."""
        sums, critical, offset = [], [], 0
        failed, factors = np.zeros(len(values), dtype=bool), np.full(len(values), np.inf)
        for zone, rows in enumerate(tables):
            if len(rows):
                samples = self._samples(zone, values, weights)
                own_sums, own_failed = count_failures(rows, samples)
                # Few sites are ever the first to fail, and a few samples find them.
                firsts = np.unique(lowest_factors(rows, samples[: min(max(len(samples) // 16, 1), 48)])[1])
                failed, factors = failed | own_failed, np.minimum(factors, lowest_factors(rows[firsts], samples)[0])
                sums.append(own_sums)
                critical.append(firsts + offset)
            offset += len(rows)
        factors = np.where(failed, np.minimum(factors, 1), factors)
        return Judged(np.vstack(sums), failed, factors, np.concatenate(critical))

    def gradients(self, point: Floats) -> Floats:
        """Which way each of some probe sites nears failure from a point of normal space, worst site first."""
        near = np.flatnonzero(self._safety_factors <= 4 * self._safety_factors.min())
        probes = np.union1d(near[:: math.ceil(len(near) / _PROBE_SITES)], self._safety_factors.argmin())

        def margin(normal: Floats) -> Floats:
            values = self.variables.joint.from_normal(normal[None])
            tables = enumerate(self.tables(probes, values))
            return np.vstack([margins(rows, self._samples(zone, values, np.ones(1))) for zone, rows in tables])

        gradients = np.hstack([margin(point - step) - margin(point + step) for step in 0.1 * np.eye(len(point))])
        return gradients[np.argsort(self._safety_factors[probes], kind="stable")]

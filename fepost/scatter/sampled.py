"""The failure probability of every site, and of the whole part, from the same importance samples.

Where channels or dimensions scatter, so does the stress path, and a new path costs a whole evaluation. A draw is then
one path with many samples of the other variables, and sites drop out as they converge. Else a draw is one sample.
"""

import math
from dataclasses import replace

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.progress import report_progress
from fepost._core.threads import map_slices
from fepost.reliability.estimate import Sampling, interval_of, upper_bound
from fepost.reliability.importance import draw_from
from fepost.scatter.aim import SMALLEST_PROBABILITY, bells_for, distinct_directions
from fepost.scatter.sites import Judged, Probabilities, SampledSites
from fepost.scatter.tally import Tally

# The field must reach its c.o.v. wherever it is above this.
_FIELD_FLOOR = 1e-7
_FIRST_SAMPLES, _MOST_SAMPLES_A_ROUND = 16_384, 262_144
_FIRST_PATHS, _SAMPLES_A_PATH, _PATHS_AT_ONCE = 512, 128, 16
# With scattering paths, as parts of the worst probability: sites that count for the part, and that get the full c.o.v.
_WARM, _HOT = 1e-3, 0.1
_COV_ELSEWHERE = 0.2


class FieldSampler:
    """The tally's events are the places, and last the part."""

    def __init__(self, sites: SampledSites, sampling: Sampling) -> None:
        self._sites, self._sampling, self._joint = sites, sampling, sites.variables.joint
        self._rng = np.random.default_rng(sampling.seed)
        self._path_variables = sites.variables.random_shapes
        self._per_draw = _SAMPLES_A_PATH if 0 < self._path_variables < self._joint.dimension else 1
        at_origin = distinct_directions(sites.gradients(np.zeros(self._joint.dimension)))
        self._directions = at_origin and distinct_directions(sites.gradients(2 * at_origin[0]))
        centre = self._joint.from_normal(np.zeros((1, self._joint.dimension)))
        self._tables = [] if self._path_variables else sites.tables(sites.places, centre)
        self._active, self._is_critical = sites.places, np.zeros(len(sites.places), dtype=bool)
        self._tally = Tally(len(sites.places) + 1)
        self._first_failures: list[Floats] = []  # each sample's load factor at failure, and its weight
        self._towards_failure = np.zeros(self._joint.dimension)
        self._samples = 0

    def run(self, target: float) -> Probabilities:
        """Sample until the c.o.v. is reached. `target` is the probability whose load factor is wanted."""
        wanted = self._per_draw * _FIRST_PATHS if self._path_variables else _FIRST_SAMPLES
        while True:
            most = _FIRST_PATHS * 4 * self._per_draw if self._path_variables else _MOST_SAMPLES_A_ROUND
            self._add(math.ceil(min(wanted, most, self._sampling.max_samples - self._samples) / self._per_draw))
            probability, cov = self._tally.estimates()
            shortfall = self._shortfall(probability, cov)
            if shortfall.max() <= 1 or self._samples >= self._sampling.max_samples:
                return self._finish(probability, cov, bool(shortfall.max() <= 1), target)
            if self._path_variables:
                is_warm = self._is_critical | ~np.isnan(cov[:-1]) & (probability[:-1] >= _WARM * probability[-1])
                is_open = shortfall[np.append(is_warm, True)].max() > 1
                self._active = np.flatnonzero((shortfall[:-1] > 1) | is_warm & is_open)
            report_progress("Scatter", self._samples, math.ceil(self._samples * shortfall.max() ** 2))
            wanted = math.ceil(self._samples * min(max(1.1 * shortfall.max() ** 2 - 1, 0.25), 4))

    def _draw(self, columns: slice, count: int) -> tuple[Floats, Floats]:
        if columns.start == columns.stop:
            return np.empty((count, 0)), np.ones(count)
        normal = self._rng.standard_normal((count, columns.stop - columns.start))
        return draw_from(bells_for(self._directions, columns), normal, self._rng.random(count))

    def _add(self, draws: int) -> None:
        paths, path_weights = self._draw(slice(0, self._path_variables), draws)
        rest, weights = self._draw(slice(self._path_variables, self._joint.dimension), draws * self._per_draw)
        normal = np.hstack([np.repeat(paths, self._per_draw, axis=0), rest])
        values, weights = self._joint.from_normal(normal), weights * np.repeat(path_weights, self._per_draw)
        if self._path_variables:
            size, turns = _PATHS_AT_ONCE * self._per_draw, []
            for start in range(0, len(values), size):
                turns += self._add_paths(values[start : start + size], weights[start : start + size])
                report_progress("Scatter: stress paths", min(start + size, len(values)), len(values))
            judged = Judged(*map(np.concatenate, zip(*turns, strict=True)))
        else:
            judged = self._sites.judge(self._tables, values, weights)
            self._tally.add(slice(-1), weights, judged.sums[:, 0], judged.sums[:, 1], judged.sums[:, 1])
        lost = weights * judged.failed
        self._tally.add_draws(slice(-1, None), weights.reshape(draws, -1).sum(1), lost.reshape(draws, 1, -1).sum(2))
        self._first_failures.append(np.array([judged.factors, weights]))
        self._towards_failure += np.einsum("i,ij", lost, normal)
        self._is_critical[self._active[judged.critical]] = True
        self._samples += len(values)

    def _add_paths(self, values: Floats, weights: Floats) -> list[Judged]:
        def judge(path: slice) -> Judged:
            return self._sites.judge(self._sites.tables(self._active, values[path]), values[path], weights[path])

        paths = map_slices(judge, len(values), self._per_draw)
        lost = np.array([each.sums[:, 0] for each in paths])
        self._tally.add_draws(self._active, weights.reshape(len(paths), -1).sum(axis=1), lost)
        return [each._replace(sums=np.empty(0)) for each in paths]

    def _shortfall(self, probability: Floats, cov: Floats) -> Floats:
        """Each event's c.o.v. over the one that it needs."""
        needed = np.where(probability > _FIELD_FLOOR, self._sampling.target_cov, np.inf)
        if self._path_variables:
            needed = np.where(probability < _HOT * probability[-1], np.maximum(needed, _COV_ELSEWHERE), needed)
        needed[-1] = self._sampling.target_cov
        shortfall = np.nan_to_num(cov / needed)
        if np.isnan(cov[-1]) and probability[-1] > SMALLEST_PROBABILITY:  # more draws will lower the bound
            shortfall[-1] = 1.5
        return shortfall

    def _finish(self, probability: Floats, cov: Floats, converged: bool, target: float) -> Probabilities:
        towards = self._towards_failure if self._towards_failure.any() or not self._directions else self._directions[0]
        names = [each.name for each in self._joint.random]
        sensitivities = dict(zip(names, self._joint.sensitivities(towards).tolist(), strict=True))
        # The part fails whenever any site does, though their numbers of draws may differ.
        whole = float(probability[~np.isnan(cov)].max(initial=probability[-1]))
        part = upper_bound("importance", whole, self._samples, sensitivities=sensitivities)
        if not np.isnan(cov[-1]):
            interval = interval_of(whole, cov[-1], 30)
            part = replace(part, converged=converged, cov=float(cov[-1]), interval=interval, is_upper_bound=False)
        factors, weights = np.hstack(self._first_failures)
        order = np.argsort(factors)
        at_target = factors[order[np.searchsorted(np.cumsum(weights[order])[:-1], target * weights.sum())]]
        field_cov = np.nanmax(cov[:-1][probability[:-1] > _FIELD_FLOOR], initial=0.0)
        return Probabilities(np.minimum(probability[:-1], whole), float(field_cov), part, float(at_target))

"""Each point's cycle as the search over planes takes it."""

from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.kernel import routine
from fepost.criteria.series import Series
from fepost.tensors.superposition import superpose

_BETWEEN_TWO = np.array([[0.5, 0.5], [0.5, -0.5], [0.0, 0.0]])


class PlaneCycles(NamedTuple):
    """If it `is_ellipse`, the three "instants" of the `series` are the mean and the parts along cos ωt and sin ωt."""

    series: Series
    is_ellipse: bool

    def scaled(self, factors: Floats) -> "PlaneCycles":
        return self._replace(series=self.series.scaled(factors))


def plane_cycles(series: Series, waves: Floats | None) -> PlaneCycles:
    """`waves` is as in a `Block`. A straight path is an ellipse too."""
    if waves is None and series.instants == 2:
        waves = _BETWEEN_TWO @ series.weights[:, :2].T if len(series.weights) else _BETWEEN_TWO
    if waves is None:
        return PlaneCycles(series, False)
    return PlaneCycles(series._replace(weights=np.ascontiguousarray(waves[[0, 1, 2, 0]].T)), True)


@routine
def trace_point(cycles: PlaneCycles, point: int, history: Floats) -> None:
    """The varying stress (6, instants)."""
    values, weights = cycles.series.values, cycles.series.weights
    if len(weights):
        superpose(values[point], weights, 0, history)
        return
    for component in range(6):
        for t in range(history.shape[1]):
            history[component, t] = values[point, component, t]


@routine
def load_point(cycles: PlaneCycles, point: int, history: Floats, stress: Floats, path: Floats) -> float:
    """Scale a point's stress to about 1, and return the size that it was divided by.

    The columns of `stress` take the mean, the two waves and the constant. For a general `path` the first is instead the
    first instant, from which the path is then measured, so that a large mean costs it no digits.
    """
    trace_point(cycles, point, history)
    size = steady = 1e-30
    for component in range(6):
        first, constant = history[component, 0], cycles.series.constant[component, point]
        steady = max(steady, abs(first), abs(constant))
        for t in range(1, history.shape[1]):
            history[component, t] -= 0.0 if cycles.is_ellipse else first
            size = max(size, abs(history[component, t]))
    size = max(size, 1e-9 * steady)
    for component in range(6):
        for column in range(3):
            stress[component, column] = history[component, column] / size
        stress[component, 3] = cycles.series.constant[component, point] / size
        for t in range(path.shape[1]):
            path[component, t] = history[component, t] / size if t else 0.0
    return size

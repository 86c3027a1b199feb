"""The stress at each instant, from unit load cases and their weights."""

from fepost._core.arrays import Floats
from fepost._core.kernel import routine


@routine
def superpose(cases: Floats, weights: Floats, first: int, history: Floats) -> None:
    """history[i, t] = Σ cases[i, k]·weights[k, first + t], for as many instants as both have."""
    instants, last = min(history.shape[1], weights.shape[1] - first), len(weights) - 1
    for component in range(history.shape[0]):
        row = history[component]
        for case in range(0, len(weights), 3):  # three at a time, to load and store the row less often
            second, third = min(case + 1, last), min(case + 2, last)
            a, x = cases[component, case], weights[case, first:]
            b, y = cases[component, second] * (second > case), weights[second, first:]
            c, z = cases[component, third] * (third > second), weights[third, first:]
            if case == 0:
                for t in range(instants):
                    row[t] = a * x[t] + b * y[t] + c * z[t]
            else:
                for t in range(instants):
                    row[t] += a * x[t] + b * y[t] + c * z[t]

"""The tables and sentences of `fepost interference`."""

from fepost.output.tables.estimates import estimate_in_words, estimates_table, sweep_table
from fepost.output.tables.table import Outline, Summary, Table, number

FIRST_ORDER = {"dependent": "Dependent", "independent": "Independent"}
WEIGHTS = {"margin_weights": "In the margin", "weights": "In the unloaded strength"}
_METHODS = {
    "sampling": "Sampling",
    "form": "FORM",
    "dependent": "First order",
    "independent": "First order, as if independent",
}


def outline(summary: Summary) -> Outline:
    parts: Outline = [methods_table(summary), _weights_table(summary)]
    if summary["sweep"]:
        parts.append(cases_table(summary))
    parts.append(
        f"Strength {spread_in_words(summary['strength'])} MPa, amplitude {spread_in_words(summary['stress'])} MPa. "
        f"The inherent unreliability is {number(summary['inherent_unreliability'], 3)}."
    )
    return parts


def methods_table(summary: Summary) -> Table:
    return estimates_table("Method", {title: summary[key] for key, title in _METHODS.items() if summary[key]})


def cases_table(summary: Summary) -> Table:
    return sweep_table(
        summary["sweep"], lambda case: {title: estimate_in_words(case[key]) for key, title in FIRST_ORDER.items()}
    )


def largest_first(weights: Summary) -> dict[str, float]:
    return {name: share for name, share in sorted(weights.items(), key=lambda each: -each[1]) if share}


def _weights_table(summary: Summary) -> Table:
    names = largest_first(summary["margin_weights"])
    rows = [[name, *(f"{summary[key][name]:.2%}" for key in WEIGHTS)] for name in names]
    return Table(["Weight of", *WEIGHTS.values()], rows)


def spread_in_words(variable: Summary) -> str:
    return f"{variable['mean']:.4g} ± {variable['std']:.3g}"

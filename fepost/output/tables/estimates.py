"""Probabilities with their uncertainty, and the cases of a [sweep]."""

from collections.abc import Callable, Mapping, Sequence

from fepost._core.words import probability_in_words
from fepost.output.tables.table import MISSING, Summary, Table, number, percent


def estimate_in_words(estimate: Summary) -> str:
    """The probability in the summary of an `Estimate`."""
    if estimate["failure_probability"] is None:
        return "not converged"
    return probability_in_words(estimate["failure_probability"], estimate.get("is_upper_bound", False))


def estimates_table(heading: str, estimates: Mapping[str, Summary]) -> Table:
    rows = [
        [
            name,
            estimate_in_words(each),
            number(each.get("reliability_index"), 3),
            percent(each.get("cov")),
            " to ".join(map(probability_in_words, each.get("interval") or ())) or MISSING,
        ]
        for name, each in estimates.items()
    ]
    return Table([heading, "Failure probability", "Index β", "C.o.v.", "95% interval"], rows)


def swept_value(value: object) -> str:
    if value == "inf":
        return "∞"
    return f"{value:g}" if isinstance(value, float | int) else str(value)


def sweep_table(cases: Sequence[Summary], results_of: Callable[[Summary], Mapping[str, str]]) -> Table:
    """`results_of` gives a case's cells by their headings."""
    rows = [[*map(swept_value, case["values"].values()), *results_of(case).values()] for case in cases]
    return Table([*cases[0]["values"], *results_of(cases[0])], rows)


def weibull_probability_in_words(weibull: Summary) -> str:
    if not weibull.get("valid", True) or weibull["failure_probability"] is None:
        return "not valid"
    if weibull.get("below_threshold"):
        return "below threshold"
    return probability_in_words(weibull["failure_probability"])

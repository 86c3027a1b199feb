"""A job's [sweep], as a chart and a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fepost.output.report import charts
from fepost.output.report.page import Section
from fepost.output.tables.estimates import swept_value
from fepost.output.tables.table import Summary, Table

_MOST_ROWS = 200


def sweep_section(cases: Table) -> Section:
    more = len(cases.rows) - _MOST_ROWS
    text = f"summary.json has {more:,} more cases." if more > 0 else ""
    return Section("Sweep", text, replace(cases, rows=cases.rows[:_MOST_ROWS]), wide=True)


def sweep_chart(cases: Sequence[Summary], results: Mapping[str, Sequence[float | None]], title: str) -> Section:
    """Against the last swept key, with a line for each value of the others. Its values are evenly spaced."""
    *others, last = cases[0]["values"]
    labels = list(dict.fromkeys(swept_value(case["values"][last]) for case in cases))
    groups: dict[str, list[int]] = {}
    for row, case in enumerate(cases):
        groups.setdefault(", ".join(f"{key} = {swept_value(case['values'][key])}" for key in others), []).append(row)
    traces: list[charts.Trace] = []
    for group, rows in list(groups.items())[:8]:
        places = [labels.index(swept_value(cases[row]["values"][last])) for row in rows]
        for name, values in results.items():
            colour = charts.SERIES[len(traces) % len(charts.SERIES)]
            trace = charts.line(
                f"{name} {group}", (places, [values[row] for row in rows]), colour, mode="lines+markers", hoverinfo="y"
            )
            if all(intervals := [cases[row].get("interval") for row in rows]):
                pairs = [(values[row] or 0, ends or (0, 0)) for row, ends in zip(rows, intervals, strict=True)]
                trace["error_y"] = {
                    "array": [ends[1] - value for value, ends in pairs],
                    "arrayminus": [value - ends[0] for value, ends in pairs],
                    "thickness": 1,
                }
            traces.append(trace)
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(labels))),
        "ticktext": list(map(charts.as_text, labels)),
        "zeroline": False,
    }
    chart = charts.figure(traces, charts.axis(last, **ticks), charts.axis(title, log=True))
    return Section(f"{title} over the sweep", figures={"": chart}, wide=True)

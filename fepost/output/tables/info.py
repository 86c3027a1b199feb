"""What `fepost info` shows."""

from collections.abc import Mapping

from fepost._core.words import position_in_words
from fepost.output.tables.table import Outline, Summary, Table, number

_COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
_MOST_STEPS = 60


def outline(summary: Summary) -> Outline:
    low, high = map(position_in_words, summary["bounds"].values())
    stress = summary["stress_field"]
    facts = {
        "Format": summary["format"],
        "Points": f"{summary['points']:,}, from {low} to {high}",
        "Cells": f"{summary['cells']:,}: {_counted(summary['cell_types'])}",
        "Elements": ", ".join(summary["element_types"]),
        "Sets": _counted(summary["sets"]),
        "Node sets": _counted(summary["node_sets"]),
        "Material ids": ", ".join(map(str, summary["material_ids"])),
        "Fields": ", ".join(summary["fields"]),
        "Stress": f"{stress}, at {summary['location'].replace('_', ' ')}" if stress else "none found",
    }
    return [
        *(f"{label:<13} {words}" for label, words in facts.items() if words),
        _steps_table(summary),
        "Values are in the file's own units. The components are those where von Mises peaks.",
    ]


def _counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} ({count:,})" for name, count in counts.items())


def _steps_table(summary: Summary) -> Table:
    rows = [
        [
            step["number"],
            number(step["time"], 6),
            step["kind"],
            number(step["max_von_mises"], 6),
            *map(number, step["peak_stress"] or [None] * len(_COMPONENTS)),
        ]
        for step in summary["steps"]
    ]
    if len(rows) > _MOST_STEPS:
        rows[_MOST_STEPS // 2 : -_MOST_STEPS // 2] = [["..."]]
    return Table(["Step", "Time", "Kind", "Max von Mises", *_COMPONENTS], rows, left=(2,))

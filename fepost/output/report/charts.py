"""Plotly figures as plain data."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fepost.analyses.summary import plain

BLUE, RED, GREY, AMBER, INK = "#2867a8", "#b8261f", "#9aa5b1", "#d98a1c", "#1c2530"
SERIES = (BLUE, AMBER, "#2d8a6b", "#7a54a6", RED, GREY)

Trace = dict[str, Any]


def as_text(words: object) -> str:
    """Plotly reads tags in its labels, and a user's name must stay text."""
    return html.escape(str(words), quote=False)


def _short(values: Any) -> Any:
    return [None if each is None else float(f"{each:.6g}") for each in values]


def line(name: str, xy: Any, colour: str, dash: str = "solid", width: float = 2, **more: Any) -> Trace:
    x, y = xy
    style = {"color": colour, "dash": dash, "width": width}
    return {"name": as_text(name), "x": _short(x), "y": _short(y), "mode": "lines", "line": style, **more}


def points(name: str, xy: Any, colour: str, size: float = 9, symbol: str = "circle", **more: Any) -> Trace:
    x, y = xy
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {"name": as_text(name), "x": _short(x), "y": _short(y), "mode": "markers", "marker": marker, **more}


def axis(title: str, log: bool = False, **more: Any) -> dict[str, Any]:
    scale = {"type": "log", "exponentformat": "power"} if log else {"exponentformat": "power"}
    return {"title": {"text": as_text(title)}, **scale, **more}


def figure(traces: Sequence[Trace], x: Mapping[str, Any], y: Mapping[str, Any], **layout: Any) -> dict[str, Any]:
    axes = {f"{name}axis": _with_ticks(given, traces, name) for name, given in (("x", x), ("y", y))}
    return plain({"data": traces, "layout": axes | layout})


def _with_ticks(given: Mapping[str, Any], traces: Sequence[Trace], name: str) -> Mapping[str, Any]:
    """On a short log axis Plotly labels lone digits, which are easily misread."""
    if given.get("type") != "log" or "dtick" in given:
        return given
    logs = np.log10([value for trace in traces for value in trace[name] if value and 0 < value < np.inf] or [1.0])
    if np.ptp(logs) > 2.5:
        return {**given, "dtick": int(np.ptp(logs) // 8 + 1)}
    steps = (1, 2, 5) if np.ptp(logs) > 0.7 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [step * 10.0**power for power in range(int(logs.min()) - 2, int(logs.max()) + 2) for step in steps]
    labels = [
        f"{tick:,g}"
        if 1e-4 <= tick < 1e6
        else re.sub(r"e\+?(-?)0*(\d+)", r"×10<sup>\1\2</sup>", f"{tick:.1e}".replace(".0", ""))
        for tick in ticks
    ]
    return {**given, "tickvals": ticks, "ticktext": labels}


def bars(
    values: Mapping[str, float], title: str, form: str, colours: Sequence[str] | str = BLUE, limit: float | None = None
) -> dict[str, Any]:
    """Level bars, the first on top, with a line at a `limit`."""
    rows, sizes = list(range(len(values))), list(values.values())
    labels = [format(size, form) for size in sizes]
    trace: Trace = {
        "type": "bar",
        "orientation": "h",
        "x": sizes,
        "y": rows,
        "text": labels,
        "marker": {"color": colours},
    }
    trace |= {"textposition": "outside", "cliponaxis": False, "hoverinfo": "skip", "width": 0.6}
    names = {
        "tickvals": rows,
        "ticktext": [f"{as_text(name)} " for name in values],
        "showgrid": False,
        "zeroline": False,
    }
    low, high = np.min([*sizes, 0]), np.max([*sizes, limit or 0])
    margin = 0.15 * (high - low)
    span = [low - margin if low < 0 else low, high + margin]
    mark = {"type": "line", "x0": limit, "x1": limit, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    shapes = [] if limit is None else [mark | {"line": {"color": INK, "width": 1, "dash": "dot"}}]
    return figure([trace], axis(title, range=span), names | {"autorange": "reversed"}, shapes=shapes, showlegend=False)

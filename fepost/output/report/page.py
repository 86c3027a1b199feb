"""The pieces of a report, and the sections that every report ends with."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from fepost._core.words import probability_in_words

Summary = Mapping[str, Any]


@dataclass(frozen=True)
class Table:
    """The columns in `left` hold words. A row in `marked` shows danger."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    left: Sequence[int] = (0,)
    marked: Sequence[int] = ()


@dataclass(frozen=True)
class Section:
    """`figures` holds Plotly figures by name; several get a chooser. `model` is the data of a 3D view."""

    title: str
    text: str = ""
    table: Table | None = None
    figures: Mapping[str, Any] = field(default_factory=dict)
    model: Mapping[str, Any] | None = None
    items: Sequence[str] = ()
    wide: bool = False


@dataclass
class Page:
    """`tiles` are the few figures that stand beside the verdict."""

    title: str
    subject: str
    tiles: Sequence[tuple[str, str]]
    sections: list[Section]


def number(value: float | None, digits: int = 4, missing: str = "–") -> str:
    if value is None:
        return missing
    return f"{value:,.0f}" if 10**digits <= abs(value) + 0.5 < 1e9 else f"{value:,.{digits}g}"


def estimate_in_words(estimate: Summary) -> str:
    """The probability in the summary of an `Estimate`."""
    return probability_in_words(estimate["failure_probability"], estimate["is_upper_bound"])


def first_file(summary: Summary) -> str:
    return next((PurePath(file["path"]).name for file in summary["inputs"]["files"]), "")


def estimates_table(heading: str, estimates: Mapping[str, Summary]) -> Table:
    """Probabilities with their uncertainty."""
    rows = [
        [
            name,
            "not converged"
            if each["failure_probability"] is None
            else estimate_in_words({"is_upper_bound": False, **each}),
            number(each.get("reliability_index"), 3),
            "–" if each.get("cov") is None else f"{each['cov']:.1%}",
            " to ".join(map(probability_in_words, each.get("interval") or ())) or "–",
        ]
        for name, each in estimates.items()
    ]
    return Table([heading, "Failure probability", "Index β", "C.o.v.", "95% interval"], rows)


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Settings as rows. A small table of plain values stays on one."""
    if isinstance(value, list) and any(isinstance(each, Mapping) for each in value):
        for index, each in enumerate(value, 1):
            yield from _flat(each, f"{key} {index}")
    elif isinstance(value, Mapping) and (not key or any(isinstance(each, Mapping) for each in value.values())):
        for inner, each in value.items():
            yield from _flat(each, f"{key}.{inner}".lstrip("."))
    elif value not in ({}, [], "", None):
        yield key, _typed(value)


def _typed(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_typed(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_typed, value[:24])) + ", …" * (len(value) > 24)
    return (
        f"{value:.10g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)
    )


def closing_sections(summary: Summary) -> list[Section]:
    files = summary["inputs"]["files"]
    rows = [[file["path"], f"{file['bytes']:,}", file["sha256"][:16]] for file in files[:50]]
    more = f"And {len(files) - 50:,} more, which summary.json lists." if len(files) > 50 else ""
    settings = Table(["Key", "Value"], list(_flat(summary["inputs"]["settings"])), (0, 1))
    return [
        *(
            [Section("Input files", more, Table(["File", "Bytes", "SHA-256"], rows, (0, 2)), wide=True)]
            if files
            else []
        ),
        Section("Settings", "Stresses are in MPa and lengths in mm.", settings, wide=True),
    ]

"""A table of text, and how numbers stand in it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Summary = Mapping[str, Any]
MISSING = "–"


@dataclass(frozen=True)
class Table:
    """The columns in `left` hold words. A row in `marked` shows danger, and one in `doubted` is inconclusive."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    left: Sequence[int] = (0,)
    marked: Sequence[int] = ()
    doubted: Sequence[int] = ()

    def without(self, headings: Iterable[str]) -> "Table":
        dropped = {self.headings.index(heading) for heading in headings}
        kept = [column for column in range(len(self.headings)) if column not in dropped]
        return Table(
            [self.headings[column] for column in kept],
            [[row[column] for column in kept] for row in self.rows],
            [place for place, column in enumerate(kept) if column in self.left],
            self.marked,
            self.doubted,
        )


# Tables and lines of text, in the order in which the terminal shows them.
Outline = list[Table | str]


def number(value: float | None, digits: int = 4, missing: str = MISSING) -> str:
    if value is None:
        return missing
    return f"{value:,.0f}" if 10**digits <= abs(value) + 0.5 < 1e9 else f"{value:,.{digits}g}"


def percent(share: float | None) -> str:
    return MISSING if share is None else f"{share:.1%}"


def position_heading(summary: Summary) -> str:
    return f"Position ({summary['units']['length']})"


def left_out_in_words(summary: Summary) -> list[str]:
    return [f"Left out {name}: {reason}" for name, reason in summary["left_out"].items()]

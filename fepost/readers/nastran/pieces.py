"""Sorts the stress and strain tables into states of the model. Each record of data follows one that identifies it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fepost._core.arrays import Integers
from fepost.readers.names import Quantity
from fepost.readers.nastran.layouts import Layout, layout_of
from fepost.readers.nastran.records import Bytes, Record, Table, reals
from fepost.readers.results import StepKind

_TABLES: dict[str, Quantity] = {
    **dict.fromkeys(("OES1", "OES1X", "OES1X1", "OES1C", "OES2", "OES2C", "OESVM1", "OESVM2"), "stress"),
    **dict.fromkeys(("OESNLXR", "OESNLXD", "OESNL1X", "OESNLXR2", "OESNL2"), "stress"),
    **dict.fromkeys(("OSTR1", "OSTR1X", "OSTR2", "OSTRVM1", "OSTRVM2"), "strain"),
}
_IDENTIFIER_WORDS = 146
# By analysis code. 8 is buckling, 9 complex modes, and 10 and 11 are nonlinear statics.
_KINDS: dict[int, StepKind] = {1: "static", 2: "mode", 5: "harmonic", 6: "transient", 7: "static", 8: "mode", 9: "mode"}
_KINDS |= {10: "static", 11: "static"}
_TIMED, _NUMBERED = (5, 6, 10), (2, 8, 9, 11)
_COMPLEX, _SORT2, _RANDOM = 1, 2, 4
_MAGNITUDE_AND_PHASE = 3


@dataclass(frozen=True)
class State:
    """What tells one step from another. `repeat` counts earlier results that are alike in all else."""

    subcase: int
    analysis: int
    time: float | None
    mode: int
    is_complex: bool
    repeat: int = 0

    @property
    def kind(self) -> StepKind:
        kind = _KINDS.get(self.analysis, "load")
        return "harmonic" if self.is_complex and kind != "mode" else kind


@dataclass(frozen=True, eq=False)
class Piece:
    """The rows of one element type in one state: still in the file, or gathered from a table sorted by element."""

    quantity: Quantity
    layout: Layout
    is_polar: bool
    source: Record | Integers

    def rows(self, data: Bytes) -> Integers:
        words = self.source.words(data) if isinstance(self.source, Record) else self.source
        return words.reshape(-1, self.layout.lead + self.layout.count * self.layout.stride)


@dataclass
class Contents:
    """The pieces of each state, in the file's order, and the element types whose stress is not read."""

    states: dict[State, list[Piece]] = field(default_factory=dict)
    unread: set[int] = field(default_factory=set)


def sort_pieces(data: Bytes, tables: list[Table]) -> Contents:
    contents = Contents()
    seen: Counter[tuple[str, State, int]] = Counter()
    for table in tables:
        if table.name in _TABLES:
            for state, first_element, piece in _pieces(data, table, contents.unread):
                key = (table.name, state, first_element)
                contents.states.setdefault(replace(state, repeat=seen[key]), []).append(piece)
                seen[key] += 1
    return contents


def _pairs(data: Bytes, table: Table) -> Iterator[tuple[Integers, Record]]:
    records = iter(table.records)
    for identifier in records:
        if identifier.size not in (0, _IDENTIFIER_WORDS):
            raise ValueError(f"a record of {table.name} lacks its heading")
        if identifier.size and (record := next(records, None)) and record.size:
            yield identifier.words(data), record


def _pieces(data: Bytes, table: Table, unread: set[int]) -> Iterator[tuple[State, int, Piece]]:
    quantity = _TABLES[table.name]
    by_element: dict[tuple[int, int, Layout, bool, bytes], list[Integers]] = {}
    for heading, record in _pairs(data, table):
        approach, code, element_type, subcase, element, _, _, _, form, width = heading[:10].tolist()
        analysis, sort = approach // 10, code // 1000
        layout = None if sort & _RANDOM else layout_of(element_type, width, bool(sort & _COMPLEX), quantity)
        if layout is None:
            if quantity == "stress":
                unread.add(element_type)
            continue
        if record.size % width:
            raise ValueError(f"a record of {table.name} ends inside an element")
        is_polar = form == _MAGNITUDE_AND_PHASE
        if sort & _SORT2:
            rows = record.words(data).reshape(-1, width).copy()
            key = (subcase, analysis, layout, is_polar, rows[:, 0].tobytes())
            rows[:, 0] = element
            by_element.setdefault(key, []).append(rows)
        else:
            first = int(np.frombuffer(data[record.spans[0][0] : record.spans[0][0] + 8], record.word)[0])
            yield (
                _state(subcase, analysis, heading[4:5], layout),
                first // 10,
                Piece(quantity, layout, is_polar, record),
            )
    for (subcase, analysis, layout, is_polar, instants), histories in by_element.items():
        marks = np.frombuffer(instants, histories[0].dtype)
        for index, rows in enumerate(np.stack(histories, axis=1, dtype=marks.dtype)):
            # The rows of a static history are its subcases.
            number = int(marks[index]) if analysis == 1 else subcase
            state = _state(number, analysis, marks[index : index + 1], layout)
            yield state, int(rows[0, 0]) // 10, Piece(quantity, layout, is_polar, rows)


def _state(subcase: int, analysis: int, mark: Integers, layout: Layout) -> State:
    time = float(reals(mark)[0]) if analysis in _TIMED else None
    if time is not None and not np.isfinite(time):
        raise ValueError(f"a time of subcase {subcase} is not a number")
    return State(subcase, analysis, time, int(mark[0]) if analysis in _NUMBERED else 0, bool(layout.imaginary))

"""Finds the tables of a CalculiX .dat, sorts them into steps, and reads their rows. Damage raises ValueError."""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise
from mmap import mmap

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.readers.abaqus.points import fortran_floats, text_at
from fepost.readers.calculix.columns import integers_at
from fepost.readers.results import StepKind

NAME_LENGTH = 20  # of an orientation, at the end of a row
_ROW_LENGTH, _VALUE_WIDTH = 98, 14
# Every title follows an empty line. Banners are in spaced capitals.
_WORDS = rb"( [a-z][^\n]*time[^\n]*| *[A-Z] [A-Z] [A-Z] [^\n]*)"
_TITLE = re.compile(rb"\n *\r?\n" + _WORDS)
_MODE_BANNERS = ("EIGENVALUENUMBER", "REALPART", "IMAGINARYPART")  # a complex mode has all three
_TABLE = re.compile(r" (.*?) *(?:\(.*\))? *for set (.*?) *and time +(\S+)")


@dataclass(frozen=True)
class Table:
    """Bytes `start` to `stop` hold one quantity for one set."""

    quantity: str
    set_name: str
    time: float
    start: int
    stop: int


@dataclass
class State:
    kind: StepKind
    tables: list[Table] = field(default_factory=list)
    imaginary: list[Table] = field(default_factory=list)


def scan(data: mmap) -> list[State]:
    """The file's increments, modes and frequencies."""
    matches = filter(None, [re.match(rb"(?: *\r?\n)?" + _WORDS, data[:400]), *_TITLE.finditer(data)])
    titles = [(match[1].decode("latin-1").rstrip(), *match.span(1)) for match in matches]
    runs: list[tuple[str, list[Table]]] = [("", [])]
    for (title, _, start), (_, stop, _) in pairwise([*titles, ("", len(data), 0)]):
        if match := _TABLE.match(title):
            runs[-1][1].append(Table(match[1], match[2], float(match[3]), start, stop))
        elif re.match(r" *[A-Z] [A-Z] ", title):
            runs.append((title.replace(" ", ""), []))
    return _states(runs)


def _states(runs: list[tuple[str, list[Table]]]) -> list[State]:
    """A banner opens a mode, but nothing closes it, and the next step may bear the same time."""
    states: list[State] = []
    is_mode = [banner.startswith(_MODE_BANNERS) for banner, _ in runs] + [False]
    tables_a_mode = 0
    for index, (banner, tables) in enumerate(runs):
        kind: StepKind = "mode"
        count = 0
        if is_mode[index]:
            if is_mode[index + 1]:
                tables_a_mode = len(tables)
            elif not is_mode[index - 1]:
                tables_a_mode = len(_split(tables, kind)[0].tables) if tables else 0
            count = tables_a_mode
        elif frequency := re.match(r"PARTICIPATIONFACTORSFORFREQUENCY([-+.\dE]+)", banner):
            kind = "harmonic"
            while count < len(tables) and math.isclose(tables[count].time, float(frequency[1]), rel_tol=1e-6):
                count += 1
        elif banner.startswith("BUCKLINGFACTOR") and states and is_mode[index + 1] and runs[index + 1][1]:
            states[-1].kind = "mode"  # the reference load, which the part does not pass through
        opened = _split(tables[:count], kind)
        if kind == "harmonic" and len(opened) == 2:
            opened = [State(kind, opened[0].tables, opened[1].tables)]
        states += opened + _split(tables[count:], "load")
    return states


def _split(tables: list[Table], kind: StepKind) -> list[State]:
    """A state ends where the time changes or a table comes again."""
    states: list[State] = []
    seen: set[tuple[str, str]] = set()
    for table in tables:
        if not states or table.time != states[-1].tables[0].time or (table.quantity, table.set_name) in seen:
            states.append(State(kind))
            seen.clear()
        states[-1].tables.append(table)
        seen.add((table.quantity, table.set_name))
    return states


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table of tensors. `frames` holds the name of each row's orientation, or nothing."""

    elements: Integers
    points: Integers
    frames: np.ndarray
    characters: np.ndarray
    starts: Integers

    @classmethod
    def of(cls, text: bytes) -> "Rows":
        text = re.split(rb"\n *\r?\n", text.lstrip(b"\r\n"), maxsplit=1)[0].rstrip()
        characters = np.frombuffer(text + b"\n" * (NAME_LENGTH + 2), np.uint8)
        stops = np.flatnonzero(characters[: len(text) + bool(text)] == ord("\n"))
        starts = np.append(0, stops + 1)[:-1]
        if (stops - starts < _ROW_LENGTH).any():
            raise ValueError("a row lacks some of its six components")
        named = np.flatnonzero(stops - starts > _ROW_LENGTH + 1)
        names = text_at(characters, starts[named] + _ROW_LENGTH + 1, NAME_LENGTH)
        names[np.cumsum(names <= ord(" "), axis=1) > 0] = 0
        frames = np.zeros(len(starts), f"S{NAME_LENGTH}")
        frames[named] = names.view(frames.dtype)[:, 0]
        return cls(integers_at(text, starts, 10), integers_at(text, starts + 10, 4), frames, characters, starts)

    def values(self) -> Floats:
        text = text_at(self.characters, self.starts + _VALUE_WIDTH, 6 * _VALUE_WIDTH)
        return fortran_floats(text.reshape(-1, 6, _VALUE_WIDTH))

"""Abaqus results files (.fil) in ASCII. The records are those of "Results File" in the Abaqus Output Guide."""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.abaqus.model import read_mesh
from fepost.readers.abaqus.output import (
    AVERAGED,
    CENTROID,
    DIRECTIONS,
    GAUSS_POINTS,
    POSITIONS,
    TENSORS,
    Output,
    lacks_a_face,
    sites_of,
)
from fepost.readers.abaqus.points import COMPONENTS, PLACES_A_CELL
from fepost.readers.abaqus.records import LINE_LENGTH, Words, records
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.perturbations import with_base_states
from fepost.readers.results import Field, Results, Step, StepKind

_INCREMENT, _END, _MODE, _REQUEST = 2000, 2001, 1980, 1911
_STRESS = 11
# The start of an increment or of a mode. A line may break anywhere in it.
_STATE = re.compile(rb"\*\s*I[\s\d]{2,12}I\s*4\s*(?:2\s*0\s*0\s*0|1\s*9\s*8\s*0)")
_KINDS: dict[int, StepKind] = {
    **dict.fromkeys((1, 2, 61), "static"),
    **dict.fromkeys((4, 5, 11, 12, 13, 17, 21, 22, 74, 92), "transient"),
    **dict.fromkeys(range(41, 52), "mode"),  # frequencies, buckling, substructure generation
    **dict.fromkeys((91, *range(93, 98)), "harmonic"),  # response spectrum, steady state, random response
}


@dataclass(frozen=True)
class _Span:
    start: int
    stop: int


@dataclass(frozen=True)
class _State:
    """One increment or mode. States with the same `layout`, a step's number and a size, hold the same records."""

    span: _Span
    time: float
    kind: StepKind
    layout: tuple[int, int]
    is_perturbation: bool = False


class _Contents:
    """What the states hold, from one state of each layout. A variable is a record's key and a position."""

    def __init__(self, stamp: Stamp, mesh: Mesh, states: list[_State]) -> None:
        self.row_keys: dict[tuple[int, int], Integers] = {}
        self.layouts: dict[tuple[int, int], set[tuple[int, int]]] = {}
        self.clashing: set[tuple[int, int]] = set()  # variables with several averaged values at one node
        self.complex_layouts: set[tuple[int, int]] = set()
        self.thickness = np.full(len(mesh.cell_ids), np.nan)
        self.has_directions = False
        for layout, state in {state.layout: state for state in states}.items():
            self._add(layout, Output.of(*_records(stamp, state.span), mesh))

    def _add(self, layout: tuple[int, int], output: Output) -> None:
        self.thickness = np.where(np.isnan(self.thickness), output.thickness(), self.thickness)
        self.has_directions |= DIRECTIONS in output.keys
        if output.is_complex():
            self.complex_layouts.add(layout)
        for variable in product(TENSORS, POSITIONS):
            if (keys := output.row_keys(*variable)).size:
                self.row_keys[variable] = np.union1d(self.row_keys.get(variable, keys[:0]), keys)
                self.layouts.setdefault(variable, set()).add(layout)
                if variable[1] == AVERAGED and len(np.unique(keys // PLACES_A_CELL)) < len(keys):
                    self.clashing.add(variable)

    def stress_lacks_a_face(self) -> bool:
        return any(
            key == _STRESS and position != AVERAGED and lacks_a_face(keys)
            for (key, position), keys in self.row_keys.items()
        )

    def step(self, number: int, state: _State) -> Step:
        is_harmonic = state.layout in self.complex_layouts and state.kind != "mode"
        time = state.time if np.isfinite(state.time) else None
        return Step(number, time, "harmonic" if is_harmonic else state.kind, state.layout[0])


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise damaged(path, str(error)) from None


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    with _explained(path):
        with opened(path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            _require_ascii(path, data[:4096])
            starts = [0, *(match.start() for match in _STATE.finditer(data)), len(data)]
            if not re.sub(rb"\s", b"", data[-4096:]).endswith(b"I42001"):
                raise ValueError("it stops before the end of an increment")
        head, *spans = (_Span(*pair) for pair in pairwise(starts))
        mesh, is_usual = read_mesh(*_records(stamp, head))
        return _results(stamp, mesh, is_usual, _states(stamp, spans))


def _require_ascii(path: Path, head: bytes) -> None:
    if head.lstrip().startswith(b"*I"):
        return
    if b"\0" in head:
        raise InputError(
            f"{path} is a binary file, and fepost reads Abaqus results in ASCII. Run `abaqus ascfil job={path.stem}` "
            f"and rename the {path.stem}.fin that it writes to end in .fil, or solve again with *FILE FORMAT, ASCII."
        )
    raise InputError(f"{path} is not an Abaqus results file, which starts with '*I'. Check the name.")


def _records(stamp: Stamp, span: _Span) -> tuple[Integers, Words]:
    stamp.require_unchanged()
    with opened(stamp.path) as stream:
        stream.seek(max(span.start - LINE_LENGTH, 0))
        begun = stream.read(min(span.start, LINE_LENGTH)).rpartition(b"\n")[2]
        return records(begun + stream.read(span.stop - span.start), len(begun))


def _states(stamp: Stamp, spans: list[_Span]) -> list[_State]:
    states: list[_State] = []
    increment, is_bare = None, False
    for span in spans:
        with opened(stamp.path) as stream:
            stream.seek(span.start)
            opening = stream.read(min(span.stop - span.start, 1024))
        whole_records = span.stop if len(opening) < 1024 else span.start + opening.rfind(b"*")
        keys, words = _records(stamp, _Span(span.start, whole_records))
        first = words[np.flatnonzero(np.isin(keys, (_INCREMENT, _MODE)))[:1]]
        if not len(first) or (keys[0] == _MODE and increment is None):
            raise ValueError("the start of an increment is garbled")
        if keys[0] == _INCREMENT:
            time, (procedure, step, _, perturbs) = float(first.floats(4)[0, 0]), first.integers(4)[0].tolist()
            layout = (step, span.stop - span.start)
            increment = _State(span, time, _KINDS.get(procedure, "load"), layout, perturbs == 1)
            states.append(increment)
        elif increment is not None:
            if is_bare:  # an increment that only introduces its modes
                states.pop()
            states.append(_State(span, increment.time, "mode", (increment.layout[0], span.stop - span.start)))
        is_bare = keys[0] == _INCREMENT and len(opening) < 1024 and _REQUEST not in keys
    return states


def _results(stamp: Stamp, mesh: Mesh, is_usual: Integers, states: list[_State]) -> Results:
    contents = _Contents(stamp, mesh, states)
    if not contents.has_directions:
        _require_no_orientation(stamp.path)
    mesh = replace(mesh, thickness=np.where(mesh.idealisations == Idealisation.SHELL, contents.thickness, np.nan))
    fields = tuple(_fields(stamp, mesh, is_usual, states, contents))
    if (_STRESS, AVERAGED) in contents.clashing and all(field.name != "S" for field in fields):
        raise InputError(
            f"{stamp.path} has several averaged stresses at one node, as in shells or where sections meet, and does "
            "not say which element each belongs to. Solve again with *EL FILE, POSITION=NODES."
        )
    checks = []
    if contents.stress_lacks_a_face():
        checks.append(
            Check(
                "element",
                "blocks",
                f"Some shells of {stamp.path.name} lack the stress on a face, so their bending may be understated.",
                "List no section points under *EL FILE, and Abaqus writes both faces.",
            )
        )
    steps = _steps(states, contents)
    return Results("fil", (stamp.path,), mesh, steps, fields, tuple(checks))


def _steps(states: list[_State], contents: _Contents) -> tuple[Step, ...]:
    steps = [contents.step(number, state) for number, state in enumerate(states, 1)]
    perturbing = {state.layout[0] for state in states if state.is_perturbation}
    stored = {state.layout[0] for state in states}
    general = {step.solver_step or 0 for step in steps if step.is_load} - perturbing
    # A step that wrote nothing may have been a preload, but for the one that found the modes of modal dynamics.
    needs_modes = set()
    if all(state.kind != "mode" for state in states):
        needs_modes = {state.layout[0] for state in states if state.is_perturbation and state.kind == "transient"}
    for own in stored:
        before = own - 2 if own in needs_modes and own - 1 not in stored else own - 1
        if before > 0 and before not in stored:
            general.add(before)
    return with_base_states(steps, perturbing, general)


def _fields(stamp: Stamp, mesh: Mesh, is_usual: Integers, states: list[_State], contents: _Contents) -> Iterator[Field]:
    for variable, keys in contents.row_keys.items():
        if variable in contents.clashing:
            continue
        key, position = variable
        sites, rows = sites_of(mesh, is_usual, position, keys)
        if position == CENTROID and sites.location == "gauss_points" and (key, GAUSS_POINTS) in contents.row_keys:
            continue
        layouts = contents.layouts[variable]
        spans = {number: state.span for number, state in enumerate(states, 1) if state.layout in layouts}
        load = partial(_load, stamp, mesh, variable, IdIndex(keys), rows, sites.count, spans)
        yield Field(TENSORS[key], sites, 6, load, COMPONENTS, (*spans,), engineering_shear=True)


def _require_no_orientation(path: Path) -> None:
    """Abaqus/Standard writes local components without a mark, unless it is asked for the directions."""
    deck = path.with_suffix(".inp")
    if deck.is_file():
        with opened(deck) as stream:
            if re.search(rb"(?i)\n\*solid ?section(?:[^\n]|(?<=,)\n|(?<=,\r)\n)*orientation *=", stream.read()):
                raise InputError(
                    f"{deck.name} gives solids an orientation, so the stress in {path.name} is in local axes, and the "
                    "file lacks them. Solve again with *EL FILE, DIRECTIONS=YES."
                )


def _load(
    stamp: Stamp,
    mesh: Mesh,
    variable: tuple[int, int],
    keys: IdIndex,
    rows: Integers,
    count: int,
    spans: dict[int, _Span],
    step: int,
) -> Floats:
    """A row for every site; NaN for those that the step leaves out."""
    with _explained(stamp.path):
        output = Output.of(*_records(stamp, spans[step]), mesh)
        found = keys.find(output.row_keys(*variable))
        if (found < 0).any() or np.count_nonzero(output.keys == _END) > 1:
            raise ValueError(f"the records of step {step} are not those of the increments beside it")
        values = np.full((count, 6), np.nan)
        values[rows[found]] = output.tensors(*variable)
    return values

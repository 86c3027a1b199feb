"""Abaqus results files (.fil), ASCII or binary. The records are those of "Results File" in the Abaqus Output Guide."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.abaqus.binary import MARK, BinaryFile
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
from fepost.readers.abaqus.records import END, INCREMENT, MODE, AsciiFile, Span
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.perturbations import with_base_states
from fepost.readers.results import Field, Results, Step, StepKind
from fepost.readers.unneeded import left_unread

_File = AsciiFile | BinaryFile
_REQUEST = 1911
_STRESS = 11
_KINDS: dict[int, StepKind] = {
    **dict.fromkeys((1, 2, 61), "static"),
    **dict.fromkeys((4, 5, 11, 12, 13, 17, 21, 22, 74, 92), "transient"),
    **dict.fromkeys(range(41, 52), "mode"),  # frequencies, buckling, substructure generation
    **dict.fromkeys((91, *range(93, 98)), "harmonic"),  # response spectrum, steady state, random response
}


@dataclass(frozen=True)
class _State:
    """One increment or mode. States with the same `layout`, a step's number and a size, hold the same records."""

    span: Span
    time: float
    kind: StepKind
    layout: tuple[int, int]
    is_perturbation: bool = False


class _Contents:
    """What the states hold, from one state of each layout. A variable is a record's key and a position."""

    def __init__(self, file: _File, mesh: Mesh, states: list[_State]) -> None:
        self.row_keys: dict[tuple[int, int], Integers] = {}
        self.layouts: dict[tuple[int, int], set[tuple[int, int]]] = {}
        self.clashing: set[tuple[int, int]] = set()  # variables with several averaged values at one node
        self.complex_layouts: set[tuple[int, int]] = set()
        self.thickness = np.full(len(mesh.cell_ids), np.nan)
        self.has_directions = False
        for layout, state in {state.layout: state for state in states}.items():
            self._add(layout, Output.of(*file.records(state.span), mesh))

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
    file = _file(Stamp.of(path))
    with _explained(path):
        head, *spans = file.spans()
        mesh, is_usual = read_mesh(*file.records(head))
        return _results(file, mesh, is_usual, _states(file, spans))


def _file(stamp: Stamp) -> _File:
    path = stamp.path
    with opened(path) as stream:
        head = stream.read(4096)
    if head.lstrip().startswith(b"*I"):
        return AsciiFile(stamp)
    if head.startswith(MARK):
        return BinaryFile(stamp)
    if b"\0" in head:
        raise InputError(
            f"{path} is binary, but not as Abaqus writes it on Linux and Windows. Run `abaqus ascfil job={path.stem}` "
            f"and rename the {path.stem}.fin that it writes to end in .fil, or solve again with *FILE FORMAT, ASCII."
        )
    raise InputError(f"{path} is not an Abaqus results file, which starts with '*I' or is binary. Check the name.")


def _states(file: _File, spans: list[Span]) -> list[_State]:
    states: list[_State] = []
    increment, is_bare = None, False
    for span in spans:
        keys, words, is_all = file.opening(span)
        first = words[np.flatnonzero(np.isin(keys, (INCREMENT, MODE)))[:1]]
        if not len(first) or (keys[0] == MODE and increment is None):
            raise ValueError("the start of an increment is garbled")
        if keys[0] == INCREMENT:
            time, (procedure, step, _, perturbs) = float(first.floats(4)[0, 0]), first.integers(4)[0].tolist()
            layout = (step, span.stop - span.start)
            increment = _State(span, time, _KINDS.get(procedure, "load"), layout, perturbs == 1)
            states.append(increment)
        elif increment is not None:
            if is_bare:  # an increment that only introduces its modes
                states.pop()
            states.append(_State(span, increment.time, "mode", (increment.layout[0], span.stop - span.start)))
        is_bare = keys[0] == INCREMENT and is_all and _REQUEST not in keys
    return states


def _results(file: _File, mesh: Mesh, is_usual: Integers, states: list[_State]) -> Results:
    contents, path = _Contents(file, mesh, states), file.stamp.path
    if not contents.has_directions:
        _require_no_orientation(path)
    mesh = replace(mesh, thickness=np.where(mesh.idealisations == Idealisation.SHELL, contents.thickness, np.nan))
    checks: list[Check] = []
    fields = tuple(_fields(file, mesh, is_usual, states, contents, checks))
    if (_STRESS, AVERAGED) in contents.clashing and all(field.name != "S" for field in fields):
        raise InputError(
            f"{path} has several averaged stresses at one node, as in shells or where sections meet, and does "
            "not say which element each belongs to. Solve again with *EL FILE, POSITION=NODES."
        )
    if contents.stress_lacks_a_face():
        checks.append(
            Check(
                "element",
                "blocks",
                f"Some shells of {path.name} lack the stress on a face, so their bending may be understated.",
                "List no section points under *EL FILE, and Abaqus writes both faces.",
            )
        )
    steps = _steps(states, contents)
    return Results("fil", (path,), mesh, steps, fields, tuple(checks))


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


def _fields(
    file: _File, mesh: Mesh, is_usual: Integers, states: list[_State], contents: _Contents, checks: list[Check]
) -> Iterator[Field]:
    for variable, keys in contents.row_keys.items():
        if variable in contents.clashing:
            continue
        key, position = variable
        try:
            sites, rows = sites_of(mesh, is_usual, position, keys)
        except ValueError as error:
            checks.append(left_unread(TENSORS[key], error))
            continue
        if position == CENTROID and sites.location == "gauss_points" and (key, GAUSS_POINTS) in contents.row_keys:
            continue
        layouts = contents.layouts[variable]
        spans = {number: state.span for number, state in enumerate(states, 1) if state.layout in layouts}
        load = partial(_load, file, mesh, variable, IdIndex(keys), rows, sites.count, spans)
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
    file: _File,
    mesh: Mesh,
    variable: tuple[int, int],
    keys: IdIndex,
    rows: Integers,
    count: int,
    spans: dict[int, Span],
    step: int,
) -> Floats:
    """A row for every site; NaN for those that the step leaves out."""
    with _explained(file.stamp.path):
        output = Output.of(*file.records(spans[step]), mesh)
        found = keys.find(output.row_keys(*variable))
        if (found < 0).any() or np.count_nonzero(output.keys == END) > 1:
            raise ValueError(f"the records of step {step} are not those of the increments beside it")
        values = np.full((count, 6), np.nan)
        values[rows[found]] = output.tensors(*variable)
    return values

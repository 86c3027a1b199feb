"""Binary OUTPUT2 (.op2) results of MSC Nastran, Simcenter (NX) Nastran and OptiStruct."""

import mmap
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.nastran.bulk import Bulk, ConflictError, build_mesh
from fepost.readers.nastran.deck import deck_beside, read_deck
from fepost.readers.nastran.fields import Instant, TensorReader
from fepost.readers.nastran.frames import Frames
from fepost.readers.nastran.geometry import read_bulk
from fepost.readers.nastran.layouts import LAMINATES, LINES
from fepost.readers.nastran.pieces import Contents, sort_pieces
from fepost.readers.nastran.records import Bytes, scan, word_type
from fepost.readers.results import Results, Step, step_numbers

_ASK_FOR_MESH = "Solve again with PARAM,POST,-1 and PARAM,OGEOM,YES (in OptiStruct: OUTPUT,OP2,MODEL)"


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    try:
        with (
            opened(path) as stream,
            mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data,
            np.errstate(all="ignore"),
        ):
            return _read(path, stamp, data)
    except InputError:
        raise
    except ValueError as error:
        raise damaged(path, str(error)) from None
    except ConflictError as error:
        raise InputError(
            f"{path} has two definitions of {error}, as superelements with their own numbers and shape optimisations "
            "do. Solve the final model as one structure, with each number used once."
        ) from None


def _read(path: Path, stamp: Stamp, data: Bytes) -> Results:
    if (word := word_type(data)) is None:
        raise InputError(f"{path} is not a binary OUTPUT2 file. Write it with PARAM,POST,-1, and not as FORMATTED.")
    tables, has_end = scan(data, word)
    checks = []
    if not has_end:
        checks.append(
            Check(
                "cycle",
                "blocks",
                f"{path.name} has no end mark, so later results may be missing.",
                "Check that the solver finished.",
            )
        )
    bulk, decks = read_bulk(data, tables), list[Path]()
    if bulk.grids and bulk.elements:
        mesh, frames = build_mesh(bulk, checks)
    else:
        bulk, decks, mesh, frames = _from_deck(path, checks)

    contents = sort_pieces(data, tables)
    instants = _instants(contents)
    checks += _remarks(path, contents)
    fields = []
    for quantity in ("stress", "strain"):
        if having := [each for each in instants if any(piece.quantity == quantity for piece in each.pieces)]:
            reader = TensorReader(stamp, data, mesh, frames, quantity, having)
            fields.append(reader.field())
            if quantity == "stress":
                mesh = replace(mesh, thickness=_thickness(mesh, bulk, reader.fibre_span, checks))
                if reader.corners_vary is False:
                    checks.append(
                        Check(
                            "mesh",
                            "caution",
                            f"In {path.name} the corners of every solid repeat the stress at its centre. Unless the "
                            "stress is uniform, surface peaks are missed.",
                            "Ask for STRESS(CORNER) = ALL.",
                        )
                    )
    steps = tuple(instant.step for instant in instants)
    results = Results("op2", (path, *decks), mesh, steps, tuple(fields), tuple(checks))
    if contents.unread and not any(field.name == "stress" for field in fields):
        results = replace(results, why_no_stress=_only_unread(path, contents.unread))
    return replace(results, stored_states=len(instants) + sum(instant.is_pair for instant in instants))


def _from_deck(path: Path, checks: list[Check]) -> tuple[Bulk, list[Path], Mesh, Frames]:
    lack = f"{path} holds no mesh of solids, shells or beams"
    if (deck := deck_beside(path)) is None:
        raise InputError(f"{lack}. {_ASK_FOR_MESH}, or put the deck beside it as {path.stem}.bdf.")
    try:
        bulk, paths = read_deck(deck)
        if not bulk.grids or not bulk.elements:
            raise ValueError("it has none either")
        mesh, frames = build_mesh(bulk, checks)
    except (ValueError, OverflowError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"{lack}, and {deck.name} cannot stand in: {cause}. {_ASK_FOR_MESH}.") from None
    checks.append(
        Check(
            "mesh",
            "note",
            f"{path.name} holds no mesh, so that of {deck.name} is used.",
            "It must be the deck that was solved.",
        )
    )
    return bulk, paths, mesh, frames


def _instants(contents: Contents) -> list[Instant]:
    parts = [
        (state, is_imaginary)
        for state in contents.states
        for is_imaginary in ((False, True) if state.is_complex and state.kind == "mode" else (False,))
    ]
    are_pairs = [state.is_complex and state.kind == "harmonic" for state, _ in parts]
    instants = []
    for (state, is_imaginary), is_pair, number in zip(parts, are_pairs, step_numbers(are_pairs), strict=True):
        step = Step(number, state.time, state.kind, None if state.repeat else state.subcase)
        instants.append(Instant(step, contents.states[state], is_imaginary, is_pair))
    return instants


def _only_unread(path: Path, types: set[int]) -> str:
    kinds = {
        "laminates": types & LAMINATES,
        "beams, rods or connectors": types & LINES,
        "elements that are not read, or as a random response": types - LAMINATES - LINES,
    }
    listed = " and ".join(
        f"{kind} (element type {', '.join(map(str, sorted(own)))})" for kind, own in kinds.items() if own
    )
    return (
        f"{path.name} has stress only for {listed}. fepost assesses solids and plain shells of metal. "
        "Model the critical region with those, and write their stress."
    )


def _remarks(path: Path, contents: Contents) -> list[Check]:
    remarks = []
    if unread := contents.unread - LINES:
        remarks.append(
            Check(
                "unassessed",
                "note" if unread <= LAMINATES else "blocks",  # the mesh may not even have the others
                f"{path.name} has stress that is not read, for Nastran's element types "
                f"{', '.join(map(str, sorted(unread)))}. Laminates, shear panels, plane, axisymmetric and "
                "hyperelastic elements are not assessed.",
                "Model the critical region with solids or plain shells.",
            )
        )
    if repeated := [state.subcase for state in contents.states if state.repeat]:
        remarks.append(
            Check(
                "cycle",
                "caution",
                f"{path.name} has the same results of subcase {repeated[0]} more than once, as the design cycles of "
                "an optimisation do. Each is a step of its own.",
                "Choose those of one design with --steps.",
            )
        )
    return remarks


def _thickness(mesh: Mesh, bulk: Bulk, fibre_span: Floats, checks: list[Check]) -> Floats:
    """The distance between the two fibres, unless the property moves them off the faces."""
    thickness = np.where(np.isfinite(fibre_span) & (fibre_span > 0), fibre_span, np.nan)
    for number, (nominal, low, high) in bulk.fibres.items():
        cells = mesh.cell_sets.get(f"property_{number}")
        if cells is None or not nominal > 0 or np.isclose(abs(high - low), nominal, rtol=1e-3, atol=0):
            continue
        cells = cells[np.isclose(fibre_span[cells], abs(high - low), rtol=1e-3, atol=0)]
        if cells.size:
            thickness[cells] = nominal
            checks.append(
                Check(
                    "element",
                    "blocks",
                    f"PSHELL {number} is {nominal:g} thick, but its stress is written at Z1 = {low:g} and Z2 = "
                    f"{high:g}. Those fibres are taken as its faces.",
                    "Leave Z1 and Z2 blank to get the stress at the true faces.",
                    at_worst=max(nominal / abs(high - low), 1.0),
                )
            )
    return thickness

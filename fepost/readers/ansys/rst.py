"""Reads an Ansys .rst file: stress and elastic strain at each element's corners, unaveraged and in global axes."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.readers.ansys.child import Child
from fepost.readers.ansys.elements import SHELLS, Elements, Group, build_elements
from fepost.readers.assemble import stacked_sites
from fepost.readers.files import damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.local_axes import to_global
from fepost.readers.results import Field, Results, Step, StepKind
from fepost.tensors.arrays import COMPONENTS

# By the header's analysis type: 1 is buckling, 5 and 6 are by mode superposition, and 8 is a spectrum.
_KINDS: dict[int, StepKind] = {
    0: "static",
    1: "mode",
    2: "mode",
    3: "harmonic",
    4: "transient",
    5: "transient",
    6: "harmonic",
    8: "mode",
}
_END_OF_FILE = 114  # the word of the result header that holds the file's length in words


def read(path: Path) -> Results:
    _check_start(path)
    child = Child(path)
    try:
        return _read(path, child)
    except BaseException:
        child.close()
        raise


def _check_start(path: Path) -> None:
    with opened(path) as stream:
        start = stream.read(4 * _END_OF_FILE + 4)
    if b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(
            f"{path} is text, such as reStructuredText, and not an Ansys result. Give the solver's binary file.rst."
        )
    words = np.frombuffer(start, "<i4", len(start) // 4)
    if words.size > 2 and (words[0], words[2]) != (100, 12):
        raise InputError(
            f"{path} does not start as an Ansys result does. Give the file.rst that Mechanical APDL wrote."
        )
    if words.size <= _END_OF_FILE or 4 * int(words[_END_OF_FILE]) > path.stat().st_size:
        raise damaged(path, "it is shorter than its header says")


def _read(path: Path, child: Child) -> Results:
    model = child.ask("model")
    header = model["header"]
    checks = _check_solution(path, header, model["sets"])
    steps = _steps(path, header)
    elements = build_elements(path, model)
    mesh = elements.mesh
    rows = IdIndex(header["eeqv"].astype(np.int64)).find(mesh.cell_ids)  # where a set keeps each cell's results

    wanted = rows >= 0
    copies = max(1, int(header["nSector"]))
    if copies > 1:
        duplicates = mesh.cell_ids > (header["csEls"] or np.inf)  # the solver's own copy of the sector
        wanted &= ~duplicates
        mesh = replace(mesh, auxiliary=duplicates | elements.auxiliary())
        checks.append(
            Check(
                "mesh",
                "note",
                f"{path.name} is one of {copies} cyclic sectors. All are counted.",
                "Give no --symmetry for them.",
            )
        )
    corners, layered = np.zeros(len(rows), dtype=np.int64), np.zeros(len(rows), dtype=bool)
    for group in elements.groups:
        if group.number not in SHELLS:
            corners[group.cells], layered[group.cells] = len(group.natural), group.is_layered
    cells = np.flatnonzero(wanted & (corners > 0))
    survey = child.ask("survey", rows[cells], corners[cells])
    layered[cells] |= survey["layered"]
    checks += _left_out(path, elements, layered, is_all=bool(layered[cells].all()))
    if (unknown := cells[survey["without_angles"] & elements.has_frame[cells] & ~layered[cells]]).size:
        raise InputError(
            f"The stress of element {mesh.cell_ids[unknown[0]]} of {path} is in its own axes (ESYS), and the file "
            "lacks their Euler angles. Solve again with the command OUTRES,EANGL,ALL."
        )

    fields = []
    for name, (has, sets) in survey["tensors"].items():
        present = np.zeros(len(rows), dtype=bool)
        present[cells[has]] = True
        if groups := _within(elements.groups, present & ~layered):
            sites = stacked_sites("element_nodes", [(each.cell_type, each.cells, each.natural) for each in groups])
            load = partial(_load, child, name, [(rows[each.cells], len(each.natural)) for each in groups])
            numbers = frozenset(index + 1 for index in sets)
            fields.append(Field(name, sites, 6, load, COMPONENTS, numbers, True if name == "EEL" else None))
    return Results("rst", (path,), mesh, steps, tuple(fields), tuple(checks), copies)


def _within(groups: list[Group], wanted: Mask) -> list[Group]:
    kept = [(group, wanted[group.cells]) for group in groups]
    return [replace(group, cells=group.cells[rows], nodes=group.nodes[rows]) for group, rows in kept if rows.any()]


def _check_solution(path: Path, header: dict[str, Any], sets: list[dict[str, Any]]) -> list[Check]:
    """Refuses a file that is not the whole solution on one mesh, and returns what else the user should know."""
    checks = []
    if header["Glbnnod"] > header["nnod"]:
        share = f"holds {header['nnod']:,} of the {header['Glbnnod']:,} nodes of a distributed solution"
        if path.stem[-1:].isdigit() or header["ptrGNOD"]:
            raise InputError(f"{path} {share}. Give the combined file; the command COMBINE,RST writes it.")
        checks.append(Check("unassessed", "blocks", f"{path.name} {share}.", "Check that it has the whole part."))
    if len({(int(each["geomID"]), int(each["nelm"])) for each in sets}) > 1:
        raise InputError(f"The mesh of {path} changes between its sets. Solve again on one mesh, without remeshing.")
    if any(each["ptrESL"] and each["rxtrap"] == 0 for each in sets):
        checks.append(
            Check(
                "mesh",
                "caution",
                f"The corner values of {path.name} are copies from the Gauss points (ERESX,NO), so they miss the peak "
                "at the surface.",
                "Solve again with ERESX,YES.",
            )
        )
    if header["nlgeom"]:
        checks.append(
            Check(
                "axes",
                "caution",
                f"{path.name} is a large-deflection solution. If the part turns far within the cycle, that turning is "
                "counted as a change of stress.",
                "Assess a part that turns in axes that turn with it.",
            )
        )
    return checks


def _steps(path: Path, header: dict[str, Any]) -> tuple[Step, ...]:
    kind = _KINDS.get(int(header["kan"]))
    if kind is None:
        raise InputError(
            f"{path} is of analysis type {header['kan']}, whose sets may not be states of the part. "
            "Give the result of a static or transient analysis."
        )
    if header["cpxrst"] and kind != "mode":
        kind = "harmonic"
    if header["nSector"] > 1 and kind in ("static", "transient") and np.any(header.get("hindex", 0)):
        raise InputError(
            f"{path} is a cyclic sector under a load that differs between sectors: its sets are harmonic indices, "
            "not states of the part. Solve the whole part."
        )
    times = np.asarray(header["time_values"], dtype=float)
    if len(times) != len(header["rpointers"]) or not np.isfinite(times).all():
        raise damaged(path, "its sets lack their times")
    load_steps = np.asarray(header["ls_table"])[:, 0].tolist()
    if len(load_steps) != len(times):
        raise damaged(path, "its sets lack their load steps")
    return tuple(Step(index + 1, time, kind, load_steps[index]) for index, time in enumerate(times.tolist()))


def _left_out(path: Path, elements: Elements, layered: Mask, is_all: bool) -> list[Check]:
    """Names the elements that may carry load and whose stress is not read."""
    shells = np.isin(elements.numbers, list(SHELLS))
    kinds = {"shells": shells, "layered solids": layered, "other elements": elements.others() & ~shells}
    listed = "; ".join(
        f"{cells.sum():,} {kind} of type {', '.join(map(str, np.unique(elements.numbers[cells])))}"
        for kind, cells in kinds.items()
        if cells.any()
    )
    reads = "Of Ansys's elements, fepost reads the stress of structural solids and plane elements without layers"
    if is_all:
        raise InputError(
            f"{path} has no element whose stress is read ({listed or 'it has no structural ones'}). {reads}. "
            "Model the critical region with solids."
        )
    return (
        [
            Check(
                "unassessed",
                "note",
                f"{reads}. These are set aside: {listed}.",
                "Model the critical region with solids.",
            )
        ]
        if listed
        else []
    )


def _load(child: Child, name: str, groups: list[tuple[Integers, int]], step: int) -> Floats:
    parts = []
    for rows, corners in groups:
        values, turned, angles = child.ask("tensors", step - 1, name, rows, corners)
        if turned.size:
            values[turned] = _from_element_axes(values[turned], angles, engineering_shear=name == "EEL")
        parts.append(values.reshape(-1, 6))
    return np.vstack(parts)


def _from_element_axes(tensors: Floats, angles: Floats, engineering_shear: bool) -> Floats:
    """Element axes are the global ones turned about z, then the new x, then the new y, in degrees."""
    from scipy.spatial.transform import Rotation

    known = np.isfinite(angles).all(axis=-1, keepdims=True)
    rotation = Rotation.from_euler("ZXY", np.where(known, angles, 0).reshape(-1, 3), degrees=True).as_matrix()
    turned = to_global(tensors.reshape(-1, 6), rotation.swapaxes(1, 2), engineering_shear)
    return np.where(known, turned.reshape(tensors.shape), np.nan)

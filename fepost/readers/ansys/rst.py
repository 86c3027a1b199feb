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
from fepost.readers.ansys.elements import BEAMS, READ_SHELLS, SECTION_SHELLS, SHELLS, Elements, Group, build_elements
from fepost.readers.ansys.pieces import Solution
from fepost.readers.ansys.sets import Sets, sort_sets
from fepost.readers.assemble import on_both_faces, stacked_sites
from fepost.readers.files import damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.local_axes import to_global
from fepost.readers.results import Field, Results
from fepost.tensors.arrays import COMPONENTS

_ASK_FOR_ANGLES = "Solve again with the command OUTRES,EANGL,ALL."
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
    solution = Solution(path, child)
    model = solution.model
    header = model["header"]
    checks = _check_solution(path, header, model["sets"])
    sets = sort_sets(path, header, model["sets"])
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
        corners[group.cells], layered[group.cells] = len(group.natural), group.is_layered
    shells = np.isin(elements.numbers, list(READ_SHELLS))
    if shells.any():
        thickness, layers = _shell_layup(elements, shells, solution)
        mesh, layered = replace(mesh, thickness=thickness), layered | (layers > 1)
    cells = np.flatnonzero(wanted & (corners > 0) & ~elements.others())
    survey = solution.survey(rows[cells], corners[cells], shells[cells])
    layered[cells] |= survey["layered"]
    without_angles = np.zeros(len(rows), dtype=bool)
    without_angles[cells] = survey["without_angles"] & ~layered[cells]
    unread = layered | (without_angles & shells)
    checks += _left_out(path, elements, layered, without_angles & shells, is_all=bool(unread[cells].all()))
    if (unknown := np.flatnonzero(without_angles & elements.has_frame & ~shells)).size:
        raise InputError(
            f"The stress of element {mesh.cell_ids[unknown[0]]} of {path} is in its own axes (ESYS), and the file "
            f"lacks their Euler angles. {_ASK_FOR_ANGLES}"
        )

    fields = []
    for name, (has, held) in survey["tensors"].items():
        present = np.zeros(len(rows), dtype=bool)
        present[cells[has]] = True
        if groups := _within(elements.groups, present & ~unread):
            fields.append(_field(solution, name, groups, rows, sets, held))
    paths = tuple(dict.fromkeys([path, *solution.paths]))
    results = Results("rst", paths, mesh, sets.steps, tuple(fields), tuple(checks), copies)
    return replace(results, stored_states=len(model["sets"]))


def _shell_layup(elements: Elements, shells: Mask, solution: Solution) -> tuple[Floats, Integers]:
    """Each cell's thickness, or NaN, and its count of layers. A section overrules real constants."""
    sections, constants = solution.shell_properties()
    cells = np.flatnonzero(shells)
    takes_section = np.isin(elements.numbers[cells], list(SECTION_SHELLS))
    keys = np.column_stack([np.where(takes_section, elements.sections[cells], 0), elements.constants[cells]])
    distinct, of_cell = np.unique(keys, axis=0, return_inverse=True)
    layups = [sections.get(section) or (constants.get(constant, np.nan), 1) for section, constant in distinct.tolist()]
    thickness, layers = np.full(len(shells), np.nan), np.ones(len(shells), dtype=np.int64)
    thickness[cells], layers[cells] = np.array(layups)[of_cell.ravel()].T
    return np.where(thickness > 0, thickness, np.nan), layers


def _field(solution: Solution, name: str, groups: list[Group], rows: Integers, sets: Sets, held: set[int]) -> Field:
    """`held` are the sets that have it."""
    places = [on_both_faces(each.natural) if each.number in SHELLS else each.natural for each in groups]
    sites = stacked_sites(
        "element_nodes", [(each.cell_type, each.cells, natural) for each, natural in zip(groups, places, strict=True)]
    )
    parts = [(rows[each.cells], len(each.natural), each.number in SHELLS) for each in groups]
    load = partial(_load, solution, name, parts)
    numbers = frozenset(number for number, index in sets.real.items() if index in held)
    field = Field(name, sites, 6, partial(load, sets.real), COMPONENTS, numbers, True if name == "EEL" else None)
    return replace(field, load_imaginary=partial(load, sets.imaginary)) if sets.imaginary else field


def _within(groups: list[Group], wanted: Mask) -> list[Group]:
    kept = [(group, wanted[group.cells]) for group in groups]
    return [replace(group, cells=group.cells[rows], nodes=group.nodes[rows]) for group, rows in kept if rows.any()]


def _check_solution(path: Path, header: dict[str, Any], sets: list[dict[str, Any]]) -> list[Check]:
    """Refuses a file that is not the whole solution on one mesh, and returns what else the user should know."""
    checks = []
    if header["Glbnnod"] > header["nnod"]:
        share = f"holds {header['nnod']:,} of the {header['Glbnnod']:,} nodes of a distributed solution"
        if header["ptrGNOD"]:
            raise InputError(
                f"{path} {share}. Keep the names of its pieces, such as file0.rst and file1.rst, or give the combined "
                "file; the command COMBINE,RST writes it."
            )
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


def _left_out(path: Path, elements: Elements, layered: Mask, without_angles: Mask, is_all: bool) -> list[Check]:
    """Names the elements that may carry load and whose stress is not read."""
    shells, beams = (np.isin(elements.numbers, list(numbers)) for numbers in (SHELLS, BEAMS))
    kinds = {
        "laminated shells": layered & shells,
        "shells without Euler angles": without_angles,
        "layered solids": layered & ~shells,
        "beams": beams,
        "other elements": elements.others() & ~beams & ~layered,
    }
    listed = "; ".join(
        f"{cells.sum():,} {kind} of type {', '.join(map(str, np.unique(elements.numbers[cells])))}"
        for kind, cells in kinds.items()
        if cells.any()
    )
    reads = "Of Ansys's elements, fepost reads the stress of solids, plane elements and shells without layers"
    remedy = _ASK_FOR_ANGLES if without_angles.any() else "Model the critical region with solids or plain shells."
    if is_all:
        raise InputError(
            f"{path} has no element whose stress is read ({listed or 'it has no structural ones'}). {reads}. {remedy}"
        )
    return [Check("unassessed", "note", f"{reads}. These are set aside: {listed}.", remedy)] if listed else []


def _load(
    solution: Solution, name: str, groups: list[tuple[Integers, int, bool]], sets: dict[int, int], step: int
) -> Floats:
    if step not in sets:
        raise damaged(solution.paths[0], f"step {step} lacks its imaginary set")
    parts = []
    for rows, corners, is_shell in groups:
        part = np.full((len(rows), 2 * corners if is_shell else corners, 6), np.nan)
        for own, values, turned, angles in solution.tensors(sets[step], name, rows, corners, is_shell):
            if turned.size:
                values[turned] = _from_element_axes(values[turned], angles, engineering_shear=name == "EEL")
            part[own] = values
        parts.append(part.reshape(-1, 6))
    return np.vstack(parts)


def _from_element_axes(tensors: Floats, angles: Floats, engineering_shear: bool) -> Floats:
    """Element axes are the global ones turned about z, the new x, the new y and, for a layer, the new z, in degrees."""
    from scipy.spatial.transform import Rotation

    known = np.isfinite(angles).all(axis=-1, keepdims=True)
    angles = np.where(known, angles, 0).reshape(-1, 4)
    rotation = Rotation.from_euler("ZXY", angles[:, :3], degrees=True)
    if angles[:, 3].any():
        rotation = rotation * Rotation.from_euler("Z", angles[:, 3:], degrees=True)
    turned = to_global(tensors.reshape(-1, 6), rotation.as_matrix().swapaxes(1, 2), engineering_shear)
    return np.where(known, turned.reshape(tensors.shape), np.nan)

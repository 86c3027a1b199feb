"""Reads LS-DYNA's d3plot: the stress at integration points, in global axes, and the displacements."""

import glob
import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.sites import sites_at_nodes
from fepost.readers.assemble import assemble_mesh, stacked_sites
from fepost.readers.dyna.elements import Group, beams, element_groups
from fepost.readers.dyna.family import Family
from fepost.readers.files import damaged
from fepost.readers.hdf5 import text_of
from fepost.readers.results import Field, Kinematics, Results, Step
from fepost.tensors.arrays import COMPONENTS


def read(path: Path) -> Results:
    family = Family(path)
    steps = tuple(Step(number, time, "transient") for number, time in enumerate(family.times, 1))
    first, last = (family.state(1), family.state(len(steps))) if steps else ({}, {})
    try:
        groups = list(element_groups(family, first, last))
        blocks = [*(group.block for group in groups), beams(family)]
        mesh = assemble_mesh(family.arrays["node_coordinates"], family.arrays["node_ids"], blocks)
    except LookupError as error:
        raise damaged(path, f"its mesh is incomplete ({error})") from None
    mesh = replace(mesh, cell_sets=_parts(family, mesh))

    cells = np.split(np.arange(len(mesh.cell_types)), np.cumsum([len(group.members) for group in groups], dtype=int))
    stressed = {group: own for group, own in zip(groups, cells, strict=False) if np.any(group.places)}
    fields = []
    if stressed:
        layout = [(group.block.cell_type, own, group.places) for group, own in stressed.items()]
        sites = stacked_sites("gauss_points", layout)
        fields.append(Field("stress", sites, 6, partial(_stress, family, list(stressed)), COMPONENTS))
    if "node_displacement" in last:
        fields.append(Field("displacement", sites_at_nodes(mesh), 3, partial(_displacement, family, mesh)))
    checks = (*_check_deleted(family, list(stressed)), *_check_layers(list(stressed)), *_check_unread(family))
    return Results("d3plot", (*family.paths,), mesh, steps, (*fields,), checks, kinematics=Kinematics(True))


def _stress(family: Family, groups: Sequence[Group], step: int) -> Floats:
    state = family.state(step)
    return np.concatenate([group.stress(state).reshape(-1, 6) for group in groups])


def _displacement(family: Family, mesh: Mesh, step: int) -> Floats:
    """What the library calls displacements are the current coordinates."""
    return family.state(step)["node_displacement"] - mesh.points


def _parts(family: Family, mesh: Mesh) -> dict[str, Integers]:
    """A part with no title, or with one that is taken, goes by its id."""
    titles = dict(zip(family.arrays.get("part_titles_ids", ()), family.arrays.get("part_titles", ()), strict=False))
    sets: dict[str, Integers] = {}
    for part in () if mesh.material_ids is None else np.unique(mesh.material_ids).tolist():
        title = text_of(titles.get(part, b""))
        sets[title if title and title not in sets else f"part_{part}"] = np.flatnonzero(mesh.material_ids == part)
    return sets


def _check_deleted(family: Family, groups: Sequence[Group]) -> list[Check]:
    def deleted_by(step: int) -> list[int]:
        state = family.state(step)
        return [number for group in groups for number in group.block.ids[group.deleted(state)].tolist()]

    if not groups or not (deleted := deleted_by(len(family.times))):
        return []
    start = bisect_left(range(1, len(family.times) + 1), True, key=lambda step: bool(deleted_by(step))) + 1
    text = (
        f"LS-DYNA deleted {len(deleted):,} elements from step {start} on, such as element {deleted_by(start)[0]}, so "
        "the part may have broken. Their stress counts as zero once they are gone."
    )
    return [Check("static", "blocks", text, "Check why they failed. If that was meant, give --accept static.")]


def _check_layers(groups: Sequence[Group]) -> list[Check]:
    shells = [group for group in groups if group.block.idealisation == Idealisation.SHELL or group.kind == "tshell"]
    if not shells:
        return []
    text = (
        "LS-DYNA writes a shell's stress at its integration points, which by default lie inside the faces. Bending "
        "on the faces is then 1.73 times higher with two points, 1.29 with three and 1.10 with five."
    )
    remedy = (
        "Solve with Lobatto's rule (INTGRD=1 on *CONTROL_SHELL, NIP of 3 or more) and with MAXINT of 3 or NIP, "
        "and then give --accept element."
    )
    # Fewer than three layers may not reach both sides of the shell.
    layers = min(np.size(group.places) // 3 if np.ndim(group.places) else int(group.places) for group in shells)
    return [Check("element", "blocks", text, remedy, at_worst=math.sqrt(3) if layers >= 3 else math.inf)]


def _check_unread(family: Family) -> list[Check]:
    checks, path = [], family.path
    if sequels := sorted(path.parent.glob(glob.escape(path.name) + "[a-z][a-z]")):
        text = f"The solution goes on in {sequels[0].name}, on another mesh. Only {path.name} is read."
        checks.append(Check("cycle", "blocks", text, "Solve the cycle on one mesh, without adaptivity."))
    if family.header.n_sph_nodes:
        text = f"{family.header.n_sph_nodes:,} SPH particles are not assessed."
        checks.append(Check("unassessed", "note", text, "Model with solids what could crack."))
    return checks

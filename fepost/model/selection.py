"""Finds the cells that a job chooses by set, material id or box."""

from collections.abc import Sequence

import numpy as np

from fepost._core.arrays import Mask
from fepost._core.errors import InputError, suggest
from fepost.materials import Material
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Mesh
from fepost.model.settings import Region, Selection


def select(mesh: Mesh, selection: Selection, millimetres: float, where: str) -> Mask:
    """The cells that meet every condition of a selection. Choosing none is taken for a mistake."""
    chosen = np.ones(len(mesh.cell_types), dtype=bool)
    if selection.set:
        chosen &= _in_sets(mesh, selection.set, where)
    if selection.material_id:
        present = [] if mesh.material_ids is None else np.unique(mesh.material_ids).tolist()
        if mesh.material_ids is None or not set(selection.material_id) <= set(present):
            has = (
                f"The file has {', '.join(map(str, present))}." if present else "The file has none: use a set or a box."
            )
            raise InputError(f"{where} names the material ids {list(selection.material_id)}. {has}")
        chosen &= np.isin(mesh.material_ids, selection.material_id)
    if selection.box:
        inside = np.zeros_like(chosen)
        low, high = np.sort(selection.box, axis=0)
        for cell_type, cells in mesh.by_type():
            if cell_type in SHAPES:
                corners = mesh.nodes_of(cells)[:, : len(SHAPES[cell_type].family.corners)]
                centres = mesh.points[corners].mean(axis=1) * millimetres
                inside[cells] = ((low <= centres) & (centres <= high)).all(axis=1)
        chosen &= inside
    if not chosen.any():
        low, high = ([float(f"{x * millimetres:.6g}") for x in end(mesh.points, axis=0)] for end in (np.min, np.max))
        raise InputError(
            f"{where} holds no cell. A cell must meet all its conditions, and a box must hold the cell's centre; "
            f"the model runs from {low} to {high} mm."
        )
    return chosen


def _in_sets(mesh: Mesh, names: Sequence[str], where: str) -> Mask:
    inside = np.zeros(len(mesh.cell_types), dtype=bool)
    for name in names:
        matches = (
            [name] if name in mesh.cell_sets else [each for each in mesh.cell_sets if each.lower() == name.lower()]
        )
        if not matches:
            remedy = suggest(name, mesh.cell_sets) if mesh.cell_sets else "It has no sets: use material_id or box."
            raise InputError(f"{where} names the set '{name}', which the file lacks. {remedy}")
        for match in matches:
            inside[mesh.cell_sets[match]] = True
    return inside


def cells_by_material(
    mesh: Mesh, assessed: Mask, material: Material | None, regions: Sequence[Region], millimetres: float
) -> list[tuple[Material, Mask]]:
    """Each distinct material with its assessed cells. Where regions overlap, the later one holds."""
    materials = [] if material is None else [material]
    owners = np.full(len(assessed), -1 if material is None else 0)
    for number, region in enumerate(regions, 1):
        if region.material not in materials:
            materials.append(region.material)
        owners[select(mesh, region, millimetres, f"[[region]] {number}")] = materials.index(region.material)
    if (orphans := np.flatnonzero(assessed & (owners < 0))).size:
        raise InputError(
            f"{len(orphans)} cells, such as cell {mesh.cell_ids[orphans[0]]}, are in no [[region]] and so have no "
            "material. Give one for the rest with -m, or leave them out with [[exclude]]."
        )
    found = [(each, assessed & (owners == index)) for index, each in enumerate(materials)]
    return [(each, cells) for each, cells in found if cells.any()]

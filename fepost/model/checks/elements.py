"""Whether the elements can show the bending of a wall. Those that cannot show no hot spot, so all are looked at."""

import re

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.thin_walls import in_thin_walls
from fepost.model.displacements import displacement_fields, displacements_at
from fepost.model.model import Model

# What CalculiX expands into one layer of solids: a shell or beam, which bends, or a plane or membrane, which does not.
_EXPANDED = r"S\d|B\d"
_SLICES = r"CPS|CPE|CAX|M3D"
_BETTER = {
    "S4R": "S8R or S4",
    "B[23]1R": "B32R",
    "C3D8R": "C3D20R or C3D8I",
    "C3D4": "C3D10",
    "(CPS|CPE|CAX)[34]": "the eight-node CPS8R, CPE8R or CAX8R",
    "SOLID": "SOLID186 or SOLID187",
    "PLANE": "PLANE183",
    "CTETRA": "CTETRA with mid-side grids",
}
# For each direction of a hexahedron, the corners of one face in turn, and those across from them.
_OPPOSITE_FACES = np.array([[[0, 1, 2, 3], [4, 5, 6, 7]], [[0, 1, 5, 4], [3, 2, 6, 7]], [[0, 3, 7, 4], [1, 2, 6, 5]]])
_LEAST_BENDING = 0.2  # of the step's largest stress; far above the rounding of the displacements
_UNIFORM = 0.01  # of the stretch of the shortest edge
_STEEL_MODULUS = 2e5  # MPa, where the material gives none


def check_elements(model: Model) -> list[Check]:
    return _check_one_point(model) or _check_hidden_bending(model)


def _check_one_point(model: Model) -> list[Check]:
    mesh = model.mesh
    one_point = np.zeros_like(model.assessed) if mesh.one_point is None else mesh.one_point & model.assessed
    one_value = np.zeros_like(one_point)
    for block in model.element_blocks:
        one_value[block.cells] = block.sites.shape[1] == 1
    # A shell's own section points give its two faces, and one that lacks a face is noticed with the flat cells.
    cells = (one_point | one_value) & (model.idealisations != Idealisation.SHELL)
    if not cells.any():
        return []
    is_solid = mesh.dimensions == 3
    body = is_solid | (model.assessed & (model.idealisations != Idealisation.SHELL))
    if not is_solid.any():
        body = mesh.dimensions == 2
    slices = _named(mesh, _SLICES)
    thin = in_thin_walls(mesh, cells, body, slices)
    thin |= cells & is_solid & _named(mesh, _EXPANDED)
    if not thin.any() or _is_uniform_plane(model, thin):
        return []
    names = mesh.element_names_of(np.flatnonzero(thin & one_point))
    what = f"one-point elements ({', '.join(names)})" if names else "cells with one value of stress each"
    text = (
        f"{thin.sum():,} {what}, such as cell {mesh.cell_ids[thin.argmax()]}, lie one or two deep through a wall, "
        "so its bending is lost, wholly or in part."
    )
    better = "; ".join(each for pattern, each in _BETTER.items() if any(re.match(pattern, name) for name in names))
    remedy = f"Solve with {better or 'quadratic elements'}, or put four or more cells through the wall."
    if (thin & ~one_point).any():
        remedy += " Write the stress at nodes or element nodes."
    # Two layers, or the tetrahedra of one, show a part of the bending, and so a hot spot.
    layered = thin & ~np.isin(mesh.cell_types, (CellType.TETRA, CellType.TETRA10))
    is_blind = _named(mesh, _EXPANDED)[layered].any() or in_thin_walls(mesh, layered, body, slices, most_layers=1).any()
    return [Check("element", "blocks", text, remedy, hides_bending=bool(is_blind))]


def _is_uniform_plane(model: Model, cells: Mask) -> bool:
    """Whether these are plane cells whose displacements are linear in position at every step, so that nothing bends.

    The stress cannot tell: the middle of a wall has the same with bending as without.
    """
    mesh, parts = model.mesh, displacement_fields(model.results)
    is_plane = (mesh.dimensions == 2) | _named(mesh, "CPS|CPE")
    is_plane &= model.idealisations != Idealisation.AXISYMMETRIC
    steps = {*model.cycle.steps, *model.cycle.constant, *model.cycle.bases.values()}
    if not (parts and is_plane[cells].all() and all(each.steps is None or steps <= {*each.steps} for each in parts)):
        return False
    rows = [mesh.nodes_of(some) for _, some in mesh.by_type(np.flatnonzero(cells))]
    shortest = min(np.linalg.norm(np.diff(mesh.points[each[:, :3]], axis=1), axis=2).min() for each in rows)
    nodes = np.unique(np.concatenate([each.ravel() for each in rows]))
    positions = mesh.points[nodes] - mesh.points[nodes].mean(axis=0, dtype=float)
    fit = np.linalg.pinv(positions)
    for step in steps:
        moved = displacements_at(parts, step)[nodes]
        moved -= moved.mean(axis=0)
        gradient = fit @ moved
        strain = np.abs(model.stress.load(step)[model.sites]).max() * model.units.megapascals / _least_modulus(model)
        is_linear = np.abs(moved - positions @ gradient).max() <= _UNIFORM * strain * shortest
        # Displacements that are too small for the stress prove nothing.
        if not (is_linear and np.abs(gradient).max() >= 0.2 * strain):
            return False
    return True


def _least_modulus(model: Model) -> float:
    return min(zone.material.youngs_modulus or _STEEL_MODULUS for zone in model.zones)


def _named(mesh: Mesh, pattern: str) -> Mask:
    if mesh.element_names is None:
        return np.zeros(len(mesh.cell_types), dtype=bool)
    return np.isin(mesh.element_names, [name for name in np.unique(mesh.element_names) if re.match(pattern, name)])


def _check_hidden_bending(model: Model) -> list[Check]:
    """Without its deck, a .frd shows one-point bricks by a stress that ignores the bending of the displacements."""
    mesh, results = model.mesh, model.results
    moved = next((field for field in results.fields if field.name == "DISP" and field.width >= 3), None)
    unnamed = model.assessed if mesh.element_names is None else model.assessed & (mesh.element_names == "")
    cells = np.flatnonzero(unnamed & (mesh.cell_types == CellType.HEXAHEDRON))
    if results.format != "frd" or not model.is_nodal or moved is None or not cells.size:
        return []
    nodes, sizes = mesh.nodes_of(cells), model.history.site_sizes
    alike = [np.flatnonzero((sizes[nodes[:, a]] == sizes[nodes[:, b]]).all(axis=1)) for a, b in _OPPOSITE_FACES]
    walls = np.concatenate([nodes[rows][:, pair] for rows, pair in zip(alike, _OPPOSITE_FACES, strict=True)])
    modulus = _least_modulus(model)
    steps = [step for step in dict.fromkeys(model.cycle.steps) if moved.steps is None or step in moved.steps]
    for step in steps[:: 1 + len(steps) // 8] if walls.size else ():
        stress = model.stress.load(step) * model.units.megapascals
        bending = modulus * _bending_strain(mesh.points, moved.load(step)[:, :3], walls)
        is_hidden = (stress[walls[:, 0]] == stress[walls[:, 1]]).all(axis=(1, 2))
        is_hidden &= bending > max(_LEAST_BENDING * np.abs(stress[model.sites]).max(), 1e-5 * modulus)
        if is_hidden.any():
            cell = cells[np.concatenate(alike)[is_hidden.argmax()]]
            text = (
                f"Cell {mesh.cell_ids[cell]} has the same stress on both its faces, though its displacements show "
                f"about {bending[is_hidden.argmax()]:.3g} MPa of bending, as with S4R, B31R or one layer of C3D8R."
            )
            return [Check("element", "blocks", text, "Solve with S8R, B32R, C3D20R or C3D8I.", hides_bending=True)]
    return []


def _bending_strain(points: Floats, displacements: Floats, walls: Integers) -> Floats:
    """Half the largest difference in strain between an edge and the one across from it. `walls` is (n, 2, 4)."""
    before, after = (
        np.linalg.norm(each[walls] - each[np.roll(walls, 1, axis=2)], axis=3)
        for each in (points, points + displacements)
    )
    stretch = np.divide(after, before, out=np.ones_like(before), where=before > 0)
    return np.abs(stretch[:, 0] - stretch[:, 1]).max(axis=1) / 2

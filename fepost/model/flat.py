"""Decides what a model's triangles and quadrilaterals stand for, and so what volume they have."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.geometry import REVOLVED, SOLID
from fepost.mesh.incidence import lying_on
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.mesh.sites import ElementBlock
from fepost.model.settings import ModelSettings

_ROUNDING = 1e-6  # of the model's size


@dataclass(frozen=True, eq=False)
class FlatCells:
    """For every cell: its idealisation, its `Geometry.depth`, and whether it is only a skin on the solids."""

    idealisations: Integers
    depth: Floats
    skins: Mask
    checks: list[Check]


def settle_flat_cells(
    mesh: Mesh, element_blocks: tuple[ElementBlock, ...], settings: ModelSettings, millimetres: float
) -> FlatCells:
    """The job's word overrules the file's. A cell whose volume stays unknown gets a depth of NaN."""
    count = len(mesh.cell_types)
    flat, two_faced = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    has_solids = False
    for block in element_blocks:
        flat[block.cells] = SHAPES[block.cell_type].family.dimension == 2
        has_solids |= not flat[block.cells[0]]
        two_faced[block.cells] = flat[block.cells[0]] and block.natural is not None and np.ptp(block.natural[:, 2]) > 0

    kinds = np.zeros(count, np.uint8) if mesh.idealisations is None else np.where(flat, mesh.idealisations, 0)
    kinds[two_faced] = Idealisation.SHELL
    beside_solids = flat & (kinds == Idealisation.UNKNOWN) & has_solids
    skins = lying_on(mesh, beside_solids, mesh.dimensions == 3)
    kinds[beside_solids & ~skins] = Idealisation.SHELL
    flat &= ~skins
    if not flat.any() and (settings.idealisation or settings.thickness):
        raise InputError(
            "--idealisation and --thickness are for plane and shell models, and this one is solid. Leave them out."
        )
    if settings.idealisation:
        kinds[flat & ~two_faced] = Idealisation[settings.idealisation.upper()]

    depth = np.where(flat, np.nan if mesh.thickness is None else mesh.thickness, SOLID)
    depth[flat & ~(depth > 0)] = np.nan
    if settings.thickness:
        depth[flat] = settings.thickness / millimetres
    revolved = kinds == Idealisation.AXISYMMETRIC
    if revolved.any():
        _check_axis(mesh, np.flatnonzero(revolved))
        if settings.thickness and revolved[flat].all():
            raise InputError("An axisymmetric model has no thickness: its volume is the whole ring. Leave it out.")
        depth[revolved] = REVOLVED
    return FlatCells(kinds, depth, skins, _checks(mesh, kinds, depth, flat & ~two_faced))


def _points_of(mesh: Mesh, cells: Integers) -> Floats:
    return np.concatenate([mesh.points[np.unique(mesh.nodes_of(members))] for _, members in mesh.by_type(cells)])


def _check_axis(mesh: Mesh, cells: Integers) -> None:
    points = _points_of(mesh, cells)
    rounding = _ROUNDING * np.ptp(points, axis=0).max()
    if np.ptp(points[:, 2]) > rounding or points[:, 0].min() < -rounding:
        raise InputError(
            "An axisymmetric model must lie in the xy plane, with y as its axis and x ≥ 0 as its radius. "
            "This one does not: check --idealisation, or move the mesh."
        )


def _is_curved(mesh: Mesh, cells: Integers) -> bool:
    points = _points_of(mesh, cells)
    spread = np.linalg.eigvalsh(np.cov(points.T))
    return bool(spread[0] > 1e-8 * spread[2])


def _checks(mesh: Mesh, kinds: Integers, depth: Floats, one_faced: Mask) -> list[Check]:
    checks = []
    unknown = np.flatnonzero(one_faced & (kinds == Idealisation.UNKNOWN))
    if (one_faced & (kinds == Idealisation.SHELL)).any() or (unknown.size and _is_curved(mesh, unknown)):
        text = "The shell cells have stress on one surface only, and bending may make the other face worse."
        remedy = "Write the stress on both the top and the bottom."
        checks.append(Check("element", "blocks", text, remedy, hides_bending=True))
    if lacking := np.count_nonzero(np.isnan(depth)):
        text = (
            f"The volume of {lacking:,} flat cells is unknown, so there are no influence volumes and no failure "
            "probability, and banvillet judges each point alone. That needs --thickness."
        )
        remedy = "Give --thickness in mm" + (", or --idealisation axisymmetric." if unknown.size else ".")
        checks.append(Check("method", "note", text, remedy))
    return checks

"""The wall under a hot spot: its thickness, and the membrane and bending stress that open a crack there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.analyses.hot_spot import HotSpot
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Idealisation
from fepost.mesh.through_wall import Ray, surface_normals
from fepost.tensors.arrays import as_matrices

_DEPTHS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True, eq=False)
class Section:
    """In mm and MPa. `membrane` and `bending` are at the cycle's two extremes, along the `opening` direction."""

    thickness: float
    normal: Floats
    opening: Floats
    membrane: Floats
    bending: Floats
    surface_range: float
    warnings: list[str]

    @property
    def stress_range(self) -> float:
        return float(np.ptp(self.membrane + self.bending))

    @property
    def load_ratio(self) -> float:
        low, high = self.membrane + self.bending
        if high <= 0:
            raise InputError("The stress at the hot spot never opens a crack. Choose another rank, or give load_ratio.")
        return float(low / high)

    @property
    def bending_fraction(self) -> float:
        return float(self.bending[1] - self.bending[0]) / self.stress_range

    def summary(self) -> dict[str, Any]:
        ends = {key: dict(zip(("min", "max"), getattr(self, key), strict=True)) for key in ("membrane", "bending")}
        return {
            "thickness": self.thickness,
            "normal": self.normal,
            "opening": self.opening,
            **ends,
            "surface_range": self.surface_range,
        }


def section_at(spot: HotSpot, normal: Floats | None) -> Section:
    """Linearise the stress along the surface's normal, or along the line of a given one."""
    is_shell = spot.model.idealisations[spot.point.cell] == Idealisation.SHELL
    thickness, outward, surface, inside, warnings = _across_shell(spot) if is_shell else _across_solid(spot, normal)
    tangents = np.linalg.svd(outward[None])[2][1:]
    angles = np.radians(np.arange(0, 180, 0.5))
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ tangents
    along = np.einsum("di,tij,dj->dt", directions, as_matrices(surface), directions)
    opening = directions[np.ptp(along, axis=1).argmax()]
    profile = as_matrices(inside) @ opening @ opening
    lever = 1 - 2 * _DEPTHS
    membrane, bending = profile.mean(axis=1), profile @ lever / (lever @ lever)
    ends = [(membrane + bending).argmin(), (membrane + bending).argmax()]
    millimetres, actual = spot.model.units.millimetres, float(np.ptp(along, axis=1).max())
    section = Section(thickness * millimetres, outward, opening, membrane[ends], bending[ends], actual, warnings)
    if not section.stress_range:
        raise InputError("The stress at the hot spot does not vary, so no crack grows. Check the loads.")
    if actual > 1.1 * section.stress_range:
        warnings.append(
            f"The stress range at the surface is {actual:.4g} MPa, {actual / section.stress_range:.2f} times that of "
            "membrane and bending alone. A shallow flaw feels that peak, so its life comes out too long. For a bound, "
            f"give stress_range = {actual:.4g} in [load]."
        )
    return section


def _stress_in(spot: HotSpot, cells: Integers, natural: Floats) -> Floats:
    """The history (instants, points, 6) at natural coordinates of cells."""
    found: dict[int, Floats] = {}
    for element_block in spot.model.element_blocks:
        for row in np.flatnonzero(np.isin(element_block.cells, cells)):
            points, sites = np.flatnonzero(cells == element_block.cells[row]), element_block.sites[row]
            weights = np.full((len(points), len(sites)), 1 / len(sites))
            if element_block.natural is not None:
                weights = SHAPES[element_block.cell_type].family.interpolation(element_block.natural, natural[points])
            found |= dict(
                zip(points, (weights @ spot.model.history.block(sites).instants()).swapaxes(0, 1), strict=True)
            )
    return np.stack([found[point] for point in range(len(cells))], axis=1)


def _nodes_by_distance(spot: HotSpot) -> tuple[Integers, Floats]:
    """The nodes of the spot's cell with their natural coordinates, the nearest first."""
    mesh = spot.model.mesh
    nodes = mesh.nodes_of(np.array([spot.point.cell]))[0]
    order = np.argsort(np.linalg.norm(mesh.points[nodes] - spot.point.position, axis=1))
    return nodes[order], SHAPES[int(mesh.cell_types[spot.point.cell])].nodes[order]


_Line = tuple[float, Floats, Floats, Floats, list[str]]


def _across_shell(spot: HotSpot) -> _Line:
    model, (nodes, natural) = spot.model, _nodes_by_distance(spot)
    thickness = model.geometry.depth[spot.point.cell]
    if not thickness > 0:
        raise InputError("The shell's thickness is not known. Give thickness in [hotspot].")
    faces = _stress_in(spot, np.full(2, spot.point.cell), natural[0] * [1, 1, 0] + [[0, 0, 0], [0, 0, 1]])
    points = model.mesh.points[nodes]
    normal = np.linalg.svd(points - points.mean(axis=0))[2][2]
    worse = int(np.ptp(faces, axis=0).max(axis=1).argmax())
    inside = faces[:, worse, None] + _DEPTHS[:, None] * (faces[:, 1 - worse] - faces[:, worse])[:, None]
    return thickness, normal, faces[:, worse], inside, []


def _across_solid(spot: HotSpot, given: Floats | None) -> _Line:
    mesh = spot.model.mesh
    # Excluded cells are still part of the wall.
    cells = np.concatenate(
        [
            element_block.cells
            for element_block in spot.model.stress.sites.element_blocks
            if _is_like(spot, element_block.cell_type)
        ]
    )
    nodes, naturals = _nodes_by_distance(spot)
    for node, natural in zip(nodes[: 1 if spot.model.is_nodal else None], naturals, strict=False):
        if normals := surface_normals(mesh, cells, node):
            surface = _stress_in(spot, np.array([spot.point.cell]), natural[None])[:, 0]
            break
    else:
        raise InputError(
            f"The hot spot, in cell {mesh.cell_ids[spot.point.cell]}, is not on the surface, where a surface crack starts. "
            "Choose another rank, or name a node of the surface with point_id."
        )
    if given is not None:
        unit = np.array(given) / np.linalg.norm(given)
        choices = [unit * np.sign(max((each @ unit for each in normals), key=abs))]
    else:
        # A plane of symmetry or a support carries traction, and a free surface does not.
        tractions = np.array([np.abs(as_matrices(surface) @ each).max() for each in normals])
        free = np.flatnonzero(tractions <= tractions.min() + 0.15 * np.abs(surface).max())
        choices = [_kept_inside(normals[index], normals) for index in free]
    rays = [Ray(mesh, cells, mesh.points[node].astype(float), -each) for each in choices]
    lengths = [ray.length() for ray in rays]
    thinnest = int(np.argmin(lengths))
    along, natural = rays[thinnest].locate(lengths[thinnest] * _DEPTHS)
    if not spot.model.assessed[along].all() or along.min() < 0:
        raise InputError(
            f"The line through the wall from node {mesh.point_ids[node]} leaves the assessed cells. Exclude fewer, or "
            "give its direction as normal in [hotspot]."
        )
    warnings = []
    if len(choices) > 1:
        warnings.append(
            f"Node {mesh.point_ids[node]} lies on an edge, where {len(choices)} surfaces could be the cracked one. The "
            "thinnest wall is taken. Check the normal in the summary; normal in [hotspot] chooses another."
        )
    return lengths[thinnest], choices[thinnest], surface, _stress_in(spot, along, natural), warnings


def _is_like(spot: HotSpot, cell_type: int) -> bool:
    return (
        SHAPES[cell_type].family.dimension == SHAPES[int(spot.model.mesh.cell_types[spot.point.cell])].family.dimension
    )


def _kept_inside(normal: Floats, all_normals: list[Floats]) -> Floats:
    """A normal that is nearly along another surface, as at a plane of symmetry, is made to lie in it."""
    for other in all_normals:
        if abs(normal @ other) < 0.35:
            normal = normal - (normal @ other) * other
    return normal / np.linalg.norm(normal)

"""The wall under a hot spot: its thickness, and the membrane and bending stress that open a crack there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Idealisation
from fepost.mesh.through_wall import Body, Ray, surface_normals
from fepost.model.model import CriticalPoint, Model
from fepost.model.probes import probed_history, probes_in
from fepost.model.wall import DEPTHS, LINEARISATION, wall_cells
from fepost.tensors.arrays import normal_stress, traction


@dataclass(frozen=True, eq=False)
class Section:
    """In mm and MPa. `membrane` and `bending` are at the cycle's two extremes, along the `opening` direction."""

    thickness: float
    normal: Floats
    opening: Floats
    membrane: Floats
    bending: Floats
    surface_range: float
    checks: list[Check]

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

    def check_peak(self, stress_range: float | None) -> list[Check]:
        """Linearising loses a notch's peak. `stress_range` is the one in use, or None for a record of loads."""
        ratio = self.surface_range / self.stress_range
        if ratio <= 1.1 or (stress_range or 0) >= 0.999 * self.surface_range:
            return []
        text = (
            f"The stress range at the surface is {self.surface_range:.4g} MPa, {ratio:.2f} times that of membrane and "
            "bending alone. A shallow flaw feels that peak, so its life comes out too long."
        )
        if stress_range is None:
            return [Check("method", "blocks", text, f"For a bound, multiply the loads by {ratio:.2f}.")]
        return [
            Check("method", "blocks", text, f"For a bound, give stress_range = {self.surface_range:.4g} in [load].")
        ]


class _Line(NamedTuple):
    """Through the wall, in the mesh's unit. The stress is (instants, 6) at the `surface`, and (instants, depths, 6)."""

    thickness: float
    outward: Floats
    surface: Floats
    inside: Floats
    checks: list[Check]


def section_at(model: Model, point: CriticalPoint, normal: Floats | None) -> Section:
    """Linearise the stress along the surface's normal, or along the line of a given one."""
    is_shell = model.idealisations[point.cell] == Idealisation.SHELL
    line = _across_shell(model, point) if is_shell else _across_solid(model, point, normal)
    opening, surface_range = _opening_direction(line)
    profile = normal_stress(line.inside, opening)
    membrane, bending = LINEARISATION @ profile.T
    ends = [(membrane + bending).argmin(), (membrane + bending).argmax()]
    thickness, checks = line.thickness * model.units.millimetres, line.checks
    section = Section(thickness, line.outward, opening, membrane[ends], bending[ends], surface_range, checks)
    if not section.stress_range:
        raise InputError("The stress at the hot spot does not vary, so no crack grows. Check the loads.")
    return section


def _opening_direction(line: _Line) -> tuple[Floats, float]:
    """The direction in the surface along which the normal stress has its largest range, and that range."""
    tangents = np.linalg.svd(line.outward[None])[2][1:]
    angles = np.radians(np.arange(0, 180, 0.5))
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ tangents
    ranges = np.array([np.ptp(normal_stress(line.surface, direction)) for direction in directions])
    return directions[ranges.argmax()], float(ranges.max())


def _stress_in(model: Model, cells: Integers, natural: Floats) -> Floats:
    """The history (instants, points, 6) at natural coordinates of cells."""
    return probed_history(model, probes_in(model, cells, natural), every_instant=True).instants()


def _nodes_by_distance(model: Model, point: CriticalPoint) -> tuple[Integers, Floats]:
    """The nodes of the point's cell with their natural coordinates, the nearest first."""
    mesh = model.mesh
    nodes = mesh.nodes_of(np.array([point.cell]))[0]
    order = np.argsort(np.linalg.norm(mesh.points[nodes] - point.position, axis=1))
    return nodes[order], SHAPES[int(mesh.cell_types[point.cell])].nodes[order]


def _across_shell(model: Model, point: CriticalPoint) -> _Line:
    nodes, natural = _nodes_by_distance(model, point)
    thickness = model.geometry.depth[point.cell]
    if not thickness > 0:
        raise InputError("The shell's thickness is not known. Give thickness in [hotspot].")
    faces = _stress_in(model, np.full(2, point.cell), natural[0] * [1, 1, 0] + [[0, 0, 0], [0, 0, 1]])
    points = model.mesh.points[nodes]
    normal = np.linalg.svd(points - points.mean(axis=0))[2][2]
    worse = int(np.ptp(faces, axis=0).max(axis=1).argmax())
    inside = faces[:, worse, None] + DEPTHS[:, None] * (faces[:, 1 - worse] - faces[:, worse])[:, None]
    return _Line(thickness, normal, faces[:, worse], inside, [])


def _across_solid(model: Model, point: CriticalPoint, given: Floats | None) -> _Line:
    mesh, cells = model.mesh, wall_cells(model, point.cell)
    node, normals, surface = _surface_node(model, point, cells)
    choices = _free_normals(normals, surface) if given is None else [_turned_outward(given, normals)]
    body = Body(mesh, cells)
    rays = [Ray(body, mesh.points[node].astype(float), -each) for each in choices]
    lengths = [ray.length() for ray in rays]
    thinnest = int(np.argmin(lengths))
    along, natural = rays[thinnest].locate(lengths[thinnest] * DEPTHS)
    if not model.assessed[along].all() or along.min() < 0:
        raise InputError(
            f"The line through the wall from node {mesh.point_ids[node]} leaves the assessed cells. Exclude fewer, or "
            "give its direction as normal in [hotspot]."
        )
    checks = []
    if len(choices) > 1:
        text = (
            f"Node {mesh.point_ids[node]} lies on an edge, where {len(choices)} surfaces could be the cracked one. The "
            "thinnest wall is taken."
        )
        remedy = "Check the normal in the summary; normal in [hotspot] chooses another."
        checks.append(Check("method", "note", text, remedy))
    return _Line(lengths[thinnest], choices[thinnest], surface, _stress_in(model, along, natural), checks)


def _surface_node(model: Model, point: CriticalPoint, cells: Integers) -> tuple[int, list[Floats], Floats]:
    """The cell's nearest node on the surface, the normals there, and its stress (instants, 6)."""
    nodes, naturals = _nodes_by_distance(model, point)
    for node, natural in zip(nodes[:1] if model.is_nodal else nodes, naturals, strict=False):
        if normals := surface_normals(model.mesh, cells, node):
            return node, normals, _stress_in(model, np.array([point.cell]), natural[None])[:, 0]
    raise InputError(
        f"The hot spot, in cell {point.cell_id}, is not on the surface, where a surface crack starts. "
        "Choose another rank, or name a node of the surface with point_id."
    )


def _turned_outward(direction: Floats, normals: list[Floats]) -> Floats:
    unit = direction / np.linalg.norm(direction)
    return unit * np.sign(max((each @ unit for each in normals), key=abs))


def _free_normals(normals: list[Floats], stress: Floats) -> list[Floats]:
    """A plane of symmetry or a support carries traction, and a free surface does not."""
    tractions = np.array([np.abs(traction(stress, each)).max() for each in normals])
    free = np.flatnonzero(tractions <= tractions.min() + 0.15 * np.abs(stress).max())
    return [_kept_inside(normals[index], normals) for index in free]


def _kept_inside(normal: Floats, all_normals: list[Floats]) -> Floats:
    """A normal that is nearly along another surface, as at a plane of symmetry, is made to lie in it."""
    for other in all_normals:
        if abs(normal @ other) < 0.35:
            normal = normal - (normal @ other) * other
    return normal / np.linalg.norm(normal)

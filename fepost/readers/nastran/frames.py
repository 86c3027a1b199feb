"""Nastran's coordinate systems, which may rest on one another or on grids."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.readers.ids import IdIndex

RECTANGULAR, CYLINDRICAL, SPHERICAL = 1, 2, 3
_LONGEST_CHAIN = 200


@dataclass(frozen=True)
class Definition:
    """An origin, a point on z and a point in the xz plane: nine coordinates in the system `parent`, or three grids."""

    kind: int
    parent: int = 0
    coordinates: tuple[float, ...] = ()
    grids: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Frame:
    """The rows of `axes` are the unit vectors x, y and z in the basic system."""

    kind: int
    origin: Floats
    axes: Floats

    def to_basic(self, local: Floats) -> Floats:
        """Points given as x, y, z, as R, θ, z or as R, θ, φ, with angles in degrees."""
        if self.kind != RECTANGULAR:
            radius, theta, third = local[:, 0], np.radians(local[:, 1]), local[:, 2]
            along, across = radius * np.cos(theta), radius * np.sin(theta)
            if self.kind == CYLINDRICAL:
                local = np.column_stack([along, across, third])
            else:
                local = np.column_stack([across * np.cos(np.radians(third)), across * np.sin(np.radians(third)), along])
        return self.origin + local @ self.axes

    def directions(self, points: Floats) -> Floats:
        """The system's three unit vectors (..., 3, 3), as rows, at points (..., 3) of the basic system."""
        if self.kind == RECTANGULAR:
            return self.axes
        x, y, z = np.moveaxis((points - self.origin) @ self.axes.T, -1, 0)
        angle = np.arctan2(y, x)
        outward = np.stack([np.cos(angle), np.sin(angle), np.zeros_like(angle)], axis=-1)
        around = np.cross([0.0, 0.0, 1.0], outward)
        if self.kind == SPHERICAL:
            polar = np.arctan2(np.hypot(x, y), z)[..., None]
            outward = outward * np.sin(polar) + np.cos(polar) * [0.0, 0.0, 1.0]
            return np.stack([outward, np.cross(around, outward), around], axis=-2) @ self.axes
        return np.stack([outward, around, np.cross(outward, around)], axis=-2) @ self.axes


class Frames:
    """Works out each system when it is first needed. Faults are raised as ValueError."""

    def __init__(self, definitions: dict[int, Definition], grids: IdIndex, systems: Integers, local: Floats) -> None:
        self._definitions, self._grids, self._systems, self._local = definitions, grids, systems, local
        self._known = {0: Frame(RECTANGULAR, np.zeros(3), np.eye(3))}

    def __contains__(self, number: int) -> bool:
        return number in self._known or number in self._definitions

    def grid_points(self) -> Floats:
        points = self._local.copy()
        for number in np.unique(self._systems[self._systems != 0]):
            members = self._systems == number
            points[members] = self.find(int(number)).to_basic(points[members])
        return points

    def find(self, number: int, depth: int = 0) -> Frame:
        if number in self._known:
            return self._known[number]
        if number not in self._definitions:
            raise ValueError(f"coordinate system {number} is used, but no CORD1 or CORD2 card defines it")
        if depth > _LONGEST_CHAIN:
            raise ValueError(f"coordinate system {number} rests on itself")
        definition = self._definitions[number]
        origin, on_z, in_xz = self._three_points(definition, depth + 1)
        z = on_z - origin
        y = np.cross(z, in_xz - origin)
        axes = np.array([np.cross(y, z), y, z])
        lengths = np.linalg.norm(axes, axis=1, keepdims=True)
        if not (np.isfinite(lengths) & (lengths > 0)).all():
            raise ValueError(f"the three points of coordinate system {number} lie on one line")
        self._known[number] = Frame(definition.kind, origin, axes / lengths)
        return self._known[number]

    def _three_points(self, definition: Definition, depth: int) -> Floats:
        if not definition.grids:
            return self.find(definition.parent, depth).to_basic(np.reshape(definition.coordinates, (3, 3)))
        rows = self._grids.find(np.array(definition.grids))
        if rows.min() < 0:
            raise ValueError(f"a coordinate system uses grid {definition.grids[rows.argmin()]}, which is not listed")
        return np.vstack([self.find(int(self._systems[row]), depth).to_basic(self._local[[row]]) for row in rows])

"""The variables of a VMAP file: where their values stand, and how one step is loaded in global axes."""

from collections.abc import Mapping
from dataclasses import dataclass

import h5py
import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock, Location, Sites, sites_at_nodes
from fepost.readers.files import Stamp
from fepost.readers.hdf5 import opened_hdf5, read_dataset, text_of
from fepost.readers.local_axes import to_global
from fepost.readers.names import quantity_of
from fepost.readers.results import Field
from fepost.readers.vmap.geometry import Assembly
from fepost.readers.vmap.system import System
from fepost.tensors.arrays import COMPONENTS, as_matrices, from_matrices

LOCATIONS: dict[int, Location] = {2: "nodes", 3: "cells", 4: "gauss_points", 6: "element_nodes"}
_TENSORS = {6: COMPONENTS, 9: (*COMPONENTS, "yx", "zy", "zx")}
# The columns of a full matrix that hold its lower triangle, in the order of their mirror images.
_LOWER = [0, 1, 2, 6, 7, 8]
_PLANE_TENSOR = ("xx", "yy", "xy", "yx")


class UnknownLayoutError(Exception):
    """The rows of a variable cannot be shared out among its elements."""


@dataclass(frozen=True, eq=False)
class _Piece:
    """A variable in one part: its nodes or cells, how many rows each has, and the field's rows that they fill."""

    members: Integers
    counts: Integers
    rows: Integers | slice


class Variable:
    """One quantity at one kind of place. `stored` says where it is in the file, by step and by part."""

    def __init__(
        self,
        stamp: Stamp,
        system: System,
        assembly: Assembly,
        name: str,
        location: Location,
        stored: Mapping[int, Mapping[str, str]],
    ) -> None:
        self.stamp, self.system, self.assembly = stamp, system, assembly
        self.name, self.location, self.stored = name, location, stored
        self.pieces: dict[str, _Piece] = {}

    def field(self, file: h5py.File) -> Field:
        """Lays out the rows as the last step that has each part does."""
        groups = {part: file[place] for places in self.stored.values() for part, place in places.items()}
        first = next(iter(groups.values()))
        dimension = int(first.attrs["MYDIMENSION"])
        self.width = dimension * max(1, int(first.attrs.get("MYMULTIPLICITY", 1)))
        self.components = _TENSORS.get(dimension) if self.width == dimension else None
        # The standard leaves the shear strain open. Abaqus exports its own, which is doubled.
        writer = text_of(first.attrs.get("MYVARIABLEDESCRIPTION", b"")) + self.system.metadata.get("ExporterName", "")
        self.engineering_shear = True if "abaqus" in writer.lower() and self.width == 6 else None
        sites = self._at_nodes(groups) if self.location == "nodes" else self._in_cells(groups)
        self.count = sites.count
        usual = _PLANE_TENSOR if self.width == dimension == 4 else None
        steps = set(self.stored)
        return Field(self.name, sites, self.width, self.load, self.components, steps, self.engineering_shear, usual)

    def _members(self, part: str, group: h5py.Group) -> Integers:
        numberings = self.assembly.parts[part]
        numbering = numberings.nodes if self.location == "nodes" else numberings.elements
        if "MYGEOMETRYIDS" in group and group["MYGEOMETRYIDS"].size:
            return numbering.positions(read_dataset(group["MYGEOMETRYIDS"]))
        return numbering.every()

    def _at_nodes(self, groups: Mapping[str, h5py.Group]) -> Sites:
        present = np.zeros(len(self.assembly.mesh.points), dtype=bool)
        for part, group in groups.items():
            members = self._members(part, group)
            if group["MYVALUES"].size != len(members) * self.width or np.bincount(members).max() > 1:
                raise UnknownLayoutError
            self.pieces[part] = _Piece(members, np.ones_like(members), members)
            present[members] = True
        return sites_at_nodes(self.assembly.mesh, None if present.all() else present)

    def _in_cells(self, groups: Mapping[str, h5py.Group]) -> Sites:
        kinds, element_blocks, start = self.assembly.kinds, [], 0
        declared = [{"cells": 1, "element_nodes": kind.nodes}.get(self.location, kind.points) for kind in kinds]
        for part, group in groups.items():
            cells = self._members(part, group)
            kind_of, rows = self.assembly.kind_of[cells], group["MYVALUES"].size // self.width
            counts, used = np.array(declared)[kind_of], np.unique(kind_of)
            if rows > self.stamp.size * 200 or np.bincount(cells).max() > 1:
                raise UnknownLayoutError
            if counts.sum() != rows or not counts.all():
                if len(used) > 1 or rows % len(cells) or not rows:
                    raise UnknownLayoutError
                counts = np.full(len(cells), rows // len(cells))
            firsts = start + np.cumsum(counts) - counts
            for number in used:
                kind, members = kinds[number], np.flatnonzero(kind_of == number)
                if kind.cell_type in SHAPES:
                    shape, each = SHAPES[kind.cell_type], counts[members[0]]
                    centre = np.mean(shape.family.corners, axis=0, keepdims=True)
                    places = {"cells": centre, "element_nodes": shape.nodes}.get(self.location, kind.natural)
                    sites = firsts[members, None] + np.arange(each)
                    element_blocks.append(
                        ElementBlock(
                            kind.cell_type, cells[members], sites, places if each == declared[number] else None
                        )
                    )
            self.pieces[part] = _Piece(cells, counts, slice(start, start + rows))
            start += rows
        return Sites(self.location, start, tuple(element_blocks))

    def load(self, step: int) -> Floats:
        self.stamp.require_unchanged()
        with opened_hdf5(self.stamp.path) as file:
            values = np.full((self.count, self.width), np.nan)
            for part, place in self.stored[step].items():
                group, piece = file[place], self.pieces[part]
                if not np.array_equal(self._members(part, group), piece.members):
                    raise InputError(
                        f"{self.name} of {self.stamp.path.name} lists other nodes or elements in step {step} than in "
                        "its last step. Export every step on the same set."
                    )
                stored = read_dataset(group["MYVALUES"]).astype(float, copy=False)
                stored = stored.reshape(int(piece.counts.sum()), self.width)
                if self.components or quantity_of(self.name):
                    self._turn_to_global(stored, self._frames(group, part), piece.counts)
                values[piece.rows] = stored
            return values

    def _frames(self, group: h5py.Group, part: str) -> Integers:
        """The coordinate system of each member's values: the variable's, or else the element's."""
        members, own = self.pieces[part].members, int(group.attrs.get("MYCOORDINATESYSTEM", -1))
        if own > 0 or not self.system.is_global(own):
            return np.full(len(members), own)
        if self.location != "nodes" and "COORDINATESYSTEM" in text_of(group.attrs.get("MYVARIABLEDEPENDENCY", b"")):
            return self.assembly.frames[members]
        frames = np.unique(self.assembly.frames[self.assembly.parts[part].elements.every()])
        if not all(self.system.is_global(int(frame)) for frame in frames):
            raise self._in_unknown_axes("names no coordinate system, and its elements have local ones")
        return np.full(len(members), own)

    def _turn_to_global(self, values: Floats, frames: Integers, counts: Integers) -> None:
        distinct, frame_of = np.unique(frames, return_inverse=True)
        if all(self.system.is_global(int(frame)) for frame in distinct):
            return
        axes = [self.system.axes(int(frame)) for frame in distinct]
        if unknown := [frame for frame, each in zip(distinct, axes, strict=True) if each is None]:
            raise self._in_unknown_axes(
                f"is in coordinate system {unknown[0]}, which the file does not give as Cartesian"
            )
        is_strain = quantity_of(self.name) == "strain" and self.width == 6
        if not self.components or (is_strain and self.engineering_shear is None):
            raise self._in_unknown_axes("is in local axes, and the file does not define its components well enough")
        axes_of_rows = np.array(axes)[np.repeat(frame_of, counts)]
        if self.width == 6:
            values[:] = to_global(values, axes_of_rows, engineering_shear=is_strain)
        else:
            _turn_full_matrices(values, axes_of_rows)

    def _in_unknown_axes(self, cause: str) -> InputError:
        return InputError(f"{self.name} of {self.stamp.path.name} {cause}. Export it in global axes.")


def _turn_full_matrices(values: Floats, axes: Floats) -> None:
    """Nine components are not made symmetric here, so that a matrix that is no stress is still refused later."""
    with np.errstate(all="ignore"):
        local = np.triu(as_matrices(values[:, :6])) + np.tril(as_matrices(values[:, _LOWER]), -1)
        turned = axes.swapaxes(1, 2) @ local @ axes
    values[:, :6], values[:, _LOWER] = from_matrices(turned), from_matrices(turned.swapaxes(1, 2))

"""The fields of a MED file: where their values stand, and how one step is loaded."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import h5py
import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock, Location, Sites, sites_at_nodes
from fepost.readers.assemble import on_both_faces
from fepost.readers.files import Stamp, damaged
from fepost.readers.hdf5 import opened_hdf5, read_dataset, text_of
from fepost.readers.med.cells import natural_places
from fepost.readers.med.mesh import MedMesh, TypeBlock, split_names
from fepost.readers.results import Field

_COMPONENT_NAME = 16  # characters
_NO_PROFILE = "MED_NO_PROFILE_INTERNAL"
_TENSOR_COMPONENT = re.compile(r"(SI|EP)(XX|YY|ZZ|XY|XZ|YZ)")
_SUB_POINTS = re.compile(r"_(\d+)_*ASTER_SP$")


@dataclass(frozen=True, eq=False)
class _Piece:
    """One array of a step, stored as (component, member, point). Members count from 0 in the nodes or in a type."""

    key: str
    type_name: str
    members: Integers
    points: int
    rule: str
    location: Location


def component_names(group: h5py.Group) -> list[str]:
    stored = group.attrs["NOM"]
    names = split_names(stored.encode() if isinstance(stored, str) else bytes(stored), _COMPONENT_NAME)
    return names + [""] * (min(int(group.attrs["NCO"]), 1 << 16) - len(names))


@dataclass(frozen=True, eq=False)
class FieldReader:
    """Describes the fields of one mesh while the file is open. Their values load later."""

    stamp: Stamp
    file: h5py.File
    model: MedMesh
    checks: list[Check]

    def read(self, name: str, states: Mapping[int, str]) -> Iterator[Field]:
        """One field for each kind of place at which this one is stored. `states` says where each step is."""
        names = component_names(self.file["CHA"][name])
        # Beam and shell forces share a field with the stresses.
        tensor = [column for column, each in enumerate(names) if _TENSOR_COMPONENT.fullmatch(each)]
        if not tensor and "SIEF" in name and {"N", "NXX"} & set(names):
            self.checks.append(
                Check(
                    "unassessed",
                    "note",
                    f"{name} holds the section forces of beams or shells, not stress, and is not read.",
                    "Write SIGM_ELGA to have shells assessed.",
                )
            )
            return
        columns = tensor or list(range(len(names)))
        components = tuple(names[column] for column in columns)
        states = {number: place for number, place in states.items() if len(self.file[place])}
        by_location = self._by_location(self.file[states[max(states)]], len(names)) if states else {}
        keys = {piece.key for pieces in by_location.values() for piece in pieces}
        for location, pieces in by_location.items():
            if location == "nodes":
                sites = self._sites_at_nodes(pieces)
            else:
                sites = self._sites_in_cells(name, names, location, pieces)
            load = partial(_load, self.stamp, states, keys, pieces, sites.count, len(names), columns)
            shear = False if "EPXY" in components else None
            yield Field(name, sites, len(columns), load, components if any(components) else None, set(states), shear)

    def _by_location(self, state: h5py.Group, width: int) -> dict[Location, list[_Piece]]:
        by_location: dict[Location, list[_Piece]] = {}
        for piece in self._pieces(state, width):
            by_location.setdefault(piece.location, []).append(piece)
        if "gauss_points" in by_location:  # a cell with one Gauss point may come without a rule
            by_location["gauss_points"] += by_location.pop("cells", [])
        return by_location

    def _pieces(self, state: h5py.Group, width: int) -> Iterator[_Piece]:
        for key in _keys(state):
            entity, profile = key.split("/")
            kind, _, type_name = entity.partition(".")
            if kind not in ("NOE", "MAI") or (type_name and type_name not in self.model.blocks):
                continue  # faces, edges and structural elements, which are not cells of the mesh
            count = len(self.model.blocks[type_name].cells if type_name else self.model.mesh.points)
            members = np.arange(count)
            if profile != _NO_PROFILE:
                members = read_dataset(self.file["PROFILS"][profile]["PFL"]).astype(np.int64) - 1
                if members.min() < 0 or members.max() >= count or np.bincount(members).max() > 1:
                    raise damaged(self.stamp.path, f"the profile {profile} does not fit the mesh")
            stored = state[key]
            points, rule = int(stored.attrs["NGA"]), text_of(stored.attrs.get("GAU", b""))
            if stored["CO"].shape != (width * len(members) * points,) or not points:
                raise damaged(self.stamp.path, f"the number of values in {stored.name} does not fit the mesh")
            location: Location = "gauss_points" if rule or points > 1 else "cells"
            if kind == "NOE" or rule == "MED_GAUSS_ELNO":
                location, rule = "element_nodes" if type_name else "nodes", ""
            yield _Piece(key, type_name, members, points, rule, location)

    def _sites_at_nodes(self, pieces: list[_Piece]) -> Sites:
        present = np.zeros(len(self.model.mesh.points), dtype=bool)
        present[np.concatenate([piece.members for piece in pieces])] = True
        return sites_at_nodes(self.model.mesh, None if present.all() else present)

    def _sites_in_cells(self, name: str, components: list[str], location: Location, pieces: list[_Piece]) -> Sites:
        element_blocks, count = [], 0
        for piece in pieces:
            block = self.model.blocks[piece.type_name]
            rows = count + np.arange(len(piece.members) * piece.points).reshape(-1, piece.points)
            count += rows.size
            if block.cell_type not in SHAPES:
                continue
            if reason := self._doubt_on_shells(block, piece, components):
                if "SIXX" in components:
                    self.checks.append(
                        Check(
                            "unassessed",
                            "note",
                            f"{name} is not read on {len(rows):,} {piece.type_name} shell cells: {reason}",
                            "Write the stress of shells at their Gauss points, as SIEF_ELGA or SIGM_ELGA.",
                        )
                    )
                continue
            used, natural = self._places(block, piece)
            element_blocks.append(ElementBlock(block.cell_type, block.cells[piece.members], rows[:, used], natural))
        return Sites(location, count, tuple(element_blocks))

    def _doubt_on_shells(self, block: TypeBlock, piece: _Piece, components: list[str]) -> str | None:
        if not block.is_flat or self.model.axes < 3 or not {"SIXZ", "EPXZ"} & set(components):
            return None
        if piece.location == "element_nodes":
            # Seen in real files: a quadrilateral's four values are node 1's three layers and node 2's first.
            return (
                "at element nodes, code_aster can write the layers of one node in the places of the others. "
                "Shells are assessed from the field SIEF_ELGA."
            )
        if "NXX" in components and not _SUB_POINTS.search(piece.rule):
            return "they hold section forces, not stress. Write their SIGM_ELGA."
        return None

    def _places(self, block: TypeBlock, piece: _Piece) -> tuple[Integers, Floats | None]:
        """Which of a cell's stored points are used, and their natural coordinates."""
        shape, every = SHAPES[block.cell_type], np.arange(piece.points)
        if piece.location == "cells":
            return every, np.mean(shape.family.corners, axis=0, keepdims=True)
        if piece.location == "element_nodes" and piece.points == len(block.order) + (piece.type_name == "TR7"):
            return block.order, shape.nodes
        if not piece.rule or f"GAUSS/{piece.rule}" not in self.file:
            return every, None
        rule = self.file["GAUSS"][piece.rule]
        reference, places = (read_dataset(rule[key]).reshape(int(rule.attrs["DIM"]), -1).T for key in ("COO", "GAU"))
        if len(places) != piece.points or len(reference) < len(block.order):
            return every, None
        natural = natural_places(block.cell_type, reference[block.order], places)
        found = _SUB_POINTS.search(piece.rule)
        if natural is None or not found or (layers := int(found[1])) < 2:
            return every, natural
        if not block.is_flat or piece.points % layers:
            return every, None
        # The rule repeats its points once for each sub-point, but the values run through the thickness first,
        # from the bottom face to the top (code_aster's ircmva.F90).
        through = every.reshape(-1, layers)
        return np.concatenate([through[:, 0], through[:, -1]]), on_both_faces(natural[: len(through)])


def _keys(state: h5py.Group) -> list[str]:
    return [f"{entity}/{profile}" for entity, group in state.items() for profile in group]


def _load(
    stamp: Stamp,
    states: Mapping[int, str],
    known: set[str],
    pieces: list[_Piece],
    count: int,
    width: int,
    columns: list[int],
    step: int,
) -> Floats:
    stamp.require_unchanged()
    with opened_hdf5(stamp.path) as file:
        state = file[states[step]]
        keys, entities = set(_keys(state)), {key.partition("/")[0] for key in known}
        if not known <= keys or any(key.partition("/")[0] in entities for key in keys - known):
            raise InputError(
                f"{state.parent.name.removeprefix('/CHA/')} of {stamp.path.name} covers other cells in step {step} "
                "than in its last step. Write every step on the same cells."
            )
        stored = [read_dataset(state[piece.key]["CO"]).reshape(width, -1) for piece in pieces]
        values, start = np.full((count, len(columns)), np.nan), 0
        for piece, each in zip(pieces, stored, strict=True):
            size = len(piece.members) * piece.points
            rows = piece.members if piece.location == "nodes" else slice(start, start + size)
            values[rows] = (each if len(columns) == width else each[columns]).reshape(len(columns), size).T
            start += size
        return values

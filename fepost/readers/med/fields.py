"""The fields of a MED file: where their values stand, and which cells they show to be shells and beams."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import h5py
import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.sites import ElementBlock, Location, Sites, sites_at_nodes
from fepost.readers.assemble import on_both_faces
from fepost.readers.files import Stamp
from fepost.readers.hdf5 import read_dataset
from fepost.readers.med import shells
from fepost.readers.med.cells import natural_places
from fepost.readers.med.mesh import MedMesh, TypeBlock, split_names
from fepost.readers.med.pieces import Piece, StoredField, pieces_by_location
from fepost.readers.mixed import covers_solids, is_solid
from fepost.readers.names import axes_of, split_face
from fepost.readers.results import Field
from fepost.tensors.arrays import COMPONENTS

_COMPONENT_NAME = 16  # characters
_TENSOR_COMPONENT = re.compile(r"(SI|EP)(XX|YY|ZZ|XY|XZ|YZ)")
_IN_PLANE = ("SIXX", "SIYY", "SIXY")
_SOLIDS_OR_SHELLS = "Model the critical region with solids, or with shells of one material."
_BOTH_FACES = (
    "Write SIEF_ELGA with CARA_ELEM; or take both faces with POST_CHAMP, into results named sup and inf, and write "
    "them to one file."
)


def component_names(group: h5py.Group) -> list[str]:
    stored = group.attrs["NOM"]
    names = split_names(stored.encode() if isinstance(stored, str) else bytes(stored), _COMPONENT_NAME)
    return names + [""] * (min(int(group.attrs["NCO"]), 1 << 16) - len(names))


class FieldReader:
    """Describes the fields of one mesh while the file is open. Their values load later.

    MED names no element, so `shells` and `beams` mark the cells whose values show them to be such.
    """

    def __init__(self, stamp: Stamp, file: h5py.File, model: MedMesh, checks: list[Check]) -> None:
        self.stamp, self.file, self.model, self.checks = stamp, file, model, checks
        self.shells: Mask = np.zeros(len(model.mesh.cell_types), dtype=bool)
        self.beams: Mask = np.zeros_like(self.shells)

    def read(self, name: str, states: Mapping[int, str]) -> Iterator[Field]:
        """One field for each kind of place at which this one is stored. `states` says where each step is."""
        names = component_names(self.file["CHA"][name])
        states = {number: place for number, place in sorted(states.items()) if len(self.file[place])}
        if not states:
            return
        by_location = pieces_by_location(self.stamp.path, self.model, self.file[states[max(states)]], len(names))
        every_piece = [piece for pieces in by_location.values() for piece in pieces]
        self._mark_structures(names, every_piece)
        # Beam and shell forces share a field with the stresses.
        tensor = [column for column, each in enumerate(names) if _TENSOR_COMPONENT.fullmatch(each)]
        if not tensor and "SIEF" in name and {"N", "NXX"} & set(names):
            kind, remedy = ("shells", "Write their SIGM_ELGA.") if "NXX" in names else ("beams", _SOLIDS_OR_SHELLS)
            self._note(f"{name} holds the section forces of {kind}, not stress, and is not read.", remedy)
            return
        columns = tensor or list(range(len(names)))
        components = tuple(names[column] for column in columns)
        stored = StoredField(self.stamp, states, {piece.key for piece in every_piece}, len(names), columns)
        for location, pieces in by_location.items():
            if location == "nodes":
                sites = self._sites_at_nodes(pieces)
            else:
                sites = self._sites_in_cells(name, names, stored, location, pieces)
            load, shear = stored.loader(pieces, sites.count), False if "EPXY" in components else None
            field = Field(name, sites, len(columns), load, components if any(components) else None, set(states), shear)
            yield self._in_global_axes(field) if self._is_spatial(names) else field

    def _note(self, text: str, remedy: str) -> None:
        self.checks.append(Check("unassessed", "note", text, remedy))

    def _is_spatial(self, components: list[str]) -> bool:
        """Whether flat cells with these components are shells. Plane elements have no xz."""
        return self.model.axes == 3 and bool({"SIXZ", "EPXZ"} & set(components))

    def _mark_structures(self, components: list[str], pieces: list[Piece]) -> None:
        for piece in pieces:
            if piece.location == "nodes":
                continue
            block = self.model.blocks[piece.type_name]
            if block.is_flat and (self._is_spatial(components) or "NXX" in components):
                self.shells[block.cells[piece.members]] = True
            elif block.cell_type in (CellType.LINE, CellType.LINE3) and {"MFY", "SIXX"} & set(components):
                self.beams[block.cells[piece.members]] = True

    def _in_global_axes(self, field: Field) -> Field:
        flat = [block for block in field.sites.element_blocks if not is_solid(block)]
        axes = axes_of(field.components or ())
        # Nodal values on flat cells may as well be a solid's, on its skin or on a slice.
        is_of_shells = field.sites.location != "nodes" or (split_face(field.name) and not covers_solids(field))
        if not flat or not is_of_shells or not set(COMPONENTS) <= set(axes):
            return field
        for block in flat:
            self.shells[block.cells] = True
        text = "MED does not record the axes of shells. They are taken as code_aster's default, the projected global x."
        remedy = "With another ANGL_REP, safety factors are right, but directions in the shell's plane are not."
        self.checks.append(Check("axes", "note", text, remedy))
        columns = [axes.index(each) for each in COMPONENTS]
        return replace(field, load=partial(shells.load_in_global_axes, field.load, self.model.mesh, flat, columns))

    def _sites_at_nodes(self, pieces: list[Piece]) -> Sites:
        present = np.zeros(len(self.model.mesh.points), dtype=bool)
        present[np.concatenate([piece.members for piece in pieces])] = True
        return sites_at_nodes(self.model.mesh, None if present.all() else present)

    def _sites_in_cells(
        self, name: str, components: list[str], stored: StoredField, location: Location, pieces: list[Piece]
    ) -> Sites:
        element_blocks, count = [], 0
        for piece in pieces:
            block = self.model.blocks[piece.type_name]
            rows = count + np.arange(len(piece.members) * piece.points).reshape(-1, piece.points)
            count += rows.size
            if block.cell_type not in SHAPES:
                continue
            kept = np.ones(len(rows), dtype=bool)
            if block.is_flat and self._is_spatial(components):
                kept = self._readable_shells(name, components, stored, piece)
            if kept.any():
                used, natural = self._places(block, piece)
                cells = block.cells[piece.members[kept]]
                element_blocks.append(ElementBlock(block.cell_type, cells, rows[kept][:, used], natural))
        return Sites(location, count, tuple(element_blocks))

    def _readable_shells(self, name: str, components: list[str], stored: StoredField, piece: Piece) -> Mask:
        in_plane = [column for column, each in enumerate(components) if each in _IN_PLANE]
        sample = partial(stored.sample, self.file, piece, in_plane)
        count, unread = shells.sub_points(piece.rule), np.ones(len(piece.members), dtype=bool)
        if piece.location == "element_nodes":
            if self._is_one_of_two_faces(name) and not (in_plane and shells.are_layers_of_a_node(sample())):
                return unread
            reason = "at element nodes, code_aster can write the layers of one node in the places of the others"
            remedy = _BOTH_FACES
        elif "NXX" in components and not count:
            reason, remedy = "they hold section forces, not stress", "Write their SIGM_ELGA."
        elif in_plane and count > 3:
            unread = shells.are_laminates(sample(), count)
            reason, remedy = "they are laminates, whose stress jumps from ply to ply", _SOLIDS_OR_SHELLS
        else:
            return unread
        if in_plane and unread.any():
            self._note(f"{name} is not read on {unread.sum():,} {piece.type_name} shell cells: {reason}.", remedy)
        return ~unread

    def _is_one_of_two_faces(self, name: str) -> bool:
        own = split_face(name)
        faces = set(map(split_face, self.file["CHA"]))
        return own is not None and {(own[0], "bottom"), (own[0], "top")} <= faces

    def _places(self, block: TypeBlock, piece: Piece) -> tuple[Integers, Floats | None]:
        """Which of a cell's stored points are used, and their natural coordinates."""
        shape, every = SHAPES[block.cell_type], np.arange(piece.points)
        if piece.location == "cells":
            return every, np.mean(shape.family.corners, axis=0, keepdims=True)
        if piece.location == "element_nodes" and piece.points == len(block.order) + (piece.type_name == "TR7"):
            return block.order, shape.nodes
        natural, count = self._gauss_points(block, piece.rule), shells.sub_points(piece.rule)
        if natural is None or count < 2:
            return every, natural if natural is not None and len(natural) == piece.points else None
        if not block.is_flat or piece.points not in (len(natural), len(natural) * count) or piece.points % count:
            return every, None
        # The values run through the thickness first, from the bottom face to the top (code_aster's ircmva.F90).
        through = every.reshape(-1, count)
        if len(natural) == piece.points:  # the rule repeats each point, or in older files the whole list
            natural = natural[::count] if np.array_equal(natural[0], natural[1]) else natural[: len(through)]
        return np.concatenate([through[:, 0], through[:, -1]]), on_both_faces(natural)

    def _gauss_points(self, block: TypeBlock, name: str) -> Floats | None:
        if not name or f"GAUSS/{name}" not in self.file:
            return None
        rule = self.file["GAUSS"][name]
        places = read_dataset(rule["GAU"]).reshape(int(rule.attrs["DIM"]), -1).T
        if "COO" not in rule:  # a structural element's rule has no reference cell
            return shells.shell_places(block.cell_type, places) if block.is_flat and places.shape[1] == 2 else None
        reference = read_dataset(rule["COO"]).reshape(places.shape[1], -1).T
        if len(reference) < len(block.order):
            return None
        return natural_places(block.cell_type, reference[block.order], places)

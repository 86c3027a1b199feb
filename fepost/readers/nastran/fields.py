"""Turns the pieces of each step into one field on the mesh, in the basic system."""

import mmap
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Location, Sites
from fepost.readers.assemble import on_both_faces, stacked_sites
from fepost.readers.files import Stamp, opened
from fepost.readers.ids import IdIndex
from fepost.readers.local_axes import to_global
from fepost.readers.names import Quantity
from fepost.readers.nastran.frames import Frames
from fepost.readers.nastran.layouts import Layout
from fepost.readers.nastran.pieces import Piece
from fepost.readers.nastran.records import Bytes, reals, text
from fepost.readers.results import Field, Step
from fepost.tensors.arrays import COMPONENTS

# Where a cell has values, from the least telling to the most.
_NOWHERE, _CENTRE, _GAUSS, _CORNERS, _CENTRE_AND_CORNERS = range(5)
_PLACES = {"centre": _CENTRE, "corners": _CORNERS, "centre and corners": _CENTRE_AND_CORNERS}


@dataclass(frozen=True, eq=False)
class Instant:
    """A step and its pieces. A complex mode is two of these; a harmonic response, which `is_pair`, is one."""

    step: Step
    pieces: list[Piece]
    is_imaginary: bool = False
    is_pair: bool = False


class TensorReader:
    """Surveys one quantity when made, and loads its steps from the file, which is not held open."""

    def __init__(
        self, stamp: Stamp, data: Bytes, mesh: Mesh, frames: Frames, quantity: Quantity, instants: Sequence[Instant]
    ) -> None:
        self._stamp, self._mesh, self._frames, self._quantity = stamp, mesh, frames, quantity
        self._cells = IdIndex(mesh.cell_ids)
        self._instants = {each.step.number: each for each in instants}
        self._places = np.full(len(mesh.cell_ids), _NOWHERE, np.int8)
        self._first_row = np.full(len(mesh.cell_ids), -1)
        self.fibre_span = np.full(len(mesh.cell_ids), np.nan)
        # Whether any element that could has corner values that differ from its centre's; None if none could.
        self.corners_vary: bool | None = None
        # Modes may be written for other elements than the loads are.
        loads = [each for each in instants if each.step.is_load]
        for instant in loads or [each for each in instants if each.is_pair] or instants:
            for piece in self._pieces(instant):
                self._survey(piece.layout, piece.rows(data))
        self._sites = self._lay_out()

    def field(self) -> Field:
        steps = frozenset(self._instants)
        field = Field(self._quantity, self._sites, 6, self._load, COMPONENTS, steps, engineering_shear=True)
        has_pairs = any(each.is_pair for each in self._instants.values())
        return replace(field, load_imaginary=self._load_imaginary) if has_pairs else field

    def _pieces(self, instant: Instant) -> list[Piece]:
        """Where an element is written twice, the later piece of these stands."""
        pieces = [piece for piece in instant.pieces if piece.quantity == self._quantity]
        return sorted(pieces, key=lambda piece: not piece.layout.is_nonlinear)

    def _mismatch(self, element: int, cause: str) -> InputError:
        return InputError(
            f"{self._stamp.path} has {self._quantity} for element {element}, but {cause}. The mesh and the results "
            "do not belong together, or the file is damaged. Solve again with PARAM,POST,-1 and PARAM,OGEOM,YES."
        )

    def _find(self, layout: Layout, rows: Integers) -> Integers:
        ids = rows[:, 0].astype(np.int64) // 10
        cells = self._cells.find(ids)
        if cells.min() < 0:
            raise self._mismatch(ids[cells.argmin()], "the mesh lacks that element")
        for cell_type, members in self._mesh.by_type(cells):
            family = SHAPES[cell_type].family if cell_type in SHAPES else None
            if not family or (len(family.corners), family.dimension) != (layout.corners, 2 if layout.fibres else 3):
                raise self._mismatch(self._mesh.cell_ids[members[0]], "in the mesh it has another shape")
        return cells

    def _survey(self, layout: Layout, rows: Integers) -> None:
        cells = self._find(layout, rows)
        self._places[cells] = np.maximum(self._places[cells], _places_of(layout, rows))
        if layout.fibres:
            low, high = reals(rows)[:, layout.lead + np.array(layout.fibres)].T
            self.fibre_span[cells] = np.abs(high - low)
        elif layout.places == "centre and corners" and not self.corners_vary:
            could = rows[self._mesh.cell_types[cells] != CellType.TETRA, layout.lead :]
            values = reals(could).reshape(-1, layout.count, layout.stride)[..., layout.columns]
            if values.any():
                self.corners_vary = bool((values != values[:, :1]).any())

    def _lay_out(self) -> Sites:
        groups: list[tuple[int, Integers, Floats | int]] = []
        count = 0
        used = np.unique(self._places[self._places != _NOWHERE]).tolist()
        for places in used:
            for cell_type, cells in self._mesh.by_type(np.flatnonzero(self._places == places)):
                family = SHAPES[cell_type].family
                natural = _at_places(np.array(family.corners, float), places)
                natural = on_both_faces(natural) if family.dimension == 2 else natural
                groups.append((cell_type, cells, len(natural) if places == _GAUSS else natural))
                self._first_row[cells] = count + len(natural) * np.arange(len(cells))
                count += len(natural) * len(cells)
        location: Location = "gauss_points" if _GAUSS in used else "element_nodes"
        is_single = used == [_CENTRE] and count == np.count_nonzero(self._places)
        return stacked_sites("cells" if is_single else location, groups)

    def _load_imaginary(self, step: int) -> Floats:
        if not self._instants[step].is_pair:
            raise InputError(f"Step {step} of {self._stamp.path} has no phase. Ask for STRESS(PLOT,REAL) = ALL.")
        return self._load(step, is_imaginary=True)

    def _load(self, step: int, is_imaginary: bool = False) -> Floats:
        """A row for every site; NaN for those that the step leaves out."""
        self._stamp.require_unchanged()
        instant = self._instants[step]
        values = np.full((self._sites.count, 6), np.nan)
        with (
            opened(self._stamp.path) as stream,
            mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data,
            np.errstate(all="ignore"),
        ):
            in_own_axes = np.zeros(len(self._places), bool)
            for piece in self._pieces(instant):
                layout, rows = piece.layout, piece.rows(data)
                cells = self._find(layout, rows)
                in_own_axes[cells] = layout.is_nonlinear and not layout.fibres
                self._fill(values, piece, cells, rows, is_imaginary or instant.is_imaginary)
        if in_own_axes.any():
            raise InputError(
                f"In step {step}, {self._stamp.path} has only NLSTRESS output for element "
                f"{self._mesh.cell_ids[in_own_axes][0]}, which is in the element's own axes. "
                "Add STRESS(PLOT) = ALL to the case control, and solve again."
            )
        return values

    def _fill(self, values: Floats, piece: Piece, cells: Integers, rows: Integers, is_imaginary: bool) -> None:
        layout = piece.layout
        places = _places_of(layout, rows)
        if not (wanted := self._places[cells] == places).all():
            cells, rows = cells[wanted], rows[wanted]
        words = rows[:, layout.lead :].reshape(len(rows), layout.count, layout.stride)
        if places == _CENTRE:
            words = words[:, :1]
        tensors = _part(reals(words), piece, is_imaginary)
        corners = self._mesh.connectivity[self._mesh.offsets[cells, None] + np.arange(layout.corners)]
        if places in (_CORNERS, _CENTRE_AND_CORNERS):
            self._sort_corners(tensors[:, -layout.corners :], words[:, -layout.corners :, 0], corners, cells)
        if layout.fibres:
            in_plane = np.concatenate([tensors[..., :3], tensors[..., 3:]], axis=1)
            tensors = np.zeros((*in_plane.shape[:2], 6))
            tensors[..., [0, 1, 3]] = in_plane
        elif layout.frame is not None:
            for number in np.unique(rows[rows[:, layout.frame] != 0, layout.frame]).tolist():
                members = rows[:, layout.frame] == number
                # A cylindrical or spherical system gives an element one set of axes, those at its centre.
                points = self._mesh.points[corners[members]].mean(axis=1, keepdims=True)
                axes = self._axes(number, points, self._mesh.cell_ids[cells[members][0]])
                tensors[members] = to_global(tensors[members], axes, engineering_shear=self._quantity == "strain")
        values[self._first_row[cells, None] + np.arange(tensors.shape[1])] = tensors

    def _sort_corners(self, tensors: Floats, grids: Integers, corners: Integers, cells: Integers) -> None:
        """Puts the rows in the order of the cells' corners, in place."""
        expected = self._mesh.point_ids[corners]
        odd = np.flatnonzero((grids != expected).any(axis=1))
        same = expected[odd, :, None] == grids[odd, None, :]
        if not (found := same.any(axis=2).all(axis=1)).all():
            raise self._mismatch(self._mesh.cell_ids[cells[odd[~found][0]]], "at grids that are not its corners")
        tensors[odd] = tensors[odd[:, None], same.argmax(axis=2)]

    def _axes(self, number: int, points: Floats, element: int) -> Floats:
        cause = "its own element system, whose axes differ between solvers"
        if number > 0:
            try:
                return self._frames.find(number).directions(points)
            except ValueError as error:
                cause = f"a system that cannot be worked out ({error})"
        raise InputError(
            f"{self._stamp.path} gives the {self._quantity} of element {element} in {cause}. "
            "Set CORDM on its PSOLID card to 0, and solve again."
        )


def _places_of(layout: Layout, rows: Integers) -> int:
    if (
        layout.label is not None
        and layout.places == "centre and corners"
        and text(rows[:1, layout.label]).startswith("GAUS")
    ):
        return _GAUSS
    return _PLACES[layout.places]


def _at_places(corners: Floats, places: int) -> Floats:
    """Natural coordinates of the sites. With Gauss points only their number counts."""
    centre = corners.mean(axis=0, keepdims=True)
    if places in (_GAUSS, _CENTRE_AND_CORNERS):
        return np.concatenate([centre, corners])
    return centre if places == _CENTRE else corners


def _part(numbers: Floats, piece: Piece, is_imaginary: bool) -> Floats:
    columns = np.array(piece.layout.columns)
    if piece.layout.imaginary and piece.is_polar:
        phase = np.radians(numbers[..., columns + piece.layout.imaginary])
        return numbers[..., columns] * (np.sin(phase) if is_imaginary else np.cos(phase))
    return numbers[..., columns + piece.layout.imaginary * is_imaginary].astype(float)

"""CalculiX .dat results: stress and strain at Gauss points, on the mesh of the .frd or the deck beside them."""

import mmap
import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import QUAD, SHAPES, CellType
from fepost.mesh.gauss import gauss_points
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.abaqus.points import COMPONENTS, PLACES_A_CELL, alike_cells, rows_to_global
from fepost.readers.assemble import on_both_faces, stacked_sites
from fepost.readers.calculix.deck import beside, deck_beside, deck_mesh
from fepost.readers.calculix.frd import read_model
from fepost.readers.calculix.kinematics import kinematics_of
from fepost.readers.calculix.model import Model, model_of
from fepost.readers.calculix.orientations import axes_at, orientation
from fepost.readers.calculix.procedures import with_procedures
from fepost.readers.calculix.tables import NAME_LENGTH, Rows, Table, scan
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.results import Field, Results, Step, step_numbers

_FIELDS = {"stresses": "STRESS", "strains": "TOSTRAIN", "mechanical strains": "MESTRAIN"}  # named as in a .frd
# The numbers of points that CalculiX gives a solid. Expanded beams and layered shells may have others.
_COUNTS = {"tetrahedron": (1, 4), "hexahedron": (1, 8, 27), "wedge": (2, 9)}
# Types that have more points than a reduced rule of the same cell.
_MORE_THAN = {1: "(C3D8I?|(CPS|CPE|CAX|S)4)$", 8: "(C3D20|(CPS|CPE|CAX)8)$"}


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    with opened(path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            states = scan(data)
        except ValueError as error:
            raise damaged(path, str(error)) from None
        if not any(table.quantity in _FIELDS for state in states for table in state.tables):
            raise _no_stress(path, data[: 1 << 20], bool(states))
        if not data[-200:].rstrip(b" ").endswith(b"\n"):
            raise damaged(path, "it stops in the middle of a line")
    model, mesh_paths = _model_beside(path)
    source = _Source(stamp, model, IdIndex(model.mesh.cell_ids), mesh_paths[0].name)
    numbered = dict(zip(step_numbers([bool(state.imaginary) for state in states]), states, strict=True))
    real = {number: state.tables for number, state in numbered.items()}
    imaginary = {number: state.imaginary for number, state in numbered.items()}
    fields = [
        source.field(name, tables, _tables_of(quantity, imaginary))
        for quantity, name in _FIELDS.items()
        if (tables := _tables_of(quantity, real))
    ]
    source.require_whole([table for state in states for table in (*state.tables, *state.imaginary)])
    steps = tuple(Step(number, state.tables[0].time, state.kind) for number, state in numbered.items())
    steps = with_procedures(steps, model.deck)
    checks = list(model.checks)
    if model.of_type("S4R").any():
        checks.append(
            Check(
                "element",
                "blocks",
                "S4R shells have one point, on the mid-surface, so their bending is lost.",
                "Use S4 or S8R.",
            )
        )
    return Results(
        "dat",
        (path, *mesh_paths),
        model.mesh,
        steps,
        tuple(fields),
        tuple(checks),
        model.copies,
        kinematics=kinematics_of(model.deck),
        stored_states=len(states) + sum(map(bool, imaginary.values())),
    )


def _tables_of(quantity: str, steps: dict[int, list[Table]]) -> dict[int, list[Table]]:
    found = {number: [table for table in tables if table.quantity == quantity] for number, tables in steps.items()}
    return {number: tables for number, tables in found.items() if tables}


def _no_stress(path: Path, head: bytes, has_tables: bool) -> InputError:
    if not has_tables and re.search(rb"(?im)^ *Abaqus .*\d|A B A Q U S", head):
        return InputError(
            f"{path} is the printed output of Abaqus, which fepost does not read. Add *FILE FORMAT, ASCII and "
            "*EL FILE with S to the step, and give the .fil."
        )
    if not has_tables and re.search(rb"(?im)^ *(BEGIN +BULK|CEND\b|SOL +\w+\s*$|GRID[ ,*])", head):
        return InputError(f"{path} is a Nastran input deck, and holds no results. Give the .op2 of its run.")
    if not has_tables and re.search(rb"(?im)^ *(/prep7|/batch|nblock,)", head):
        return InputError(f"{path} is an Ansys input file, and holds no results. Give the .rst of its run.")
    return InputError(
        f"{path} holds no table of stresses from CalculiX. If it is from CalculiX, give the .frd, or add the lines "
        "'*EL PRINT, ELSET=...' and 'S' to each *STEP and solve again. A table of loads goes after --loads."
    )


def _model_beside(path: Path) -> tuple[Model, list[Path]]:
    if frd := beside(path, ".frd"):
        try:
            model = read_model(frd)[1]
        except InputError:
            # A deck that asks for nothing in the .frd leaves one without a mesh.
            if not beside(path, ".inp") or frd.stat().st_size > 4096:
                raise
        else:
            return model, [frd, *model.deck.paths]
    deck = deck_beside(path)
    if not deck.paths and not deck.fault:
        raise InputError(
            f"{path} holds stresses but no mesh. Put {path.stem}.frd or {path.stem}.inp, from the same run, "
            "in the same folder."
        )
    try:
        return model_of(deck_mesh(deck), deck), deck.paths
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"The mesh for {path.name} cannot be read from {path.stem}.inp: {str(error).rstrip('.')}. "
            f"Mend the deck, or put {path.stem}.frd beside it."
        ) from None


@dataclass(frozen=True, eq=False)
class _Group:
    """Cells with the same points. `rows` (cells, n) are theirs among the printed rows, and `natural` says where they
    lie, if that is known. On flat cells `mix` (sites, n) carries the expanded solid's points to `sites`."""

    cell_type: int
    cells: Integers
    rows: Integers
    natural: Floats | None
    sites: Floats | int
    mix: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Source:
    stamp: Stamp
    model: Model
    cells: IdIndex
    mesh_name: str

    def field(self, name: str, steps: dict[int, list[Table]], imaginary: dict[int, list[Table]]) -> Field:
        mesh = self.model.mesh
        distinct = {(table.set_name, table.stop - table.start): table for each in steps.values() for table in each}
        keys = np.unique(np.concatenate([self._rows(table)[0] for table in distinct.values()]))
        kinds = mesh.cell_types.astype(np.int64) * 8 + (0 if mesh.idealisations is None else mesh.idealisations)
        groups = [self._group(*alike) for alike in alike_cells(keys, kinds, mesh.cell_types)]
        sites = stacked_sites("gauss_points", ((each.cell_type, each.cells, each.sites) for each in groups))
        load = partial(self._load, steps, IdIndex(keys), groups)
        load_imaginary = partial(self._load, imaginary, IdIndex(keys), groups) if imaginary else None
        return Field(name, sites, 6, load, COMPONENTS, (*steps,), False, load_imaginary=load_imaginary)

    def require_whole(self, tables: list[Table]) -> None:
        """The file has no end mark, so its last table must match its set, or the same table of an earlier step."""
        *earlier, last = tables
        if last.quantity not in _FIELDS or self.model.deck.named("MODELCHANGE"):
            return
        keys = self._rows(last)[0]
        twins = [table for table in earlier if (table.quantity, table.set_name) == (last.quantity, last.set_name)]
        members = self.model.mesh.cell_sets.get(last.set_name, keys[:0])
        members = members[np.isin(self.model.mesh.cell_types[members], list(SHAPES)) & (self.model.types[members] > 0)]
        if (twins and len(keys) < len(self._rows(twins[-1])[0])) or not np.isin(members, keys // PLACES_A_CELL).all():
            raise damaged(self.stamp.path, f"its last table lacks some of the set {last.set_name}")

    def _rows(self, table: Table) -> tuple[Integers, Rows]:
        self.stamp.require_unchanged()
        with opened(self.stamp.path) as stream:
            stream.seek(table.start)
            text = stream.read(table.stop - table.start)
        try:
            rows = Rows.of(text)
            if (rows.points < 1).any():
                raise ValueError("a point has no number")
        except ValueError as error:
            raise damaged(self.stamp.path, f"in the {table.quantity} at time {table.time:g}, {error}") from None
        cells = self.cells.find(rows.elements)
        if (cells < 0).any():
            raise InputError(
                f"{self.stamp.path.name} has {table.quantity} for element {rows.elements[cells.argmin()]}, which "
                f"{self.mesh_name} lacks. Check that both are from one run. For layered shells, give the .frd."
            )
        return cells * PLACES_A_CELL + rows.points, rows

    def _group(self, cells: Integers, rows: Integers, points: Integers) -> _Group:
        mesh, count = self.model.mesh, len(points)
        cell_type = int(mesh.cell_types[cells[0]])
        natural = self._gauss_points(cell_type, cells, points)
        if natural is None:
            return _Group(cell_type, cells, rows, None, count)
        if SHAPES[cell_type].family.dimension == 3:
            return _Group(cell_type, cells, rows, natural, natural)

        idealisation = Idealisation.UNKNOWN if mesh.idealisations is None else mesh.idealisations[cells[0]]
        if idealisation == Idealisation.UNKNOWN:
            raise InputError(
                f"The cells of {self.mesh_name} are flat, and only the deck says what they stand for. "
                f"Put {self.stamp.path.stem}.inp beside {self.stamp.path.name}."
            )
        levels = np.unique(natural[:, 2])
        plane = natural[: count // len(levels)] * [1, 1, 0]
        has_faces = idealisation == Idealisation.SHELL and len(levels) > 1
        # A straight line through the layers, read on both faces of a shell or in the middle of a plane model.
        wanted = [[1, -0.5], [1, 0.5]] if has_faces else [[1, 0]]
        across = wanted @ np.linalg.pinv(np.vander(levels - 0.5, 2, increasing=True))
        sites = on_both_faces(plane) if has_faces else plane
        return _Group(cell_type, cells, rows, natural, sites, np.kron(across, np.eye(len(plane))))

    def _gauss_points(self, cell_type: int, cells: Integers, points: Integers) -> Floats | None:
        """Where the numbered points lie, or None for a rule that is not a solid's. Missing points are refused."""
        shape, solid, count = SHAPES[cell_type], _expanded(cell_type), len(points)
        is_quadratic = len(shape.nodes) > len(shape.family.corners)
        is_usual = count in _COUNTS.get(SHAPES[solid].family.name, ()) and not (is_quadratic and count < 4)
        is_possible = is_usual or self.model.of_type("[BS]")[cells[0]] or count > 27
        is_short = self.model.of_type(_MORE_THAN.get(count, "(?!)"))[cells]
        is_short |= points[-1] != count or not is_possible
        if is_short.any():
            element = self.model.mesh.cell_ids[cells[is_short][0]]
            raise damaged(self.stamp.path, f"element {element} lacks some of its points")
        return gauss_points(solid, count) if is_usual else None

    def _load(self, steps: dict[int, list[Table]], keys: IdIndex, groups: list[_Group], step: int) -> Floats:
        """A row for every site; NaN for those that the step leaves out."""
        if step not in steps:
            raise damaged(self.stamp.path, f"step {step} lacks its imaginary part")
        values, frames = np.full((len(keys.ids), 6), np.nan), np.zeros(len(keys.ids), f"S{NAME_LENGTH}")
        for table in steps[step]:
            wanted, rows = self._rows(table)
            found = keys.find(wanted)
            try:
                if (found < 0).any():
                    raise ValueError("the elements are not those of the other steps")
                values[found], frames[found] = rows.values(), rows.frames
            except ValueError as error:
                raise damaged(self.stamp.path, f"in the {table.quantity} of step {step}, {error}") from None
        parts: list[Floats] = [np.empty((0, 6))]
        for group in groups:
            part = self._in_global_axes(group, values[group.rows], frames[group.rows])
            with np.errstate(invalid="ignore"):
                parts.append((part if group.mix is None else group.mix @ part).reshape(-1, 6))
        return np.concatenate(parts)

    def _in_global_axes(self, group: _Group, values: Floats, frames: np.ndarray) -> Floats:
        deck = self.model.deck
        for frame in np.unique(frames[frames != b""]).tolist():
            name, chosen = frame.decode("latin-1"), frames == frame
            try:
                if "_shell_" in name or self.model.of_type("S|M3D")[group.cells[chosen.any(axis=1)]].any():
                    raise ValueError("each shell has axes of its own")
                if not deck.paths:
                    raise ValueError(f"they are defined in {self.stamp.path.stem}.inp, which is not beside it")
                card = orientation(deck, name, NAME_LENGTH)
                if group.natural is None and card.option("SYSTEM").startswith("C"):
                    raise ValueError("the places of the points are not known")
                axes = axes_at(card, _positions(self.model.mesh, group)[chosen])
                values[chosen] = rows_to_global(values[chosen], axes)
            except ValueError as error:
                raise InputError(
                    f"{self.stamp.path} has rows in the local axes {name!a}, which cannot be turned to global ones: "
                    f"{error}. Solve again with *EL PRINT, GLOBAL=YES, or give the .frd."
                ) from None
        return values


def _expanded(cell_type: int) -> int:
    """The solid that CalculiX computes in place of a cell."""
    family = SHAPES[cell_type].family
    if family.dimension == 3:
        return cell_type
    return CellType.HEXAHEDRON if family is QUAD else CellType.WEDGE


def _positions(mesh: Mesh, group: _Group) -> Floats:
    """Where the points (cells, n, 3) lie. Those of flat cells are taken on the mid-surface."""
    shape = SHAPES[group.cell_type]
    natural = np.zeros((group.rows.shape[1], 3)) if group.natural is None else group.natural
    return shape.family.interpolation(shape.nodes, natural) @ mesh.points[mesh.nodes_of(group.cells)]

"""CalculiX .frd results, in text or binary."""

import mmap
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Sites, sites_at_nodes
from fepost.readers.calculix.blocks import Block, Contents, scan
from fepost.readers.calculix.deck import deck_beside
from fepost.readers.calculix.harmonic import with_imaginary_parts
from fepost.readers.calculix.kinematics import kinematics_of
from fepost.readers.calculix.model import Model, is_flat, model_of
from fepost.readers.calculix.orientations import in_global_axes
from fepost.readers.calculix.procedures import with_procedures
from fepost.readers.calculix.records import node_rows
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.ids import IdIndex
from fepost.readers.results import Field, Results, Step, StepKind

# The header's analysis type. 4 is "user named", which CalculiX writes for buckling.
_KINDS: dict[int, StepKind] = {0: "static", 1: "transient", 2: "mode", 4: "mode"}
# A steady-state response is typed as transient. Its imaginary parts, or magnitudes and phases, give it away.
_COMPLEX_FIELDS = {"DISPI", "STRESSI", "TOSTRAII", "MESTRAII", "FORCI", "ERRORI", "PDISP", "PSTRESS", "PFORC"}


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    contents, model = read_model(path)
    grouped = _group_into_steps(contents.blocks)
    steps = with_procedures([_step(number, blocks) for number, blocks in enumerate(grouped, 1)], model.deck)
    fields = _fields(grouped, model.mesh, _Rows(stamp, IdIndex(model.mesh.point_ids)))
    fields = tuple(in_global_axes(field, model) for field in with_imaginary_parts(fields, steps))
    checks = (*model.checks, *_lost_bending(path, model))
    return Results(
        "frd",
        (path, *model.deck.paths),
        model.mesh,
        steps,
        fields,
        checks,
        model.copies,
        kinematics=kinematics_of(model.deck),
    )


def read_model(path: Path) -> tuple[Contents, Model]:
    """The file's blocks, and its mesh with all that the deck beside it adds."""
    try:
        with opened(path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            contents = scan(data)
        mesh = _mesh(contents)
    except InputError:
        raise
    except ValueError as error:
        raise damaged(path, str(error)) from None
    model = model_of(mesh, deck_beside(path))
    model.mesh = replace(model.mesh, cell_sets=_with_materials(model.mesh, contents.material_names))
    return contents, model


def _lost_bending(path: Path, model: Model) -> list[Check]:
    """Flat output holds the mean of a shell's two faces."""
    flat = is_flat(model.mesh)
    cause = "stress of the mid-surface alone: bending is lost, and the result may be unsafe"
    if (flat & model.of_type("S")).any():
        return [
            Check(
                "element", "blocks", f"The shells of {path.name} have the {cause}.", "Solve with OUTPUT=3D on *EL FILE."
            )
        ]
    if (flat & model.of_type("$")).any():
        return [
            Check(
                "element",
                "blocks",
                f"If the flat cells of {path.name} are shells, they have the {cause}.",
                f"In that case solve with OUTPUT=3D on *EL FILE. If they are plane elements, put {path.stem}.inp "
                "beside the file, or give --idealisation.",
                if_shells=True,
            )
        ]
    return []


def _mesh(contents: Contents) -> Mesh:
    if contents.nodes is None or contents.elements is None or not contents.elements.ids.size:
        raise ValueError("it holds no mesh")
    (point_ids, points), elements = contents.nodes, contents.elements
    nodes = IdIndex(point_ids)
    if (repeated := nodes.repeated()).size:
        raise ValueError(f"node {repeated[0]} is listed twice")
    connectivity = nodes.find(elements.node_ids)
    if connectivity.min() < 0:
        raise ValueError(f"an element uses node {elements.node_ids[connectivity.argmin()]}, which is not listed")
    if not np.isfinite(points).all():
        raise ValueError(f"a coordinate of node {point_ids[~np.isfinite(points).all(axis=1)][0]} is not a number")
    cells = (elements.cell_types, elements.offsets, connectivity)
    return Mesh(points.astype(float), *cells, point_ids, elements.ids, material_ids=elements.materials)


def _with_materials(mesh: Mesh, names: dict[int, str]) -> dict[str, Integers]:
    sets = dict(mesh.cell_sets)
    for number, name in names.items():
        cells = np.flatnonzero(mesh.material_ids == number)
        if name and cells.size:
            is_taken = name in sets and not np.array_equal(sets[name], cells)
            sets[f"{name} (material)" if is_taken else name] = cells
    return sets


def _group_into_steps(blocks: Iterable[Block]) -> list[dict[str, Block]]:
    """A step ends where the header changes or a field comes again, so equal times never merge."""
    steps: list[dict[str, Block]] = []
    state = None
    for block in blocks:
        if block.state != state or block.name in steps[-1]:
            steps.append({})
        steps[-1][block.name], state = block, block.state
    return steps


def _step(number: int, blocks: dict[str, Block]) -> Step:
    state = next(iter(blocks.values())).state
    kind = "mode" if state.is_modal else _KINDS.get(state.analysis, "load")
    if kind != "mode" and _COMPLEX_FIELDS & blocks.keys():
        kind = "harmonic"
    return Step(number, state.time if np.isfinite(state.time) else None, kind, state.solver_step)


@dataclass(frozen=True, eq=False)
class _Rows:
    """Loads blocks from the file, which is not held open."""

    stamp: Stamp
    nodes: IdIndex

    def load(self, blocks: dict[int, Block], step: int) -> Floats:
        """A row for every node of the mesh; NaN for those that the block leaves out."""
        positions, values = self._read(blocks[step], step)
        if positions is None:
            return values
        spread = np.full((len(self.nodes.ids), values.shape[1]), np.nan, values.dtype)
        spread[positions] = values
        return spread

    def present(self, blocks: dict[int, Block]) -> Mask | None:
        """The nodes that have a value in any step, or None for all."""
        if any(block.count >= len(self.nodes.ids) for block in blocks.values()):
            return None
        present = np.zeros(len(self.nodes.ids), bool)
        for step, block in blocks.items():
            with suppress(InputError):  # raised again if this block is ever loaded
                present[self._read(block, step)[0]] = True
        return present if present.any() or not any(block.count for block in blocks.values()) else None

    def _read(self, block: Block, step: int) -> tuple[Integers | None, Floats]:
        self.stamp.require_unchanged()
        with opened(self.stamp.path) as stream:
            stream.seek(block.start)
            data = stream.read(block.stop - block.start)
        try:
            ids, values = node_rows(data, block.form, len(block.components))
            if len(ids) < block.count:
                raise ValueError(f"{block.count} rows are announced and {len(ids)} follow")
            if np.array_equal(ids, self.nodes.ids):
                return None, values
            positions = self.nodes.find(ids)
            if (positions < 0).any():
                raise InputError(
                    f"{self.stamp.path} has {block.name} at node {ids[positions.argmin()]} in step {step}, but its "
                    "mesh lacks that node. CalculiX writes only the elements that are active in the first step: put "
                    "off any *MODEL CHANGE to a later one. If the deck has none, the file is damaged; write it again."
                )
            if (repeated := IdIndex(ids).repeated()).size:
                raise ValueError(f"node {repeated[0]} is listed twice")
        except InputError:
            raise
        except ValueError as error:
            raise damaged(self.stamp.path, f"in {block.name} of step {step}, {error}") from None
        return positions, values


def _fields(steps: list[dict[str, Block]], mesh: Mesh, rows: _Rows) -> tuple[Field, ...]:
    by_name: dict[str, dict[int, Block]] = {}
    for number, step in enumerate(steps, 1):
        for name, block in step.items():
            by_name.setdefault(name, {})[number] = block
    fields = []
    sites: dict[bytes | None, Sites] = {}
    for name, blocks in by_name.items():
        components, *others = {block.components for block in blocks.values()}
        if others:
            raise damaged(rows.stamp.path, f"the components of {name} change from step to step")
        present = rows.present(blocks)
        key = None if present is None else present.tobytes()
        if key not in sites:
            sites[key] = sites_at_nodes(mesh, present)
        load = partial(rows.load, blocks)
        fields.append(Field(name, sites[key], len(components), load, components, (*blocks,), engineering_shear=False))
    return tuple(fields)

"""The fields of an Exodus II file. A tensor is gathered from its scalars, block by block, when a step is loaded."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost._core.checks import Check
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Sites, sites_at_cells, sites_at_nodes
from fepost.readers.assemble import on_both_faces, stacked_sites
from fepost.readers.exodus.blocks import Block
from fepost.readers.exodus.netcdf import NetCdf, opened_netcdf
from fepost.readers.exodus.variables import Layout, find_tensors
from fepost.readers.files import Stamp
from fepost.readers.names import is_derived, quantity_of
from fepost.readers.results import Field
from fepost.tensors.arrays import COMPONENTS

_FACE = re.compile(r"(?:^|_)(top|bottom|bot)(?=_|$)", re.IGNORECASE)
_ZERO = -1  # in place of a variable: a component that a shell does not have
_Stored = dict[Block, Layout]


@dataclass(frozen=True)
class _Column:
    """Where one variable goes in a field. `index` follows the step in the variable's subscript."""

    variable: str
    index: tuple[int, ...]
    rows: slice
    column: int


def nodal_fields(file: NetCdf, mesh: Mesh, blocks: list[Block]) -> list[Field]:
    names = dict(enumerate(file.texts("name_nod_var")))
    sites = sites_at_nodes(mesh)
    if any(block.is_shell for block in blocks):  # a node has one value, and a shell needs one on each face
        wanted = _cells_of(mesh, [block for block in blocks if not block.is_shell])
        sites = replace(
            sites, element_blocks=tuple(kept for each in sites.element_blocks if (kept := each.keep(wanted)).cells.size)
        )

    def source(variable: int) -> tuple[str, tuple[int, ...]]:
        return ("vals_nod_var", (variable,)) if "vals_nod_var" in file else (f"vals_nod_var{variable + 1}", ())

    tensors = [each for each in find_tensors(names, file.size("num_dim")) if len(each[1].variables) == 1]
    fields = []
    for name, layout in tensors + _scalars(names, tensors):
        columns = [_Column(*source(each), slice(None), column) for column, each in enumerate(layout.variables[0])]
        fields.append(_field(file, name, sites, layout, columns))
    return fields


def element_fields(file: NetCdf, mesh: Mesh, blocks: list[Block], checks: list[Check]) -> list[Field]:
    names = dict(enumerate(file.texts("name_elem_var")))
    table = file.integers("elem_var_tab") if "elem_var_tab" in file else None
    at_cells: dict[tuple[str, bool], _Stored] = defaultdict(dict)  # by name, and whether it is a tensor
    at_points: dict[tuple[str, bool], _Stored] = defaultdict(dict)
    shells = []
    for block in (block for block in blocks if block.cell_type in SHAPES):
        held = {
            variable: name
            for variable, name in names.items()
            if _variable(block, variable) in file and (table is None or table[block.number - 1, variable])
        }
        tensors = find_tensors(held, file.size("num_dim"))
        if block.is_shell:
            if not (found := _on_faces(tensors)):
                shells.append(block.label)
        else:
            found = tensors + _scalars(held, tensors)
        for name, layout in found:
            (at_cells if len(layout.variables) == 1 else at_points)[name, layout.width > 1][block] = layout
    if shells:
        checks.append(
            Check(
                "unassessed",
                "note",
                f"Shell blocks without top and bottom stress are set aside: {', '.join(shells)}.",
                "Write top_stress and bottom_stress for them.",
            )
        )

    fields = []
    for key, stored in at_points.items():
        # Blocks with one integration point join the others, or they would be left out.
        fields.append(_at_points(file, key[0], _alike(key[0], at_cells.get(key, {}) | stored, checks)))
    for (name, _), stored in at_cells.items():
        stored = _alike(name, stored, checks)
        columns = [each for block in stored for each in _columns(block, stored[block], int(block.cells[0]))]
        sites = sites_at_cells(mesh, _cells_of(mesh, list(stored)))
        fields.append(_field(file, name, sites, next(iter(stored.values())), columns))
    return fields


def _scalars(names: dict[int, str], tensors: list[tuple[str, Layout]]) -> list[tuple[str, Layout]]:
    taken = {variable for _, layout in tensors for point in layout.variables for variable in point}
    return [(name, Layout(None, ((variable,),))) for variable, name in names.items() if variable not in taken]


def _on_faces(tensors: list[tuple[str, Layout]]) -> list[tuple[str, Layout]]:
    """A shell's top_stress and bottom_stress as one tensor, stress, with two points and all six components."""
    faces: dict[str, dict[str, tuple[int, ...]]] = defaultdict(dict)
    components = tuple(sorted(COMPONENTS))
    for stem, layout in tensors:
        if (face := _FACE.search(stem)) and layout.components and len(layout.variables) == 1:
            stored = dict(zip(layout.components, layout.variables[0], strict=True))
            row = tuple(stored.get(each, _ZERO) for each in components)
            faces[_FACE.sub("", stem).strip("_")][face[1].lower()[:3]] = row
    return [(name, Layout(components, (each["bot"], each["top"]))) for name, each in faces.items() if len(each) == 2]


def _alike(name: str, stored: _Stored, checks: list[Check]) -> _Stored:
    """The blocks that have the fullest set of components."""
    fullest = max(stored.values(), key=lambda layout: layout.width)
    kept = {
        block: layout
        for block, layout in stored.items()
        if (layout.components, layout.width) == (fullest.components, fullest.width)
    }
    if len(kept) < len(stored) and quantity_of(name) == "stress" and not is_derived(name):
        labels = ", ".join(block.label for block in stored if block not in kept)
        checks.append(
            Check(
                "unassessed",
                "note",
                f"These blocks lack some components of {name}, and are set aside: {labels}.",
                "Write the same components in every block.",
            )
        )
    return kept


def _at_points(file: NetCdf, name: str, stored: _Stored) -> Field:
    groups: list[tuple[int, np.ndarray, Floats | int]] = []
    columns, start = [], 0
    for block, layout in stored.items():
        count = len(layout.variables)
        groups.append((block.cell_type, block.cells, _places(block, count)))
        columns += _columns(block, layout, start)
        start += count * len(block.cells)
    return _field(file, name, stacked_sites("gauss_points", groups), next(iter(stored.values())), columns)


def _places(block: Block, count: int) -> Floats | int:
    """The file does not say where integration points lie. One alone stands for the centre."""
    centre = np.mean(SHAPES[block.cell_type].family.corners, axis=0, keepdims=True)
    if block.is_shell:
        return on_both_faces(centre)
    return centre if count == 1 else count


def _cells_of(mesh: Mesh, blocks: list[Block]) -> Mask:
    present = np.zeros(len(mesh.cell_types), dtype=bool)
    for block in blocks:
        present[block.cells] = True
    return present


def _variable(block: Block, variable: int) -> str:
    return "" if variable == _ZERO else f"vals_elem_var{variable + 1}eb{block.number}"


def _columns(block: Block, layout: Layout, start: int) -> list[_Column]:
    count = len(layout.variables)
    return [
        _Column(_variable(block, variable), (), slice(start + point, start + count * len(block.cells), count), column)
        for point, variables in enumerate(layout.variables)
        for column, variable in enumerate(variables)
    ]


def _field(file: NetCdf, name: str, sites: Sites, layout: Layout, columns: list[_Column]) -> Field:
    load = partial(_load, Stamp.of(file.path), (sites.count, layout.width), columns)
    return Field(name, sites, layout.width, load, layout.components)


def _load(stamp: Stamp, shape: tuple[int, int], columns: list[_Column], step: int) -> Floats:
    stamp.require_unchanged()
    values = np.full(shape, np.nan)
    with opened_netcdf(stamp.path) as file:
        for each in columns:
            target = values[each.rows, each.column]
            target[:] = file.floats(each.variable, (step - 1, *each.index)).reshape(len(target)) if each.variable else 0
    return values

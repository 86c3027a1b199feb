"""The nodes, elements and physical groups of a .msh file."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.readers.files import damaged
from fepost.readers.gmsh.elements import TYPES, UnknownElementError, node_count
from fepost.readers.gmsh.sections import MshFile, Numbers, faults_in
from fepost.readers.ids import IdIndex
from fepost.readers.ragged import record_starts

Group = tuple[int, int]  # a dimension and a tag
_DIMENSIONS = ("point", "curve", "surface", "volume")


@dataclass(frozen=True, eq=False)
class _Records:
    """Elements as listed. Each one's node ids begin at its entry of `starts` in `values`."""

    ids: Integers
    types: Integers
    starts: Integers
    values: Integers
    groups: dict[Group, list[Integers]]


@dataclass(frozen=True, eq=False)
class GmshMesh:
    """`types` holds Gmsh's type of each cell. `elements` finds a listed element, and `cell_of` gives its cell."""

    mesh: Mesh
    types: Integers
    nodes: IdIndex
    elements: IdIndex
    cell_of: Integers


def read_mesh(file: MshFile) -> GmshMesh:
    if not {"Nodes", "Elements"} <= {section.name for section in file.sections}:
        raise InputError(
            f"{file.path} lacks $Nodes or $Elements. Save the mesh and its views in one file "
            "(PostProcessing.SaveMesh = 1), without parametric coordinates if it is of version 2.2."
        )
    with faults_in(file.path, "Nodes"):
        point_ids, points = _old_nodes(file) if file.is_old else _nodes(file)
    with faults_in(file.path, "Elements"):
        try:
            records = _old_elements(file) if file.is_old else _elements(file)
        except UnknownElementError as error:
            raise InputError(
                f"{file.path} has elements of Gmsh's type {error}. fepost reads those of order 1 and 2: "
                "write the result on such a mesh."
            ) from None
    if not len(records.ids) or not len(points):
        raise InputError(f"{file.path} has no cells. Put them in a physical group, or set Mesh.SaveAll = 1.")
    nodes, elements = IdIndex(point_ids), IdIndex(records.ids)
    for what, index in (("node", nodes), ("element", elements)):
        if (repeated := index.repeated()).size:
            raise damaged(file.path, f"{what} {repeated[0]} is listed twice")

    first_listing = _first_listings(records) if file.is_old and len(records.groups) > 1 else np.arange(len(records.ids))
    kept, cell_of = np.unique(first_listing, return_inverse=True)
    types, starts = records.types[kept], records.starts[kept]
    cell_types, sizes = np.zeros(len(kept), np.uint8), np.zeros(len(kept), np.int64)
    present = [(TYPES[number], np.flatnonzero(types == number)) for number in np.unique(types)]
    for kind, cells in present:
        cell_types[cells], sizes[cells] = kind.cell_type, len(kind.order)
    offsets = np.append(0, np.cumsum(sizes))
    connectivity = np.empty(offsets[-1], np.int64)
    for kind, cells in present:
        listed = records.values[starts[cells, None] + kind.order]
        connectivity[offsets[cells, None] + np.arange(len(kind.order))] = nodes.find(listed)
    try:
        mesh = Mesh(np.array(points, float), cell_types, offsets, connectivity, point_ids, records.ids[kept])
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    groups = {group: np.unique(cell_of[np.concatenate(parts)]) for group, parts in records.groups.items()}
    return GmshMesh(_with_groups(file, mesh, groups), types, nodes, elements, cell_of)


def _first_listings(records: _Records) -> Integers:
    """Version 2.2 lists an element anew for each of its physical groups, which would count its volume again."""
    first = np.arange(len(records.ids))
    for number in np.unique(records.types):
        members = np.flatnonzero(records.types == number)
        nodes = records.values[records.starts[members, None] + np.arange(TYPES[number].count)]
        rows = nodes.view(f"V{nodes[0].nbytes}").ravel()
        _, firsts, inverse = np.unique(rows, return_index=True, return_inverse=True)
        first[members] = members[firsts[inverse]]
    return first


def _with_groups(file: MshFile, mesh: Mesh, groups: dict[Group, Integers]) -> Mesh:
    """Groups become sets. A cell's material id is the lowest tag among its groups."""
    lines = re.findall(
        r'(?m)^[ \t]*(\d)[ \t]+(\d{1,18})[ \t]+"(.*)"', file.only("PhysicalNames").decode(errors="replace")
    )
    names = {(int(dimension), int(tag)): name for dimension, tag, name in lines}
    sets: dict[str, Integers] = {}
    materials = np.zeros(len(mesh.cell_types), np.int64)
    for (dimension, tag), cells in sorted(groups.items(), reverse=True):
        name = names.get((dimension, tag)) or f"{_DIMENSIONS[dimension]} {tag}"
        sets[name] = np.union1d(sets[name], cells) if name in sets else cells
        materials[cells] = tag
    return replace(mesh, cell_sets=sets, material_ids=materials) if groups else mesh


def _counted(file: MshFile, name: str, text_type: type) -> tuple[int, Numbers]:
    """A section of version 2.2, whose first line is its count."""
    line, _, rest = file.only(name).partition(b"\n")
    return int(line), Numbers(file, rest, text_type)


def _old_nodes(file: MshFile) -> tuple[Integers, Floats]:
    count, numbers = _counted(file, "Nodes", float)
    nodes = numbers.rows(count, 3)
    numbers.finish()
    return nodes


def _old_elements(file: MshFile) -> _Records:
    count, numbers = _counted(file, "Elements", np.int64)
    values = numbers.rest().astype(np.int64)
    numbers.finish()

    def text_length(view: Any, at: int) -> int:
        """An id, a type, a number of tags, the tags and the nodes."""
        return 3 + view[at + 2] + node_count(view[at + 1]) if view[at + 2] >= 0 else 0

    def binary_length(view: Any, at: int) -> int:
        """A type, a number of elements and of tags; then for each element its id, tags and nodes."""
        is_valid = view[at + 1] >= 0 and view[at + 2] >= 0
        return 3 + view[at + 1] * (1 + view[at + 2] + node_count(view[at])) if is_valid else 0

    heads = record_starts(values, binary_length if file.is_binary else text_length)
    if file.is_binary:
        members = values[heads + 1]
        lengths = (np.diff(heads, append=len(values)) - 3) // np.maximum(members, 1)
        run = np.repeat(np.arange(len(heads)), members)
        at = heads[run] + 3 + lengths[run] * (np.arange(len(run)) - (np.cumsum(members) - members)[run])
        ids, types, tag_counts, tags_at = values[at], values[heads[run]], values[heads[run] + 2], at + 1
    else:
        ids, types, tag_counts, tags_at = values[heads], values[heads + 1], values[heads + 2], heads + 3
    if len(ids) != count:
        raise ValueError(f"{count} elements are announced, and {len(ids)} follow")
    physical = np.where(tag_counts > 0, values[tags_at], 0)
    groups: dict[Group, list[Integers]] = {}
    for number in np.unique(types):
        members = np.flatnonzero((types == number) & (physical != 0))
        members = members[np.argsort(physical[members], kind="stable")]
        tags, firsts = np.unique(physical[members], return_index=True)
        for tag, part in zip(tags.tolist(), np.split(members, firsts[1:]), strict=False):
            groups.setdefault((TYPES[number].dimension, abs(tag)), []).append(part)
    return _Records(ids, types, tags_at + tag_counts, values, groups)


def _nodes(file: MshFile) -> tuple[Integers, Floats]:
    numbers = Numbers(file, file.only("Nodes"))
    ids: list[Integers] = [np.empty(0, np.int64)]
    points: list[Floats] = [np.empty((0, 3))]
    for _ in range(numbers.sizes(4)[0]):
        dimension, _, is_parametric = numbers.ints(3).tolist()
        if dimension not in range(4):
            raise ValueError(f"a block has the dimension {dimension}")
        count, width = numbers.size(), 3 + (dimension if is_parametric else 0)
        ids.append(numbers.sizes(count))
        points.append(numbers.floats(count * width).reshape(count, width)[:, :3])
    numbers.finish()
    return np.concatenate(ids), np.vstack(points)


def _elements(file: MshFile) -> _Records:
    physical_tags = _physical_tags(file, "Entities") | _physical_tags(file, "PartitionedEntities")
    numbers = Numbers(file, file.only("Elements"), np.int64)
    nothing: list[Integers] = [np.empty(0, np.int64)]
    tables, types, starts = [*nothing], [*nothing], [*nothing]
    groups: dict[Group, list[Integers]] = {}
    listed = taken = 0
    for _ in range(numbers.sizes(4)[0]):
        dimension, entity, number = numbers.ints(3).tolist()
        count, width = numbers.size(), 1 + node_count(number)
        tables.append(numbers.sizes(count * width))
        types.append(np.full(count, number))
        starts.append(taken + 1 + width * np.arange(count))
        for tag in physical_tags.get((dimension, entity), ()) if count else ():
            groups.setdefault((dimension, abs(tag)), []).append(listed + np.arange(count))
        listed, taken = listed + count, taken + count * width
    numbers.finish()
    values, at = np.concatenate(tables), np.concatenate(starts)
    return _Records(values[at - 1], np.concatenate(types), at, values, groups)


def _physical_tags(file: MshFile, section: str) -> dict[Group, list[int]]:
    """The physical groups of each entity of the geometry."""
    if not (content := file.only(section)):
        return {}
    tags, is_partitioned = {}, section == "PartitionedEntities"
    with faults_in(file.path, section):
        numbers = Numbers(file, content)
        if is_partitioned:
            numbers.size()
            numbers.ints(2 * numbers.size())  # ghost entities
        for dimension, count in enumerate(numbers.sizes(4)):
            for _ in range(count):
                entity = int(numbers.ints(3 if is_partitioned else 1)[0])
                if is_partitioned:
                    numbers.ints(numbers.size())  # its partitions
                numbers.floats(6 if dimension else 3)
                tags[dimension, entity] = numbers.ints(numbers.size()).tolist()
                if dimension:
                    numbers.ints(numbers.size())  # its boundary
    return tags

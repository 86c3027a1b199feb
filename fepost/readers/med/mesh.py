"""The mesh of a MED file, with its groups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import h5py
import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Mesh
from fepost.readers.assemble import CellBlock, assemble_mesh
from fepost.readers.files import damaged
from fepost.readers.hdf5 import read_dataset, text_of
from fepost.readers.med.cells import CELL_TYPES, node_order

_GROUP_NAME = 80  # characters


@dataclass(frozen=True, eq=False)
class TypeBlock:
    """The file's cells of one type: their positions in the mesh, and the file's column for each of VTK's nodes."""

    cell_type: int
    cells: Integers
    order: Integers

    @property
    def is_flat(self) -> bool:
        return self.cell_type in SHAPES and SHAPES[self.cell_type].family.dimension == 2


@dataclass(frozen=True, eq=False)
class MedMesh:
    """`blocks` goes by MED's type names, such as HE8. `axes` is the number of coordinates that a node has.

    `structures` has the type of each structural element, such as SP_SHELLQU4, that repeats all the cells of a type.
    """

    mesh: Mesh
    blocks: dict[str, TypeBlock]
    axes: int
    structures: dict[str, str]


def read_mesh(path: Path, file: h5py.File, name: str) -> MedMesh:
    header = file["ENS_MAA"][name]
    if header.attrs.get("TYP", 0) or header.attrs.get("REP", 0):
        raise InputError(
            f"The mesh {name} of {path} is a structured grid, or is not in Cartesian coordinates. "
            "Save it as an unstructured mesh in x, y and z."
        )
    state = min(header.values(), key=lambda each: (each.attrs["NDT"], each.attrs["NOR"]))
    axes = int(header.attrs["ESP"])
    points = read_dataset(state["NOE/COO"]).reshape(axes, int(state["NOE/COO"].attrs["NBR"])).T
    points = np.pad(points, ((0, 0), (0, 3 - axes)))
    point_ids = read_dataset(state["NOE/NUM"]) if "NUM" in state["NOE"] else np.arange(1, len(points) + 1)

    stored = sorted(state["MAI"].items() if "MAI" in state else (), key=lambda item: item[1].attrs["GEO"])
    is_numbered = all("NUM" in group for _, group in stored)
    pieces, blocks, families, start = [], {}, [np.empty(0, np.int64)], 0
    for type_name, group in stored:
        cell_type = CELL_TYPES.get(type_name, CellType.EMPTY)
        order: Integers = np.empty(0, np.int64)
        members: list[Integers] = [np.empty(0, np.int64)]
        for rows, nodes in _connectivity(path, type_name, group):
            if nodes.size and not 0 <= nodes.min() <= nodes.max() < len(points):
                raise damaged(path, f"a cell of type {type_name} names a node that the mesh lacks")
            order = node_order(cell_type, nodes, points)
            ids = read_dataset(group["NUM"])[rows] if is_numbered else start + 1 + rows
            pieces.append(CellBlock(cell_type, nodes[:, order], ids))
            families.append(read_dataset(group["FAM"])[rows] if "FAM" in group else np.zeros_like(rows))
            members.append(rows)
        blocks[type_name] = TypeBlock(cell_type, start + np.argsort(np.concatenate(members), kind="stable"), order)
        start += len(blocks[type_name].cells)
    mesh = assemble_mesh(points, point_ids, pieces, _groups(file, f"FAS/{name}/ELEME", np.concatenate(families)))
    if "FAM" in state["NOE"]:
        node_families = read_dataset(state["NOE/FAM"]).reshape(len(points))
        mesh = replace(mesh, node_sets=_groups(file, f"FAS/{name}/NOEUD", node_families))
    structures = _structures(state)
    return MedMesh(replace(mesh, thickness=_thickness(state, blocks, structures, start)), blocks, axes, structures)


def _structures(state: h5py.Group) -> dict[str, str]:
    return {
        name: type_name
        for name, structure in (state["STR"].items() if "STR" in state else ())
        for type_name, cells in state["MAI"].items()
        if "NOD" in structure
        and structure["NOD"].shape == cells["NOD"].shape
        and np.array_equal(read_dataset(structure["NOD"]), read_dataset(cells["NOD"]))
    }


def _thickness(state: h5py.Group, blocks: dict[str, TypeBlock], structures: dict[str, str], count: int) -> Floats:
    """code_aster gives each shell its thickness and then its offset, and gives other flat cells zeros."""
    thickness = np.full(count, np.nan)
    for name, type_name in structures.items():
        if blocks[type_name].is_flat and "VARATR/SCALE" in state["STR"][name]:
            cells = blocks[type_name].cells
            stored = read_dataset(state["STR"][name]["VARATR/SCALE"]).reshape(-1, len(cells))[0]
            thickness[cells[stored > 0]] = stored[stored > 0]
    return thickness


def _connectivity(path: Path, type_name: str, group: h5py.Group) -> Iterator[tuple[Integers, Integers]]:
    """Cells that have the same number of nodes: their positions in the file's block, and their nodes."""
    if "NOD" not in group:
        raise InputError(f"{path} gives its cells by their faces. Save it with nodal connectivity.")
    nodes = read_dataset(group["NOD"]).astype(np.int64) - 1
    if "IFN" in group:  # polyhedra, which are kept only to be counted
        count = len(read_dataset(group["IFN"])) - 1
        yield np.arange(count), np.empty((count, 0), np.int64)
    elif "INN" in group:
        offsets = read_dataset(group["INN"]).astype(np.int64) - 1
        sizes = np.diff(offsets)
        if offsets[0] or offsets[-1] != len(nodes) or (sizes < 0).any():
            raise damaged(path, "its polygons do not match their list of nodes")
        for size in np.unique(sizes):
            rows = np.flatnonzero(sizes == size)
            yield rows, nodes[offsets[rows, None] + np.arange(size)]
    elif nodes.size:
        # The type's number is 100 times its dimension, plus its nodes.
        each = int(group.attrs["GEO"]) % 100 if type_name in CELL_TYPES else -1
        nodes = nodes.reshape(each, int(group["NOD"].attrs["NBR"])).T
        yield np.arange(len(nodes)), nodes


def _groups(file: h5py.File, folder: str, families: Integers) -> dict[str, Integers]:
    """Each cell or node is in one family, and each family in any number of groups."""
    numbers: dict[str, list[int]] = {}
    for family in file[folder].values() if folder in file else ():
        names = read_dataset(family["GRO/NOM"]).tobytes() if "GRO" in family else b""
        for name in split_names(names, _GROUP_NAME):
            numbers.setdefault(name, []).append(int(family.attrs["NUM"]))
    sets = {name: np.flatnonzero(np.isin(families, members)) for name, members in numbers.items() if name}
    return {name: cells for name, cells in sets.items() if cells.size}


def split_names(text: bytes, width: int) -> list[str]:
    return [text_of(text[start : start + width]) for start in range(0, len(text), width)]

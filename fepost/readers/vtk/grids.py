"""From a VTK or PyVista data set to `Results`. The data set is never changed, and no array is shared with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataSetAttributes
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Location, Sites, sites_at_cells, sites_at_nodes
from fepost.readers.blocks import join_blocks
from fepost.readers.id_names import CELL_IDS, MATERIAL_IDS, POINT_IDS, plain
from fepost.readers.results import Field, Results, Step
from fepost.readers.series import join_series
from fepost.readers.unneeded import left_unread
from fepost.readers.vtk.freecad import frame_step, frames_of, with_freecad_customs
from fepost.readers.vtk.lagrange import check_higher_orders, to_ordinary_cells
from fepost.readers.vtk.quiet import vtk_complaints
from fepost.tensors.arrays import COMPONENTS

# Pixels and voxels number their corners row by row, not round the face.
_AXIS_ALIGNED = {8: (CellType.QUAD, [0, 1, 3, 2]), 11: (CellType.HEXAHEDRON, [0, 1, 3, 2, 4, 5, 7, 6])}
_QUADRATIC_SIZES = {CellType.TETRA: 10, CellType.HEXAHEDRON: 20, CellType.WEDGE: 15, CellType.PYRAMID: 13}
_GHOSTS = "vtkGhostType"

# The names of the blocks that a grid lies in, the outermost first, and the unstructured grid.
Leaf = tuple[tuple[str, ...], Any]


def read_grid(dataset: Any) -> Results:
    """A data set in memory, as one step."""
    leaves = leaves_of(dataset)
    return results_of(lambda: leaves, "grid", (), Step(1))


def leaves_of(dataset: Any, names: tuple[str, ...] = ()) -> list[Leaf]:
    """The grids with cells in a data set or in its blocks."""
    if dataset is None:
        return []
    if dataset.IsA("vtkDataSet"):
        return [(names, _unstructured(dataset))] if dataset.GetNumberOfCells() and dataset.GetNumberOfPoints() else []
    if dataset.IsA("vtkPartitionedDataSet"):
        partitions = map(dataset.GetPartition, range(dataset.GetNumberOfPartitions()))
        return [leaf for partition in partitions for leaf in leaves_of(partition, names)]
    if dataset.IsA("vtkMultiBlockDataSet"):
        blocks = [*map(dataset.GetBlock, range(dataset.GetNumberOfBlocks()))]
    elif dataset.IsA("vtkPartitionedDataSetCollection"):
        blocks = [*map(dataset.GetPartitionedDataSet, range(dataset.GetNumberOfPartitionedDataSets()))]
    else:
        raise InputError(f"A {dataset.GetClassName()} is not a finite-element mesh. Give an unstructured grid.")
    leaves = []
    for index, block in enumerate(blocks):
        name = _text(dataset.GetMetaData(index).Get(vtkCompositeDataSet.NAME())) if dataset.HasMetaData(index) else ""
        leaves += leaves_of(block, (*names, name) if name else names)
    return leaves


def _unstructured(dataset: Any) -> Any:
    if dataset.IsA("vtkUnstructuredGrid"):
        return dataset
    append = vtkAppendFilter()
    append.SetOutputPointsPrecision(vtkAlgorithm.DOUBLE_PRECISION)
    append.AddInputData(dataset)
    with vtk_complaints() as complaints:
        append.Update()
    if complaints:
        raise InputError(f"VTK cannot make one grid of the data: {complaints[0]} Give an unstructured grid.")
    return append.GetOutput()


def results_of(leaves: Callable[[], list[Leaf]], format: str, paths: tuple[Path, ...], step: Step) -> Results:
    """The grids side by side, as one step, or as one for each of their frames.

    They are not kept: `leaves` gives them again when a field is loaded.
    """
    title, found = str(paths[0]) if paths else "The grid", leaves()
    if not found:
        raise InputError(f"{title} has no cells. Give the solver's mesh with its results, not a cloud of points.")
    frames = frames_of([grid for _, grid in found])

    def read_frame(indices: list[int]) -> Results:
        own_step, blocks = frame_step(found[indices[0]][1], step, len(frames) > 1), []
        for index in indices:
            names, grid = found[index]
            mesh, fields, checks = _contents(grid, partial(_grid_at, leaves, index), title)
            is_only_a_frame = len(frames) > 1 and len(indices) == 1
            blocks.append((() if is_only_a_frame else names, Results(format, paths, mesh, (own_step,), fields, checks)))
        return with_freecad_customs(join_blocks(blocks))

    return join_series((f"frame {number} of {title}", read_frame(each)) for number, each in enumerate(frames, 1))


def _grid_at(leaves: Callable[[], list[Leaf]], index: int) -> Any:
    return leaves()[index][1]


def _contents(grid: Any, again: Callable[[], Any], title: str) -> tuple[Mesh, tuple[Field, ...], tuple[Check, ...]]:
    try:
        mesh = _mesh(grid)
    except InputError as cause:
        raise InputError(f"{title}: {cause}") from None
    mesh = replace(mesh, auxiliary=_ghosts(grid, len(mesh.cell_types)))
    sites, checks = _sites(mesh)
    checks += check_higher_orders(mesh.cell_types, mesh.offsets, title)
    # OpenGeoSys is the one writer that signs its files. Its strains are tensors, and in 2D it writes xx yy zz xy.
    is_ogs = bool(grid.GetFieldData().HasArray("OGS_VERSION"))
    fields = []
    for place in sites:
        for name, array in _arrays(grid, place.location).items():
            if array.GetNumberOfTuples() != place.count:
                error = InputError(
                    f"{title} has {place.count} {place.location}, but {array.GetNumberOfTuples()} values of {name}. "
                    "Write it again with a value for each."
                )
                checks += (left_unread(name, error),)
                continue
            width = array.GetNumberOfComponents()
            order = COMPONENTS[:width] if width in (6, 10) or (is_ogs and width == 4) else None
            load = partial(_load, again, place.location, name)
            shear = False if is_ogs else None
            fields.append(Field(name, place, width, load, _names(array), engineering_shear=shear, usual_order=order))
    return mesh, tuple(fields), checks


def _arrays(grid: Any, location: Location) -> dict[str, Any]:
    """The numeric arrays by name."""
    data = grid.GetPointData() if location == "nodes" else grid.GetCellData()
    arrays = [data.GetArray(index) for index in range(data.GetNumberOfArrays())]
    return {_text(a.GetName()): a for a in arrays if a is not None and a.GetName() and not a.IsA("vtkBitArray")}


def _text(name: str | bytes | None) -> str:
    """VTK hands over bytes where a name is not UTF-8."""
    return name.decode("latin-1") if isinstance(name, bytes) else name or ""


def _names(array: Any) -> tuple[str, ...] | None:
    names = tuple(_text(array.GetComponentName(index)) for index in range(array.GetNumberOfComponents()))
    return None if all(name in ("", str(index)) for index, name in enumerate(names)) else names


def _load(again: Callable[[], Any], location: Location, name: str, step: int) -> Floats:
    values = vtk_to_numpy(_arrays(again(), location)[name])
    return np.array(values, np.float32 if values.dtype == np.float32 else float, order="C").reshape(len(values), -1)


def _mesh(grid: Any) -> Mesh:
    points = np.array(vtk_to_numpy(grid.GetPoints().GetData()), float)
    cells = grid.GetCells()
    offsets: Integers = np.array(vtk_to_numpy(cells.GetOffsetsArray()), np.int64)
    connectivity: Integers = np.array(vtk_to_numpy(cells.GetConnectivityArray()), np.int64)
    try:
        types = np.array(vtk_to_numpy(grid.GetCellTypes()), np.uint8)
    except TypeError:  # before VTK 9.6
        types = np.array(vtk_to_numpy(grid.GetCellTypesArray()), np.uint8)
    offsets, connectivity = _without_spare_nodes(types, offsets, connectivity)
    point_ids = _whole_numbers(grid, "nodes", POINT_IDS, len(points))
    cell_ids = _whole_numbers(grid, "cells", CELL_IDS, len(types))
    mesh = Mesh(
        points,
        types,
        offsets,
        connectivity,
        np.arange(len(points)) if point_ids is None else point_ids,
        np.arange(len(types)) if cell_ids is None else cell_ids,
        material_ids=_whole_numbers(grid, "cells", MATERIAL_IDS, len(types)),
    )
    # In place, now that the mesh has checked its offsets.
    for stored_type, (cell_type, order) in _AXIS_ALIGNED.items():
        members = np.flatnonzero((types == stored_type) & (np.diff(offsets) == len(order)))
        starts = offsets[members, None]
        connectivity[starts + np.arange(len(order))] = connectivity[starts + order]
        types[members] = cell_type
    to_ordinary_cells(points, types, offsets, connectivity)
    return mesh


def _without_spare_nodes(types: Integers, offsets: Integers, connectivity: Integers) -> tuple[Integers, Integers]:
    """Exports from Ansys relabel quadratic cells as linear, and leave their mid-side nodes listed with no values."""
    sizes = np.diff(offsets)
    if len(sizes) != len(types) or (sizes < 0).any() or sizes.sum() != len(connectivity):
        return offsets, connectivity  # the mesh refuses these
    kept = sizes.copy()
    for linear, listed in _QUADRATIC_SIZES.items():
        kept[(types == linear) & (sizes == listed)] = len(SHAPES[linear].nodes)
    if np.array_equal(kept, sizes):
        return offsets, connectivity
    place_in_cell = np.arange(len(connectivity)) - np.repeat(offsets[:-1], sizes)
    return np.append(0, np.cumsum(kept)), connectivity[place_in_cell < np.repeat(kept, sizes)]


def _whole_numbers(grid: Any, location: Location, names: Sequence[str], count: int) -> Integers | None:
    arrays = {plain(name): array for name, array in _arrays(grid, location).items()}
    for name in names:
        if name in arrays:
            values = vtk_to_numpy(arrays[name])
            if values.shape == (count,) and np.isfinite(values).all() and (values == np.round(values)).all():
                return values.astype(np.int64)
    return None


def _ghosts(grid: Any, count: int) -> Mask | None:
    """The cells that repeat a neighbouring partition's or are hidden."""
    flags = grid.GetCellData().GetArray(_GHOSTS)
    if flags is None or flags.GetNumberOfValues() != count:
        return None
    unreal = vtkDataSetAttributes.DUPLICATECELL | vtkDataSetAttributes.HIDDENCELL | vtkDataSetAttributes.REFINEDCELL
    return (vtk_to_numpy(flags).astype(np.uint8) & unreal) != 0


def _sites(mesh: Mesh) -> tuple[list[Sites], tuple[Check, ...]]:
    """Nodes and cells, without the ghosts."""
    sites = [sites_at_nodes(mesh), sites_at_cells(mesh)]
    if mesh.auxiliary is None or not mesh.auxiliary.any():
        return sites, ()
    real = ~mesh.auxiliary
    kept = [_in_cells(each, real) for each in sites]
    return kept, (
        Check(
            "unassessed",
            "note",
            f"{np.count_nonzero(~real)} ghost or hidden cells are set aside.",
            "If hidden cells carry load, save the grid with them shown.",
        ),
    )


def _in_cells(sites: Sites, wanted: Mask) -> Sites:
    kept = tuple(each.keep(wanted) for each in sites.element_blocks if wanted[each.cells].any())
    return Sites(sites.location, sites.count, kept)

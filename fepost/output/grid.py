"""The mesh and its fields as a VTK grid."""

from typing import Any

import numpy as np

from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields


def make_grid(mesh: Mesh, fields: Fields) -> Any:
    """A vtkUnstructuredGrid in the input's order and coordinates, with the solver's ids as `point_id` and `cell_id`."""
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

    points, cells, grid = vtkPoints(), vtkCellArray(), vtkUnstructuredGrid()
    points.SetData(numpy_to_vtk(mesh.points, deep=True))
    ids = [np.ascontiguousarray(each, dtype=np.int64) for each in (mesh.offsets, mesh.connectivity)]
    cells.SetData(*(numpy_to_vtkIdTypeArray(each, deep=True) for each in ids))
    grid.SetPoints(points)
    grid.SetCells(numpy_to_vtk(drawable_types(mesh), deep=True), cells)
    for data, arrays in (
        (grid.GetPointData(), {**fields.points, "point_id": mesh.point_ids}),
        (grid.GetCellData(), {**fields.cells, "cell_id": mesh.cell_ids}),
    ):
        for name, values in arrays.items():
            array = numpy_to_vtk(np.ascontiguousarray(values))
            array.SetName(name)
            data.AddArray(array)
        if len(arrays) > 1:
            data.SetActiveScalars(next(iter(arrays)))
    return grid


def drawable_types(mesh: Mesh) -> np.ndarray:
    # A polyhedron cannot be drawn without its faces, which the mesh does not keep; its points can.
    polyhedron, point_cloud = 42, 2
    return np.where(mesh.cell_types == polyhedron, point_cloud, mesh.cell_types).astype(np.uint8)

"""Other programs read what fepost writes, whatever the size of the mesh."""

import csv

import meshio
import numpy as np
import pytest
import pyvista
from meshes import C, block
from output.test_formats import described, mesh_of, written
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from fepost.output.csv_table import write_table
from fepost.output.vtu import write_vtu

TYPES = [C.TETRA, C.QUADRATIC_TETRA, C.HEXAHEDRON, C.QUADRATIC_HEXAHEDRON, C.TRIANGLE, C.QUADRATIC_QUAD]


@pytest.mark.parametrize("cell_type", TYPES, ids=lambda each: each.name)
def test_vtk_and_meshio_find_each_array_under_its_name(cell_type, tmp_path):
    random = np.random.default_rng(cell_type)
    for count in range(1, 13):
        mesh = mesh_of(block(cell_type, (count, 1, 1)))
        names = [f"Cs_{number}" for number in range(random.integers(1, 30))]
        places = (mesh.cell_ids, mesh.point_ids)
        fields = described(*({name: random.random(len(ids)) for name in names} for ids in places))
        folder = written(tmp_path / str(count), ["xdmf", "vtkhdf"], mesh, fields)
        write_vtu(folder / "fields.vtu", mesh, fields)
        cells, points = fields.cells | {"cell_id": mesh.cell_ids}, fields.points | {"point_id": mesh.point_ids}
        for name in ("fields.vtu", "fields.xdmf"):
            found = meshio.read(folder / name)
            np.testing.assert_equal(found.point_data, points)
            np.testing.assert_equal({key: each[0] for key, each in found.cell_data.items()}, cells)
            np.testing.assert_equal([found.points, found.cells[0].data.ravel()], [mesh.points, mesh.connectivity])
        xdmf = vtkXdmfReader(file_name=str(folder / "fields.xdmf"))
        xdmf.Update()
        grids = [pyvista.read(folder / name) for name in ("fields.vtu", "fields.vtkhdf")]
        for grid in (*grids, pyvista.wrap(xdmf.GetOutputDataObject(0))):
            np.testing.assert_equal([dict(grid.point_data), dict(grid.cell_data)], [points, cells])
            np.testing.assert_equal([grid.cell_connectivity, grid.celltypes], [mesh.connectivity, mesh.cell_types])


@pytest.mark.parametrize("delimiter", ",;\t")
def test_text_stays_one_cell_whatever_a_spreadsheet_splits_at(delimiter, tmp_path):
    texts = ['S355; "as rolled"', "a;=1+1", "one, two", "tab\there", "two\nlines"]
    write_table(tmp_path / "table.csv", [{"name": text} for text in texts])
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8") as file:
        assert list(csv.reader(file, delimiter=delimiter)) == [[each] for each in ("name", *texts)]

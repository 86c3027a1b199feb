"""Files that real solvers wrote, against check values that were read by other means."""

import csv
import re

import numpy as np
import pytest
from support import SHARED, frd_peer, shared

from fepost import assess, read
from fepost.analyses.info import describe
from fepost.readers.tensors import find_tensor

MANIFEST = SHARED / "solver_files" / "MANIFEST.tsv"
ROWS = list(csv.DictReader(MANIFEST.read_text().splitlines(), delimiter="\t")) if MANIFEST.exists() else []
READABLE = [row for row in ROWS if re.match(r"(frd|vtk|vtkhdf|xdmf|gmsh)/(?!decks)", row["file"])]


@pytest.mark.parametrize("row", READABLE, ids=lambda row: row["file"])
def test_six_components_at_the_named_id(row, capfd):
    path = shared(f"solver_files/{row['file']}")
    results = read(path.with_name("*.vtk") if "kratos" in row["file"] else path)
    assert (len(results.mesh.points), len(results.mesh.cell_types)) == (int(row["points"]), int(row["cells"]))
    assert len(results.steps) == int(row["instants"])

    order = "xx,yy,zz,xy,yz,xz" if "Tensor6" in row["stored_order"] else None
    stress = find_tensor(results, "stress", component_order=order)
    location, ids = ("cells", results.mesh.cell_ids) if row["location"] == "cell" else ("nodes", results.mesh.point_ids)
    assert (stress.name, stress.sites.location) == (row["stress_field"].split(" (")[0], location)
    if results.format == "msh":  # the manifest gives a position, where Gmsh has its own numbers
        ids = np.arange(len(ids))
    (site,) = np.flatnonzero(ids == int(re.search(r"\d+", row["check_id"])[0]))
    expected = np.array(row["check_xx_yy_zz_xy_yz_xz"].split(","), float)
    np.testing.assert_allclose(stress.load(len(results.steps))[site], expected, rtol=1e-6)
    assert describe(results, None, order)[0]["steps"][-1]["max_von_mises"] == pytest.approx(
        float(row["max_von_mises"]), rel=1e-6
    )
    if "known" in row["file"] and not row["file"].startswith("frd/"):
        assert assess(results, "C20", component_order=order).summary["volume"] > 0
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", ["hex20_binary", "tet10_binary", "known_ascii", "known_binary", "pyvista_mesh"])
def test_frd_agrees_with_pyvista_frd_reader(name):
    peer = frd_peer()
    path = shared(f"solver_files/frd/{name}.frd")
    results, reader = read(path), peer.FRDReader(str(path))
    mesh = results.mesh
    for step in results.steps:
        reader.set_active_time_value(step.time)
        grid = reader.read()
        for field in results.fields:
            np.testing.assert_allclose(field.load(step.number).squeeze(), grid[field.name], rtol=1e-15)
    np.testing.assert_allclose(mesh.points, grid.points, rtol=1e-15)
    np.testing.assert_array_equal(mesh.cell_types, grid.celltypes)
    np.testing.assert_array_equal(mesh.connectivity, grid.cell_connectivity)


def test_strains_of_three_solvers_follow_hookes_law():
    stress = np.array([100, 200, 300, 40, 50, 60])
    expected = (1.3 * stress - 0.3 * 600 * np.array([1, 1, 1, 0, 0, 0])) / 210000
    for name, engineering in [
        ("frd/known_ascii.frd", None),
        ("vtk/ogs_known/ogs_known.pvd", None),
        ("vtk/kratos_known/Structure_0_3.vtk", True),
    ]:
        strain = find_tensor(read(shared(f"solver_files/{name}")), "strain", engineering_shear=engineering)
        # Kratos wrote a wrong value on its tetrahedron, which is its last cell.
        np.testing.assert_allclose(strain.load(strain.steps[-1].number)[0], expected, rtol=1e-3)


def test_every_piece_of_a_partitioned_series_is_listed_and_ghosts_are_set_aside():
    path = shared("solver_files/vtk/ogs_2D_parallel/mesh.pvd")
    results = read(path)
    assert results.paths[0] == path
    assert set(results.paths) == set(path.parent.iterdir())
    assert sum(len(block.cells) for block in find_tensor(results, "stress").sites.element_blocks) == 103 - 13

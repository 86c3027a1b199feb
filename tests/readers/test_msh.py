"""Gmsh .msh, on files that Gmsh wrote."""

import numpy as np
import pytest
from meshes import ALL_SOLIDS, C
from one_model import assert_same_answer, assert_survives_damage, one_model, stress_at
from writers.msh import write_msh

from fepost import InputError, read
from fepost.readers.tensors import find_tensor

FLAVOURS = pytest.mark.parametrize(("version", "binary"), [(2.2, False), (2.2, True), (4.1, False), (4.1, True)])
TETRAHEDRON = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n9 5 5 5\n$EndNodes
$Elements\n2\n7 2 2 5 1 1 2 3\n8 4 2 6 1 1 2 3 4\n$EndElements\n"""


def view(kind, rows, index=0, time=0, scheme=None):
    names = f'2\n"stress"\n"{scheme}"' if scheme else '1\n"stress"'
    return f"${kind}\n{names}\n1\n{time}\n3\n{index}\n9\n{len(rows)}\n" + "\n".join(rows) + f"\n$End{kind}\n"


def uniaxial(ids, value):
    return [f"{each} {value}" + " 0" * 8 for each in ids]


def stress_of(tmp_path, text):
    (tmp_path / "a.msh").write_text(text)
    return find_tensor(read(tmp_path / "a.msh"), "stress")


@FLAVOURS
@pytest.mark.parametrize("data", ["NodeData", "ElementNodeData"])
def test_the_one_model(tmp_path, version, binary, data):
    assert_same_answer(write_msh(tmp_path / "a.msh", one_model(), version, binary, data))


@pytest.mark.parametrize("cell_type", ALL_SOLIDS)
def test_node_order_of_cells_and_of_their_values(tmp_path, cell_type):
    grids = one_model(cell_type)
    results = read(write_msh(tmp_path / "a.msh", grids, data="ElementNodeData"))
    mesh, stress = results.mesh, find_tensor(results, "stress")
    np.testing.assert_allclose(mesh.points[mesh.connectivity], grids[0].points[grids[0].cell_connectivity])
    (block,) = stress.sites.element_blocks
    np.testing.assert_allclose(stress.load(2)[block.sites], stress_at(mesh.points[mesh.nodes_of(block.cells)], 2))


@FLAVOURS
def test_cell_values_and_a_cell_in_two_groups_counts_once(tmp_path, version, binary):
    grids = one_model(C.TETRA)
    results = read(write_msh(tmp_path / "a.msh", grids, version, binary, "ElementData", ("steel", "all of it")))
    mesh, stress = results.mesh, find_tensor(results, "stress")
    assert {name: len(cells) for name, cells in mesh.cell_sets.items()} == {"steel": 36, "all of it": 36}
    assert (len(mesh.cell_types), [step.time for step in results.steps]) == (36, [0, 0.5, 1])
    np.testing.assert_allclose(stress.load(3), stress_at(mesh.points[mesh.nodes_of(np.arange(36))].mean(axis=1), 3))


@pytest.mark.parametrize("binary", [False, True])
def test_a_partitioned_mesh_with_parametric_nodes(tmp_path, binary):
    gmsh = pytest.importorskip("gmsh")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for name, value in {"General.Terminal": 0, "Mesh.Binary": binary, "Mesh.SaveParametric": 1}.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.occ.addBox(0, 0, 0, 1, 2, 3)
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(3, [1], name="box")
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.partition(2)
        ids, nodes = gmsh.model.mesh.getElementsByType(4)
        corners = np.array([gmsh.model.mesh.getNode(node)[0] for node in nodes]).reshape(-1, 4, 3)
        gmsh.write(str(tmp_path / "a.msh"))
    finally:
        gmsh.finalize()
    mesh = read(tmp_path / "a.msh").mesh
    np.testing.assert_array_equal(mesh.cell_ids[mesh.cell_sets["box"]], ids)
    np.testing.assert_allclose(mesh.points[mesh.nodes_of(mesh.cell_sets["box"])], corners, atol=1e-14)


def test_partial_steps_are_nan_and_steps_with_one_number_stay_apart(tmp_path):
    steps = view("NodeData", uniaxial([1, 2, 3], 2), time=2) + view("NodeData", uniaxial([4, 3, 2, 1], 1), time=1)
    stress = stress_of(tmp_path, TETRAHEDRON + steps)
    np.testing.assert_array_equal(stress.load(1)[:, 0], [1, 1, 1, 1, np.nan])
    np.testing.assert_array_equal(stress.load(2)[:, 0], [2, 2, 2, np.nan, np.nan])
    assert list(read(tmp_path / "a.msh").mesh.cell_sets) == ["volume 6", "surface 5"]


MONOMIALS = '$InterpolationScheme\n"own"\n1\n5\n2\n4 4\n1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1\n4 3\n0 0 0 1 0 0 0 1 0 0 0 1\n'
MONOMIALS += "$EndInterpolationScheme\n" + view("ElementNodeData", ["8 4" + " 1" * 36], scheme="own")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TETRAHEDRON + view("NodeData", uniaxial([1], 1)) + view("NodeData", uniaxial([1], 2)), "twice"),
        (TETRAHEDRON + view("ElementData", uniaxial([3], 1)), "id 3, which the mesh lacks"),
        (TETRAHEDRON + view("ElementData", uniaxial([8], 1))[:-20], "EndElementData is missing"),
        (TETRAHEDRON + MONOMIALS, "interpolation of its own"),
        (TETRAHEDRON.replace("\n5\n", "\n5000000000000\n"), "more data than follows"),
        (TETRAHEDRON.replace("8 4 2", "8 29 2"), "type 29"),
        (TETRAHEDRON.replace("2.2", "4"), "version 4"),
        (TETRAHEDRON + TETRAHEDRON.replace("9 5 5 5", "9 6 6 6"), "several .Nodes"),
        (TETRAHEDRON.split("$Nodes")[0] + view("NodeData", uniaxial([1], 1)), "SaveMesh"),
        ('(0 "Fluent")', "Fluent"),
    ],
    ids=range(10),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        stress_of(tmp_path, text)


@FLAVOURS
@pytest.mark.parametrize("data", ["NodeData", "ElementNodeData"])
def test_damage(tmp_path, version, binary, data):
    grids = [grid.extract_cells([0, 7]) for grid in one_model((C.TETRA, C.WEDGE))[:2]]
    path = write_msh(tmp_path / "a.msh", grids, version, binary, data, ("a", "b"))
    (tmp_path / "copy").mkdir()
    assert assert_survives_damage(path, tmp_path / "copy") >= 50

"""XDMF: layouts, ways to store an array, and what is refused."""

import shutil

import h5py
import numpy as np
import pytest
from meshes import C, block
from one_model import assert_same_answer, assert_survives_damage, one_model
from support import shared
from writers.xdmf import MATRIX, attribute, document, item, mesh_text, series, write_like_fenicsx, write_with_meshio

from fepost import InputError, read
from fepost.readers.tensors import find_tensor

ORDER = "xx,yy,zz,xy,yz,xz"
CUBE = mesh_text(block())


@pytest.mark.parametrize("data_format", ["HDF", "XML", "Binary"])
def test_the_one_model_from_meshio(tmp_path, data_format):
    types = (C.QUADRATIC_TETRA, C.QUADRATIC_HEXAHEDRON)
    path = write_with_meshio(tmp_path / "a.xdmf", one_model(types), data_format)
    assert_same_answer(path, types, component_order=ORDER)
    with pytest.raises(InputError, match=r"does not settle the order.*--component-order"):
        find_tensor(read(path), "stress")


def test_the_one_model_with_a_series_for_each_field(tmp_path):
    path = write_like_fenicsx(tmp_path / "a.xdmf", one_model())
    assert_same_answer(path)
    results = read(path)
    assert ([step.time for step in results.steps], results.paths) == ([0, 1, 2], (path, tmp_path / "a.h5"))
    path.with_suffix(".h5").unlink()
    with pytest.raises(InputError, match=r"needs the file 'a\.h5'"):
        read(path)


def test_hyperslabs_references_an_entity_and_a_list_of_times(tmp_path):
    grids = one_model()
    count = grids[0].n_points
    with h5py.File(tmp_path / "heavy.h5", "w") as file:
        file["all"] = np.array([grid["stress"][:, MATRIX] for grid in grids])
    whole = f'<DataItem Name="all" Dimensions="3 {count} 9" Format="HDF">&heavy;:/all</DataItem>'
    steps = [
        '<Grid><Topology Reference="/Xdmf/Domain/Topology[1]"/><Geometry Reference="XML">//Geometry[1]</Geometry>'
        + attribute(
            f'<DataItem ItemType="HyperSlab" Dimensions="{count} 9">{item([[step, 0, 0], [1, 1, 1], [1, count, 9]])}'
            '<DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="all"]</DataItem></DataItem>'
        )
        + "</Grid>"
        for step in range(3)
    ]
    body = whole + mesh_text(grids[0]) + series([f'<Time TimeType="List">{item([1, 1, 4])}</Time>', *steps])
    path = document(tmp_path / "a.xmf", body, '<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" [<!ENTITY heavy "C:/run/heavy.h5">]>')
    assert_same_answer(path)
    assert [step.time for step in read(path).steps] == [1, 1, 4]


def test_blocks_sets_and_materials(tmp_path):
    stress = attribute(item(np.ones((1, 9))), centre="Cell") + attribute(item([7]), "MaterialIDs", "Cell")
    first = f'<Grid Name="bolt">{mesh_text(block(C.TETRA))}</Grid>'
    second = f'<Grid Name="nut">{CUBE}{stress}<Set Name="thread" SetType="Cell">{item([0])}</Set></Grid>'
    results = read(document(tmp_path / "a.xdmf", series([f'<Grid GridType="Collection">{first}{second}</Grid>'])))
    sets = {name: cells.tolist() for name, cells in results.mesh.cell_sets.items()}
    assert sets == {"bolt": [0, 1, 2, 3, 4, 5], "nut": [6], "thread": [6]}
    assert results.mesh.material_ids.tolist() == [0] * 6 + [7]
    assert [element_block.cells.tolist() for element_block in find_tensor(results, "stress").sites.element_blocks] == [
        [6]
    ]


@pytest.mark.parametrize("row", [[1, 4, 4, 2, 0, 0, 0, 0, 0], [1, 4, 0, 4, 2, 0, 0, 0, 0]])
def test_both_paddings_of_a_plane_tensor(tmp_path, row):
    mesh = f'<Topology Type="Triangle" BaseOffset="1">{item([[1, 2, 3]])}</Topology>'
    mesh += f'<Geometry Type="X_Y">{item([0, 1, 0])}{item([0, 0, 1])}</Geometry>'
    results = read(document(tmp_path / "a.xdmf", f"<Grid>{mesh}{attribute(item([row]), centre='Cell')}</Grid>"))
    assert find_tensor(results, "stress").load(1).tolist() == [[1, 2, 0, 4, 0, 0]]


def test_a_complex_response_is_no_load_step(tmp_path):
    parts = "".join(attribute(item(np.ones((8, 9))), f"{part}_stress") for part in ("real", "imag"))
    assert not read(document(tmp_path / "a.xdmf", f"<Grid>{CUBE}{parts}</Grid>")).steps[0].is_load


@pytest.mark.parametrize(
    ("body", "prologue", "message"),
    [
        ("&b;", '<!DOCTYPE x [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>', "entity 'b'"),
        ("&a;", '<!DOCTYPE x [<!ENTITY a SYSTEM "other.xml">]>', "entity 'a'"),
        ('<xi:include href="other.xdmf"/>', "", "only within a file"),
        ('<xi:include xpointer="element(/1/1/1)"/>', "", "circle"),
        ('<Grid><xi:include xpointer="element(/1/1/1)"/></Grid>', "", "without end"),
        ('<xi:include xpointer="xpointer(//Grid[last()])"/>', "", "does not understand"),
        ('<Grid><Topology Type="3DCoRectMesh"/><Geometry/></Grid>', "", "unstructured"),
        (f"<Grid>{CUBE}{attribute(item(np.ones((9, 8))))}</Grid>", "", "shape"),
        (f"<Grid>{CUBE.replace('8 3', '80000000000 3')}</Grid>", "", "announces 240000000000 values"),
        ("", "", "no grid"),
    ],
    ids=range(10),
)
def test_refusals(tmp_path, body, prologue, message):
    with pytest.raises(InputError, match=message):
        read(document(tmp_path / "a.xdmf", body, prologue))


@pytest.mark.parametrize("layout", ["fenicsx", "XML", "Binary", "ogs"])
def test_damage(tmp_path, layout):
    (folder := tmp_path / "whole").mkdir()
    grids = [grid.extract_cells([0, 7]) for grid in one_model((C.TETRA, C.WEDGE))[:2]]
    if layout == "ogs":
        path = shared("solver_files/xdmf/ogs_known_cube.xdmf")
    elif layout == "fenicsx":
        path = write_like_fenicsx(folder / "a.xdmf", grids)
    else:
        path = write_with_meshio(folder / "a.xdmf", grids, layout)
    assert (
        assert_survives_damage(path, shutil.copytree(path.parent, tmp_path / "copy", copy_function=shutil.copyfile))
        >= 50
    )

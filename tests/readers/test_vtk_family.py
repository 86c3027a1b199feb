"""One model in each of VTK's containers, blocks, and the formats that meshio reads for us."""

import json

import h5py
import meshio
import numpy as np
import pytest
import pyvista as pv
from meshes import C, block, stressed
from one_model import assert_same_answer, assert_survives_damage, one_model, stress_at
from support import shared

import fepost
from fepost import InputError, read
from fepost.readers.tensors import find_tensor


def halves(grid):
    return [grid.extract_cells(cells) for cells in np.array_split(np.arange(grid.n_cells), 2)]


def save(path, grid):
    if path.suffix == ".vtm":
        skin = pv.Plane(i_resolution=1, j_resolution=1)
        solid = pv.MultiBlock(dict(zip(["left", "right"], halves(grid), strict=True)))
        pv.MultiBlock({"skin": skin, "nothing": None, "solid": solid}).save(path)
    elif path.suffix == ".pvtu":
        for rank, half in enumerate(halves(grid)):
            half.save(path.with_name(f"{path.stem}_{rank}.vtu"))
        path.write_text(
            '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid GhostLevel="0"><PPointData>'
            '<PDataArray type="Float64" Name="stress" NumberOfComponents="6"/></PPointData>'
            '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>'
            f'<Piece Source="{path.stem}_0.vtu"/><Piece Source="{path.stem}_1.vtu"/></PUnstructuredGrid></VTKFile>'
        )
    else:
        grid.save(path)
    return path


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".pvtu", ".vtm", ".vtkhdf"])
def test_the_one_model_as_files_and_through_an_index(tmp_path, suffix, capfd):
    names = [save(tmp_path / f"step{step}{suffix}", grid).name for step, grid in enumerate(one_model())]
    assert_same_answer(tmp_path / f"step?{suffix}")
    listed = [{"name": name, "time": time} for time, name in enumerate(names)]
    (tmp_path / "a.series").write_text(json.dumps({"file-series-version": "1.0", "files": listed[::-1]}))
    assert [step.time for step in read(tmp_path / "a.series").steps] == [0, 1, 2]
    assert_same_answer(tmp_path / "a.series")
    if suffix != ".vtkhdf":
        rows = "".join(f'<DataSet timestep="{time}" file="{name}"/>' for time, name in enumerate(names))
        (tmp_path / "a.pvd").write_text(f"<VTKFile><Collection>{rows}</Collection></VTKFile>")
        assert_same_answer(tmp_path / "a.pvd")
    assert capfd.readouterr().err == ""


def test_the_one_model_as_steps_of_one_vtkhdf_file(tmp_path, capfd):
    grids = one_model()
    with h5py.File(save(tmp_path / "a.vtkhdf", grids[0]), "a") as file:
        root = file["VTKHDF"]
        del root["PointData/stress"]
        root["PointData/stress"] = np.vstack([grid["stress"] for grid in grids])
        root["Steps/Values"], root["Steps/NumberOfParts"] = [0.0, 0.5, 0.5], [1, 1, 1]
        root["Steps"].attrs["NSteps"] = 3
        root["Steps/PointDataOffsets/stress"] = np.arange(3) * grids[0].n_points
        for name in ("Part", "Point", "Cell", "ConnectivityId"):
            root[f"Steps/{name}Offsets"] = [0, 0, 0]
    path = (tmp_path / "a.vtkhdf").rename(tmp_path / "a.hdf")
    assert_same_answer(path)
    assert [step.time for step in read(path).steps] == [0, 0.5, 0.5]
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut off"):
        read(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("suffix", [None, ".vtm", ".vtkhdf"])
def test_blocks_become_sets_and_one_without_stress_is_counted(tmp_path, suffix):
    source = pv.MultiBlock({"rigid": block(C.TETRA).translate([20, 0, 0]), "part": stressed(block(), xx=100)})
    if suffix:
        source.save(source := tmp_path / f"a{suffix}")
    results = read(source)
    assert {name: cells.tolist() for name, cells in results.mesh.cell_sets.items()} == {
        "rigid": [*range(6)],
        "part": [6],
    }
    summary = fepost.assess(results, "C20", load_ratio=-1).summary
    assert summary["volume"] == pytest.approx(1000)
    assert any("6 without stress" in warning for warning in summary["warnings"])


def test_blocks_that_order_their_components_differently_are_never_mixed():
    other = stressed(block(), yz=1)
    for index, name in enumerate(["S11", "S22", "S33", "S12", "S13", "S23"]):
        other.GetPointData().GetArray("stress").SetComponentName(index, name)
    with pytest.raises(InputError, match="stress in a, stress in b"):
        find_tensor(read(pv.MultiBlock({"a": stressed(block(), yz=1), "b": other})), "stress")


@pytest.mark.parametrize("suffix", [".vti", ".vtr", ".vts"])
def test_structured_grids(tmp_path, suffix):
    image = pv.ImageData(dimensions=(4, 3, 2), spacing=(4, 5, 8))
    grid = {".vti": image, ".vtr": image.cast_to_rectilinear_grid(), ".vts": image.cast_to_structured_grid()}[suffix]
    for step in (1, 2, 3):
        stressed(grid, stress_at(grid.points, step)).save(tmp_path / f"{step}{suffix}")
    assert_same_answer(tmp_path / f"*{suffix}", C.HEXAHEDRON)


def test_surface_cells_and_leftover_nodes_change_nothing():
    grid = block()
    cells, types = [*grid.cells, 3, 0, 1, 2], [C.HEXAHEDRON, C.TRIANGLE]
    grid = stressed(pv.UnstructuredGrid(cells, types, np.vstack([grid.points, [[0, 0, 20], [0, 0, 30]]])), xx=100)
    grid["stress"][8:] = [[900] * 6, [np.nan] * 6]
    found, alone = (fepost.assess(each, "C20", load_ratio=-1).summary for each in (grid, stressed(block(), xx=100)))
    assert found["volume"] == pytest.approx(1000)
    assert found["criteria"]["crossland"]["max_cs"] == alone["criteria"]["crossland"]["max_cs"]


def test_the_zeros_of_leftover_mid_side_nodes_are_not_used():
    stress = find_tensor(read(shared("solver_files/vtk/notch_stress.vtk")), "stress")
    used = np.unique(np.concatenate([element_block.sites.ravel() for element_block in stress.sites.element_blocks]))
    assert len(used) == 12717 - 9180
    assert stress.load(1)[used].any(axis=1).all()


def write_with_meshio(path, grid):
    names = {C.TETRA: "tetra", C.HEXAHEDRON: "hexahedron", C.WEDGE: "wedge", C.PYRAMID: "pyramid"}
    data = {f"stress_{name}": grid["stress"][:, i] for i, name in enumerate(["xx", "yy", "zz", "xy", "yz", "xz"])}
    meshio.Mesh(grid.points, [(names[key], cells) for key, cells in grid.cells_dict.items()], data).write(path)
    return path


@pytest.mark.parametrize(
    ("suffix", "types"), [(".avs", (C.TETRA, C.HEXAHEDRON, C.WEDGE, C.PYRAMID)), (".tec", (C.HEXAHEDRON,))]
)
def test_formats_through_meshio(tmp_path, capfd, suffix, types):
    paths = [write_with_meshio(tmp_path / f"{step}{suffix}", grid) for step, grid in enumerate(one_model(types))]
    capfd.readouterr()
    assert_same_answer(paths, types)
    (tmp_path / "copy").mkdir()
    assert assert_survives_damage(paths[0], tmp_path / "copy") >= 50
    paths[0].write_text(paths[0].read_text() + paths[1].read_text())
    with pytest.raises(InputError, match=r"several zones|more than one mesh"):
        read(paths[0])
    assert tuple(capfd.readouterr()) == ("", "")

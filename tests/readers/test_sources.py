"""Paths, series, grids, and the files of the VTK family."""

import numpy as np
import pytest
import pyvista as pv
from support import ROOT

from fepost import InputError, read
from fepost.mesh.cells import SHAPES
from fepost.readers.tensors import find_tensor

TENSOR = np.array([1.0, 2, 3, 4, 5, 6])


def block(factor=1, side=3):
    grid = pv.ImageData(dimensions=(side,) * 3).cast_to_unstructured_grid()
    grid.point_data["stress"] = np.tile(factor * TENSOR, (grid.n_points, 1))
    return grid


def factors(source):
    stress = find_tensor(read(source), "stress")
    return [stress.load(step.number)[0, 0] for step in stress.steps]


def collection(folder, entries):
    rows = "".join(f'<DataSet timestep="{time}" part="{part}" file="{file}"/>' for time, part, file in entries)
    (folder / "all.pvd").write_text(f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>')
    return folder / "all.pvd"


@pytest.mark.parametrize(
    "names",
    [["s_1", "s_2", "s_10"], ["t0.25", "t0.5", "t1"], ["run1.9", "run1.10", "run1.11"], ["t5e-05", "t0.1", "t2"]],
)
def test_a_series_is_in_natural_order(tmp_path, names):
    folder = tmp_path / "run [a]"
    folder.mkdir()
    paths = [folder / f"{name}.vtu" for name in names]
    for factor, path in enumerate(paths, 1):
        block(factor).save(path)
    assert factors(paths[::-1]) == factors(str(folder / "*.vtu")) == [1, 2, 3]
    assert read(paths[::-1]).paths == (paths[2], paths[0], paths[1])


def test_steps_of_several_frd_files_count_on():
    data = ROOT / "tests" / "data"
    results = read([data / "known_ascii.frd", data / "known_binary.frd"])
    assert [step.number for step in results.steps] == [1, 2, 3, 4, 5, 6]
    np.testing.assert_allclose(find_tensor(results, "stress").load(6)[0], [100, 200, 300, 40, 50, 60], rtol=1e-4)
    assert read(results) is results


def test_the_meshes_of_a_series_must_match():
    rewired = block()
    rewired = pv.UnstructuredGrid({11: rewired.cells_dict[11][::-1]}, rewired.points)
    for other, message in [(block(side=4), "64 points"), (block().scale(1.1), "away from"), (rewired, "other nodes")]:
        with pytest.raises(InputError, match=f"grid 2 .*{message}|{message}.* grid 1"):
            read([block(), other])
    assert "move a little" in read([block(), block().scale(1.001)]).checks[0].text


def test_an_instant_without_stress_is_reported():
    bare = block()
    bare.clear_data()
    stress = find_tensor(read([block(), bare, block()]), "stress")
    assert [check.text for check in stress.checks] == ["The field stress of the grid is missing from step 2."]
    with pytest.raises(InputError, match="not in step 2"):
        stress.load(2)


@pytest.mark.parametrize("dimensions", [(3, 3, 3), (3, 3, 1)])
@pytest.mark.parametrize("cast", [False, True])
def test_voxels_and_pixels_are_converted_and_the_grid_is_untouched(dimensions, cast):
    grid = pv.ImageData(dimensions=dimensions, spacing=(0.1, 0.1, 0.1))
    if cast:
        points, grid = grid.points, grid.cast_to_unstructured_grid()
        grid.points = points  # older VTK casts to single precision
    grid.point_data["strain"] = np.tile(TENSOR, (grid.n_points, 1))
    before = grid.copy()
    results = read(grid)
    mesh = results.mesh
    np.testing.assert_array_equal(mesh.points[mesh.nodes_of(np.array([0]))[0]], 0.1 * SHAPES[mesh.cell_types[0]].nodes)
    find_tensor(results, "strain", engineering_shear=True).load(1)[:] = 0
    mesh.points[:] = 0
    assert grid == before


@pytest.mark.parametrize(("name", "binary"), [("a.vtu", True), ("a.vtu", False), ("a.vtk", True), ("a.vtk", False)])
def test_mixed_cells_ids_and_component_names(tmp_path, name, binary):
    types = [10, 24, 12, 25, 13, 26, 14, 27]
    sizes = [len(SHAPES[each].nodes) for each in types]
    cells = np.insert(np.arange(sum(sizes)), np.cumsum([0, *sizes[:-1]]), sizes)
    grid = pv.UnstructuredGrid(cells, types, np.vstack([SHAPES[each].nodes for each in types]))
    grid.point_data["node_id"] = np.arange(grid.n_points) + 100
    grid.cell_data["ElementIds"] = np.arange(8) * 10
    grid.cell_data["MaterialIDs"] = [1, 2] * 4
    grid.cell_data["S"] = np.tile(TENSOR, (8, 1)).astype(np.float32)
    for index, label in enumerate(["S11", "S22", "S33", "S12", "S13", "S23"]):
        grid.GetCellData().GetArray("S").SetComponentName(index, label)
    grid.save(tmp_path / name, binary=binary)

    results = read(tmp_path / name)
    mesh, stress = results.mesh, find_tensor(results, "stress")
    assert (mesh.cell_types.tolist(), np.diff(mesh.offsets).tolist()) == (types, sizes)
    assert (mesh.point_ids[1], mesh.cell_ids[1], mesh.material_ids[1]) == (101, 10, 2)
    assert (stress.sites.location, stress.load(1).dtype) == ("cells", np.float32)
    assert stress.load(1)[0].tolist() == [1, 2, 3, 4, 6, 5]


def test_a_collection_sorts_times_joins_parts_and_keeps_equal_times(tmp_path):
    for factor in (1, 2, 3):
        block(factor).save(tmp_path / f"{factor}.vtu")
    path = collection(tmp_path, [(5, 0, "2.vtu"), (5, 0, "3.vtu"), (1, 0, "1.vtu")])
    assert factors(path) == [1, 2, 3]
    assert [step.time for step in read(path).steps] == [1, 5, 5]
    results = read(collection(tmp_path, [(0, 0, "1.vtu"), (0, 1, "2.vtu")]))
    assert find_tensor(results, "stress").load(1)[:, 0].tolist() == [1] * 27 + [2] * 27
    assert [each.name for each in results.paths] == ["all.pvd", "1.vtu", "2.vtu"]


def test_bad_sources_get_cause_and_remedy(tmp_path, capfd):
    block().save(tmp_path / "good.vtu")
    contents = {"empty.frd": "", "model.xyz": "x", "text.vtk": "hello\n", "text.vtu": "<a></VTKFile>", "cut.pvd": "<V"}
    for name, text in contents.items():
        (tmp_path / name).write_text(text)
    for source, message in [
        (tmp_path / "god.vtu", "does not exist. Did you mean .*good.vtu"),
        (tmp_path / "no" / "a.frd", "does not exist. Check"),
        (tmp_path / "good.vtu" / "a.frd", "cannot be read"),
        (tmp_path / "step_*.vtu", "No file matches"),
        (tmp_path, "is a folder"),
        (tmp_path / "empty.frd", "is empty"),
        (tmp_path / "model.xyz", r"not of a format.*\.frd"),
        (tmp_path / "text.vtk", "damaged"),
        (tmp_path / "text.vtu", "damaged"),
        (tmp_path / "cut.pvd", "not whole XML"),
        (collection(tmp_path, [(0, 0, "gone.vtu")]), "lists .*gone.vtu, which does not exist"),
        ([], "No result was given"),
        (42, "cannot be read from int"),
        ([block(), "a.vtu"], "cannot be read from UnstructuredGrid and str"),
        (pv.UnstructuredGrid(), "has no cells"),
    ]:
        with pytest.raises(InputError, match=message):
            read(source)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("name", "binary"), [("a.vtu", True), ("a.vtu", False), ("a.vtk", True), ("a.vtk", False)])
def test_a_cut_vtk_file_never_passes_quietly(tmp_path, capfd, name, binary):
    path = tmp_path / name
    block().save(path, binary=binary)
    whole = path.read_bytes().rstrip()
    for length in [*np.random.default_rng(3).integers(1, len(whole), 100), *range(len(whole) - 40, len(whole))]:
        path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            factors(path)
    assert capfd.readouterr().err == ""


def test_a_step_that_vanishes_later_is_reported(tmp_path):
    for factor in (1, 2):
        block(factor).save(tmp_path / f"{factor}.vtu")
    stress = find_tensor(read(tmp_path / "*.vtu"), "stress")
    (tmp_path / "2.vtu").unlink()
    with pytest.raises(InputError, match=r"2\.vtu does not exist"):
        stress.load(2)

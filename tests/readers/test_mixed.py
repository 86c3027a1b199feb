"""Each cell of a mixed model takes the best field that covers it."""

from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

import fepost
from fepost import InputError
from fepost.readers.tensors import find_tensor

CUBE, SKIN, SHELL = 0, 1, 2


def mixed_grid(**cell_arrays):
    points = [(x, y, z) for z in (0, 10) for x, y in ((0, 0), (10, 0), (10, 10), (0, 10))] + [(20, 0, 0), (20, 10, 0)]
    grid = pv.UnstructuredGrid([8, *range(8), 4, 4, 5, 6, 7, 4, 1, 8, 9, 2], [12, 9, 9], np.array(points, float))
    for name, xx in cell_arrays.items():
        grid.cell_data[name] = np.outer(xx, np.eye(6)[0])
    return grid


def only_on(results, **cells):
    def kept(field):
        wanted = np.isin(np.arange(3), cells.get(field.name, range(3)))
        blocks = tuple(each.keep(wanted) for each in field.sites.element_blocks if wanted[each.cells].any())
        return replace(field, sites=replace(field.sites, element_blocks=blocks))

    return replace(results, fields=tuple(map(kept, results.fields)))


def xx_by_cell(results, name=None):
    stress = find_tensor(results, "stress", name)
    values = stress.load(1)[:, 0]
    blocks = stress.sites.element_blocks
    return {cell: values[sites].tolist() for each in blocks for cell, sites in zip(each.cells, each.sites, strict=True)}


@pytest.mark.parametrize("pattern", ["stress{}", "S{}"])
def test_shells_take_their_faces_and_solids_the_bare_field(pattern):
    arrays = {"": [1, 1, 2], "_top": [0, 0, 5], "_bottom": [0, 0, -1]}
    results = fepost.read(mixed_grid(**{pattern.format(face): xx for face, xx in arrays.items()}))
    assert xx_by_cell(results) == {CUBE: [1], SKIN: [1], SHELL: [-1, 5]}
    assert xx_by_cell(results, pattern.format("_top"))[SHELL] == [5]


def test_a_worse_place_fills_in_shells_but_no_skins():
    grid = mixed_grid(stress=[7, 8, 9])
    grid.point_data["nodal_stress"] = np.ones((10, 6))
    results = only_on(fepost.read(grid), nodal_stress=[CUBE])
    assert xx_by_cell(results) == {CUBE: [1] * 8, SHELL: [9]}
    assert xx_by_cell(results, "nodal_stress") == {CUBE: [1] * 8}


def test_nodal_stress_stays_known_as_averaged():
    grid = mixed_grid(stress=[100, 0, 100])
    grid.point_data["nodal_stress"] = np.full((10, 6), 400.0) * np.eye(6)[0]
    grid.cell_data["material"] = [1, 1, 2]
    results = only_on(fepost.read(grid), nodal_stress=[CUBE])
    checks = fepost.assess(results, "30NiCrMo16", load_ratio=-1, criteria="crossland").summary["checks"]
    assert "averaged" in [check["code"] for check in checks]


def test_fields_of_two_names_are_joined_only_for_different_kinds_of_cell():
    results = fepost.read(mixed_grid(solid_stress=[1, 0, 0], shell_stress=[0, 0, 2]))
    assert xx_by_cell(only_on(results, solid_stress=[CUBE], shell_stress=[SHELL])) == {CUBE: [1], SHELL: [2]}
    with pytest.raises(InputError, match="more than one stress field"):
        xx_by_cell(only_on(results, shell_stress=[SHELL]))


def test_components_are_matched_by_name():
    results = fepost.read(mixed_grid(solid_stress=[1, 0, 0], shell_stress=[0, 0, 0]))
    results = only_on(results, solid_stress=[CUBE], shell_stress=[SHELL])
    solid, shell = sorted(results.fields, key=lambda field: field.name, reverse=True)
    shell = replace(shell, width=3, components=("S12", "S22", "S11"), load=lambda _: np.tile([4.0, 2, 1], (3, 1)))
    stress = find_tensor(replace(results, fields=(solid, shell)), "stress")
    assert stress.load(1)[stress.sites.element_blocks[-1].sites[0, 0]].tolist() == [1, 2, 0, 4, 0, 0]


def test_a_field_that_lacks_steps_fills_in_nothing():
    grid = mixed_grid(stress=[7, 8, 9])
    first = grid.copy()
    for each in (first, grid):
        each.point_data["nodal_stress"] = np.ones((10, 6))
    del grid.cell_data["stress"]
    assert set(xx_by_cell(only_on(fepost.read([first, grid]), nodal_stress=[CUBE]))) == {CUBE}


def test_beams_alone_are_refused_as_such():
    with pytest.raises(InputError, match="Its elements are beams"):
        find_tensor(fepost.read(pv.Line()), "stress")

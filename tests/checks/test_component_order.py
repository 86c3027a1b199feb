"""Six unnamed components, against the closed form of a round bar in bending and torsion."""

import numpy as np
import pytest
import pyvista as pv
from meshes import C, block, round_bar, stressed, tensors, turned
from scipy.spatial.transform import Rotation
from support import shared

import fepost
from fepost.readers.tensors import find_tensor

NAMES = ["xx", "yy", "zz", "xy", "yz", "xz"]


def bar(order, seed):
    grid, rotation = round_bar(), Rotation.random(random_state=seed).as_matrix()
    x, y, _ = grid.points.T
    values = turned(tensors(grid.n_points, zz=30 * x, xz=-20 * y, yz=20 * x), rotation)
    grid.points = grid.points @ rotation.T
    return stressed(grid, values[:, [NAMES.index(name) for name in order.split(",")]])


def doubts(grid, **settings):
    checks = fepost.assess(grid, "C20", load_ratio=-1, criteria="crossland", **settings).summary["checks"]
    return [(check["level"], check["remedy"]) for check in checks if check["code"] == "axes"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("order", ["xx,yy,zz,xy,xz,yz", "xx,yy,zz,yz,xz,xy", "xx,xy,xz,yy,yz,zz"])
def test_the_true_order_is_named(order, seed):
    ((level, remedy),) = doubts(bar(order, seed))
    assert level == "blocks" and f"--component-order {order}." in remedy
    assert doubts(bar(order, seed), component_order=order) == []


def test_a_wrong_order_on_the_command_line():
    ((_, remedy),) = doubts(bar(",".join(NAMES), 0), component_order="xx,yy,zz,xy,xz,yz")
    assert ",".join(NAMES) in remedy


@pytest.mark.parametrize("seed", range(5))
def test_sound_and_made_up_stresses_are_quiet(seed):
    rng, plate = np.random.default_rng(seed), block(C.HEXAHEDRON, (4, 4, 1), (40, 40, 2))
    assert doubts(bar(",".join(NAMES), seed)) == []
    for grid in (plate, round_bar()):
        assert doubts(stressed(grid, **{NAMES[seed + 1]: 100})) == []
        assert doubts(stressed(grid, **{NAMES[seed + 1]: 5 * grid.points[:, 0]})) == []
        assert doubts(stressed(grid, grid.points @ rng.normal(0, 2, (3, 6)))) == []


def test_the_error_of_a_coarse_mesh_is_no_wrong_order():
    results = fepost.read(shared("solver_files/frd/pyvista_mesh.frd"))
    mesh = results.mesh
    cells = np.insert(mesh.connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    values = find_tensor(results, "stress").load(2)
    grid = stressed(pv.UnstructuredGrid(cells, mesh.cell_types, mesh.points), 100 * values / np.abs(values).max())
    assert doubts(grid) == []

import numba
import numpy as np
import pytest
from meshes import _cell

from fepost._core.power import power
from fepost.mesh.cells import PYRAMID, SHAPES
from fepost.mesh.cube import grid_values, nodes_to_grid


@pytest.mark.parametrize("cell_type", SHAPES, ids=lambda each: each.name)
def test_shape_functions_are_one_at_their_node_and_fit_the_cube(cell_type):
    shape = SHAPES[cell_type]
    assert shape.family.interpolation(shape.nodes, shape.nodes) == pytest.approx(np.eye(len(shape.nodes)), abs=1e-12)
    cube = np.random.default_rng(1).random((20, 3))
    direct = shape.family.interpolation(shape.nodes, shape.family.from_cube(cube))
    assert direct.sum(axis=1) == pytest.approx(1)
    assert grid_values(cube) @ nodes_to_grid(cell_type) == pytest.approx(direct, abs=1e-12)


# VTK's quadratic pyramid is a collapsed hexahedron, where solvers and fepost use the rational functions.
@pytest.mark.parametrize(
    "cell_type", [each for each, shape in SHAPES.items() if shape.family is not PYRAMID or len(shape.nodes) == 5]
)
def test_shape_functions_equal_those_of_vtk(cell_type):
    shape = SHAPES[cell_type]
    for natural in shape.family.from_cube(np.random.default_rng(2).random((5, 3))):
        expected = [0.0] * len(shape.nodes)
        _cell(int(cell_type)).InterpolateFunctions(natural, expected)
        assert shape.family.interpolation(shape.nodes, natural[None])[0] == pytest.approx(expected, abs=1e-12)


def test_the_vector_power_agrees_with_the_library():
    compiled = numba.njit(lambda base, exponent: power(base, exponent))
    rng = np.random.default_rng(3)
    for base, exponent in zip(10 ** rng.uniform(-30, 4, 2000), rng.uniform(0.3, 9, 2000), strict=True):
        assert compiled(base, exponent) == pytest.approx(base**exponent, rel=1e-9, abs=0)
    assert 0 < compiled(1e-30, 60.0) < 1e-290

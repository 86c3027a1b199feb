"""The reference models are right in themselves. Nothing here runs fepost."""

import numpy as np
import pytest
from mesh_error import decks
from mesh_error.loads import nodal_forces
from mesh_error.references import references
from mesh_error.shapes import SHAPES
from mesh_error.truths import TORSION, crossland_stress


def test_inglis_field_has_a_free_edge_the_known_peak_and_the_far_stress():
    hole = SHAPES["ellipse"]
    edge = hole.notch(10)
    xx, yy, xy = hole.stress(edge).T
    x, y = (edge / [hole.along_x**2, hole.along_y**2]).T
    np.testing.assert_allclose([xx * x + xy * y, xy * x + yy * y], 0, atol=1e-12)
    assert yy[0] == pytest.approx(5)
    np.testing.assert_allclose(hole.stress(np.array([[3e4, 4e4]])), [[0, 1, 0]], atol=1e-6)


@pytest.mark.parametrize("element", ["C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D20R"])
def test_nodal_forces_add_up_to_the_brackets_moment(element):
    pytest.importorskip("gmsh")
    bracket = SHAPES["bracket"]
    grid = decks.meshed(bracket, element, 2)
    forces = nodal_forces(bracket, grid)
    np.testing.assert_allclose(forces.sum(axis=0), 0, atol=1e-6)
    assert forces[:, 1] @ grid.points[:, 0] == pytest.approx(bracket.thickness * bracket.depth**2 / 6)


@pytest.mark.parametrize("name", ["kirsch_strain_CPE8R_8", "southwell_CAX8R_8", "lame_CAX8R_8", "bent_plate_S8R_8"])
def test_a_fine_quadratic_model_is_near_its_truth(name, tmp_path):
    (reference,) = [each for each in references() if each.name == name]
    result, _ = reference.produce(tmp_path)
    _, stress = decks.nodal_stress(result)
    assert TORSION / crossland_stress(stress).max() == pytest.approx(reference.true_factor, rel=0.025)

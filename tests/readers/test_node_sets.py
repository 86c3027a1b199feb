"""Node sets and element types, in files that real solvers wrote."""

import numpy as np
import pytest
from support import shared

import fepost


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("exodus/norma_cuboid2.e", "nsx-"),
        ("med/box_profile.rmed", "DO"),
        ("vmap/beam_3d_hex_lin.vmap", "FIX"),
        ("fil/hex_C3D8.fil", "ASSEMBLY_SET_BC_1"),
    ],
)
def test_a_support_lies_on_one_side_of_the_part(path, name):
    mesh = fepost.read(shared(f"solver_files/{path}")).mesh
    held = mesh.points[mesh.node_sets[name]]
    assert any(np.isclose(held, side).all(axis=0).any() for side in (mesh.points.min(axis=0), mesh.points.max(axis=0)))


@pytest.mark.parametrize(
    ("path", "name", "is_one_point"),
    [
        ("vmap/beam_3d_hex_lin.vmap", "C3D8R", True),
        ("vmap/beam_3d_hex_quad.vmap", "C3D20", False),
        ("fil/hex_C3D8.fil", "C3D8", False),
        ("op2/solid_bending.op2", "CTETRA", True),
        ("op2/msc_hex20_static.op2", "CHEXA", False),
    ],
)
def test_the_element_type(path, name, is_one_point):
    mesh = fepost.read(shared(f"solver_files/{path}")).mesh
    assert set(zip(mesh.element_names, mesh.one_point, strict=True)) == {(name, is_one_point)}

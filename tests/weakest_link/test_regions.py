import numpy as np
import pytest
import pyvista as pv
from meshes import ALL_SOLIDS, BENDING, TENSION, THRESHOLD, C, block, risk_density, stressed, tensors
from scipy.integrate import quad
from scipy.optimize import brentq

import fepost
from fepost.weakest_link import boxes

SIZE = (20, 10, 2)
SHELLS = [C.QUAD, C.TRIANGLE, C.QUADRATIC_QUAD, C.QUADRATIC_TRIANGLE]


def assess(grid, **settings):
    return fepost.assess(grid, "30NiCrMo16", load_ratio=-1, **settings)


def volumes_of(grid, **settings):
    return assess(grid, **settings).summary["influence_volumes"]


def skin_ratio(peak):
    """Of a skin in which the stress falls in a straight line from `peak` to the threshold."""
    return ((peak**2 + peak * THRESHOLD + THRESHOLD**2) / 3 - THRESHOLD**2) / (BENDING**2 - TENSION**2)


def assert_two_skins(summary, top, bottom):
    """The plate of SIZE, from `top` to −`bottom`, where `top` is no less than `bottom`."""
    found, per_stress = summary["influence_volumes"], np.prod(SIZE) / (top + bottom)
    peaks = (top, bottom)
    assert [each["volume"] for each in found] == pytest.approx([(s - THRESHOLD) * per_stress for s in peaks], rel=5e-3)
    assert [each["ratio"] for each in found] == pytest.approx([skin_ratio(s) for s in peaks], rel=5e-3)
    risks = [per_stress * quad(risk_density, THRESHOLD, s)[0] for s in peaks]
    # The risk is refined against the whole part's, so a V* with next to none of it has few digits of its own.
    assert [each["risk"] for each in found] == pytest.approx(risks, rel=5e-3, abs=1e-6 * sum(risks))
    assert sum(each["risk_share"] for each in found) == pytest.approx(1)


def plate(cell_type, top, bottom, layers=1):
    grid = block(cell_type, (2, 2, layers), SIZE)
    return stressed(grid, xx=(top + bottom) * grid.points[:, 2] / SIZE[2] - bottom)


def shell(cell_type, top, bottom):
    grid = block(cell_type, (3, 2, 1), SIZE)
    grid.point_data["stress_top"] = tensors(grid.n_points, xx=top)
    grid.point_data["stress_bottom"] = tensors(grid.n_points, xx=bottom)
    return grid


@pytest.mark.parametrize("cell_type", ALL_SOLIDS, ids=lambda each: each.name)
def test_each_face_of_a_wall_has_its_own_volume(cell_type):
    assessment = assess(plate(cell_type, 700, 520))
    assert_two_skins(assessment.summary, 700, 520)
    assert [each["position"][2] for each in assessment.summary["influence_volumes"]] == pytest.approx([2, 0])
    assert assessment.summary["criteria"]["banvillet"]["ratio"] == pytest.approx(skin_ratio(700), rel=5e-3)


@pytest.mark.parametrize("layers", [1, 2, 4])
@pytest.mark.parametrize(("top", "bottom"), [(600, 600), (700, 450), (2000, 500)])
def test_the_number_of_layers_does_not_matter(top, bottom, layers):
    assert_two_skins(assess(plate(C.HEXAHEDRON, top, bottom, layers)).summary, top, bottom)


@pytest.mark.parametrize("seed", range(2))
def test_any_bending_and_membrane_stress_in_tetrahedra_with_nodes_in_any_order(seed):
    rng = np.random.default_rng(seed)
    bottom, top = np.sort(rng.uniform(460, 1400, 2))
    grid = plate(C.TETRA, top, bottom)
    shuffled = pv.UnstructuredGrid({C.TETRA: rng.permuted(grid.cells_dict[C.TETRA], axis=1)}, grid.points)
    assert_two_skins(assess(stressed(shuffled, grid["stress"])).summary, top, bottom)


def test_the_worse_face_sets_the_safety_factor_and_the_field():
    assessment = assess(plate(C.HEXAHEDRON, 700, 600))
    banvillet = assessment.summary["criteria"]["banvillet"]
    assert banvillet["set_by"] == "ratio"
    assert banvillet["safety_factor"] == pytest.approx(brentq(lambda f: skin_ratio(700 * f) - 1, 0.7, 2), rel=2e-3)
    assert (assessment.grid.cell_data["influence_volume"] == 1).all()


@pytest.mark.parametrize("cell_type", SHELLS, ids=lambda each: each.name)
def test_each_face_of_a_shell_has_its_own_volume(cell_type):
    assert_two_skins(assess(shell(cell_type, 700, -520), thickness=2).summary, 700, 520)


@pytest.mark.parametrize("turned", [[], [1, 2]])
def test_a_shells_own_stress_follows_its_winding(turned):
    flat = block(C.QUAD, (3, 2, 1), SIZE)
    nodes, faces = flat.cells_dict[C.QUAD].copy(), np.tile([700.0, -520.0], (6, 1))
    nodes[turned], faces[turned] = nodes[turned, ::-1], faces[turned, ::-1]
    grid = pv.UnstructuredGrid({C.QUAD: nodes}, flat.points)
    grid.cell_data["stress_top"], grid.cell_data["stress_bottom"] = (tensors(6, xx=each) for each in faces.T)
    assert_two_skins(assess(grid, thickness=2).summary, 700, 520)


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.WEDGE, C.QUADRATIC_TETRA], ids=lambda each: each.name)
def test_cells_with_their_own_nodes(cell_type):
    assert_two_skins(assess(plate(cell_type, 700, 520).separate_cells()).summary, 700, 520)


def test_a_wall_wholly_above_the_threshold_is_one_volume():
    for found in (volumes_of(plate(C.HEXAHEDRON, 700, -460)), volumes_of(shell(C.QUAD, 700, 460), thickness=2)):
        assert [each["volume"] for each in found] == pytest.approx([400])


@pytest.mark.parametrize(("face", "middle", "count"), [(700, 450, 1), (455, 430, 1), (700, 420, 2)])
def test_only_a_deep_dip_below_the_threshold_parts_a_cell(face, middle, count):
    grid = block(C.QUADRATIC_HEXAHEDRON, (2, 1, 1), SIZE)
    assert len(volumes_of(stressed(grid, xx=middle + (face - middle) * (grid.points[:, 2] - 1) ** 2))) == count


def test_a_ridge_across_a_cell_and_a_ring_round_a_hollow_are_one_volume_each():
    grid = block(C.TRIQUADRATIC_HEXAHEDRON)
    x, y, _ = grid.points.T - 5
    assert len(volumes_of(stressed(grid, xx=480 - 4 * (x - y - 1) ** 2))) == 1
    assert len(volumes_of(stressed(grid, xx=200 + 12 * (x**2 + y**2)))) == 1


def test_faces_that_meet_elsewhere_are_one_volume():
    grid = block(C.HEXAHEDRON, (4, 1, 1), SIZE)
    x, _, z = grid.points.T
    (volume,) = volumes_of(stressed(grid, xx=600 * (z - 1), yy=np.where(x == 0, 700, 0)))
    assert volume["risk_share"] == pytest.approx(1)


@pytest.mark.parametrize("cell_type", [C.HEXAHEDRON, C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_TETRA], ids=lambda c: c.name)
def test_a_cantilevers_skins_end_between_nodes_and_stay_two(cell_type):
    grid = block(cell_type, (5, 1, 1), SIZE)
    x, _, z = grid.points.T
    reach = 1 - THRESHOLD / 700
    expected = 200 * (reach + (1 - reach) * np.log(1 - reach))
    found = volumes_of(stressed(grid, xx=700 * (z - 1) * x / 20))
    assert [each["volume"] for each in found] == pytest.approx([expected] * 2, rel=5e-3)


def test_a_thin_tube_in_bending_has_two_volumes():
    grid = block(C.TRIQUADRATIC_HEXAHEDRON, (1, 12, 1), (0.2, 2 * np.pi, 10))
    radius, angle, z = (grid.points + np.array([9.9, 0, 0])).T
    grid.points = np.round(np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z]), 9)
    expected = 10 * quad(lambda r: 2 * r * np.arccos(THRESHOLD / (60 * r)), 9.9, 10.1)[0]
    found = volumes_of(stressed(grid, zz=60 * grid.points[:, 0]))
    assert [each["volume"] for each in found] == pytest.approx([expected] * 2, rel=5e-3)


def test_cells_without_a_valley_are_sampled_no_further(monkeypatch):
    monkeypatch.setattr(boxes, "sample_lattices", lambda *_: pytest.fail("a lattice was sampled"))
    assert len(volumes_of(plate(C.HEXAHEDRON, 600, 600, layers=4))) == 2

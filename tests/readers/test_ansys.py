"""Ansys .rst: real files against the library's nodal averages, and files written here with known values."""

import gc
import shutil
import time

import numpy as np
import pytest
from meshes import C, block, turned
from one_model import assert_same_answer, assert_survives_damage, one_model
from support import shared
from writers.ansys import Element, elements_of, write_rst

import fepost
from fepost import InputError
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Idealisation
from fepost.readers.ansys import child
from fepost.readers.tensors import find_tensor
from fepost.tensors.arrays import von_mises

AS_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
SQUARE = np.array([[0, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0]])
KNOWN = np.array([100.0, 200, 300, 40, 50, 60])


@pytest.fixture
def library():
    return pytest.importorskip("ansys.mapdl.reader")


def nodal_average(results, values, sites):
    mesh = results.mesh
    totals, counts = np.zeros((len(mesh.points), 6)), np.zeros((len(mesh.points), 1))
    for element_block in sites.element_blocks:
        corners = np.linalg.norm(element_block.natural[:, None] - SHAPES[element_block.cell_type].nodes, axis=2).argmin(
            axis=1
        )
        nodes = mesh.nodes_of(element_block.cells)[:, corners]
        np.add.at(totals, nodes, values[element_block.sites])
        np.add.at(counts, nodes, 1)
    return totals / np.where(counts, counts, np.nan)


def normals_of(quads):
    normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def cubes(count, sets=1):
    grid = block(C.HEXAHEDRON, (count, 1, 1))
    cells = grid.cells_dict[C.HEXAHEDRON]
    return grid.points, [Element(185, nodes + 1, [np.tile(KNOWN, (8, 1))] * sets) for nodes in cells]


@pytest.mark.parametrize(
    ("name", "kind", "node", "expected"),
    [
        ("beam_modal_cantilever", "mode", 286, [1.815108e7, 1.815108e7, 5.109302e8, 0, 0, 0]),
        ("beam_static_bc", "static", 27, [-1193.08, -1191.53, 7052.61, -740.9154, 2425.904, 2415.883]),
        ("cyc_stress", "static", 118, [0.06812646, 0.7606121, 0.06835967, -0.1123598, -4.676363e-4, -0.00277076]),
        ("msup_transient_plate1", "transient", 104, [3049932, 3587559, -4.119882e7, 283822.9, -170961.5, 1429233]),
        ("two_cubes", "static", 7, [1.147406, -0.04255317, -0.04255317, -0.01240603, 0.007001056, 0.01240603]),
    ],
)
def test_real_files(library, name, kind, node, expected):
    path = shared(f"solver_files/rst/{name}.rst")
    results = fepost.read(path)
    stress, last = find_tensor(results, "stress"), results.steps[-1]
    values = stress.load(last.number)
    average = nodal_average(results, values, stress.sites)
    assert last.kind == kind
    assert average[results.mesh.point_ids == node][0] == pytest.approx(expected, rel=1e-6)
    ids, reference = library.read_binary(path).nodal_stress(last.number - 1)
    assert np.array_equal(ids, results.mesh.point_ids)
    assert average == pytest.approx(reference, abs=1e-6 * np.abs(values).max(), nan_ok=True)

    # The materials are isotropic: each tensor shear strain is its stress over 2G, as each normal deviator is.
    strain = find_tensor(results, "strain").load(last.number)
    for tensors in (values, strain):
        tensors[:, :3] -= tensors[:, :3].mean(axis=1, keepdims=True)
    strain, values = (each.reshape(-1, 8 * 6) for each in (strain, values))  # G may differ between elements
    ratio = np.linalg.norm(values, axis=1, keepdims=True) / np.linalg.norm(strain, axis=1, keepdims=True)
    assert strain * ratio == pytest.approx(values, abs=1e-4 * np.abs(values).max())

    settings = {"stress_unit": "Pa"} | ({"load_ratio": -1} if kind == "static" else {})
    if kind == "mode":
        with pytest.raises(InputError, match="mode"):
            fepost.assess(results, "C20", **settings)
    else:
        assert fepost.assess(results, "C20", **settings).summary["volume"] > 0


@pytest.mark.parametrize(
    ("name", "peak", "thickness"),
    [("mixed_shell_solid", 18.74161, 1), ("shell181_box", 7785.06, 15), ("shell63_beam4", 5228425, 0.3)],
)
def test_real_shells_have_no_traction_on_their_faces(library, name, peak, thickness):
    results = fepost.read(shared(f"wanted_files/ansys_shells/{name}.rst"))
    stress = find_tensor(results, "stress")
    values = stress.load(1)
    assert von_mises(values).max() == pytest.approx(peak, rel=1e-6)
    (shells,) = [each for each in stress.sites.element_blocks if each.cell_type == C.QUAD]
    assert results.mesh.thickness[shells.cells] == pytest.approx(thickness)
    normals = normals_of(results.mesh.points[results.mesh.nodes_of(shells.cells)])
    assert np.abs(np.einsum("csij,cj->csi", values[shells.sites][..., AS_MATRIX], normals)).max() < 1e-6 * peak
    units = {"stress_unit": "Pa"} if peak > 1e5 else {}
    assert fepost.assess(results, "C20", load_ratio=-1, criteria="crossland", **units).summary["volume"] > 0


@pytest.mark.parametrize(
    "name",
    ["solver_files/rst/shell181", "wanted_files/ansys_shells/shell181_box", "wanted_files/ansys_shells/shell63_beam4"],
)
def test_the_strain_of_each_face_is_that_of_its_displacements(library, name):
    """This settles the turning within the shell's plane, the order of the faces and the thickness."""
    path = shared(f"{name}.rst")
    results = fepost.read(path)
    mesh, strain = results.mesh, find_tensor(results, "strain")
    (shells,) = strain.sites.element_blocks
    ids, solution = library.read_binary(path).nodal_solution(0)
    nodes = mesh.nodes_of(shells.cells)
    corners, moves = mesh.points[nodes], solution[np.searchsorted(ids, mesh.point_ids[nodes])]
    tilts = np.cross(moves[..., 3:6], normals_of(corners)[:, None]) * mesh.thickness[shells.cells, None, None]
    slopes = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
    tangents, values = slopes @ corners, strain.load(1)[shells.sites][..., AS_MATRIX]
    for face in (0, 1):
        stretch = tangents @ (slopes @ (moves[..., :3] + (face - 0.5) * tilts)).swapaxes(1, 2)
        read = tangents @ values[:, shells.natural[:, 2] == face].mean(axis=1) @ tangents.swapaxes(1, 2)
        assert read == pytest.approx((stretch + stretch.swapaxes(1, 2)) / 2, abs=1e-4 * np.abs(read).max())


def shell(faces, angles, number=181):
    return Element(number, [1, 2, 3, 4], [np.repeat(np.outer(faces, np.eye(6)[0]), 4, axis=0)], angles)


@pytest.mark.parametrize(
    ("faces", "angles", "bottom_and_top"),
    [
        ([1, 2], [90, 0, 0] * 4, [2, 1]),
        ([1, 2], [60, 0, 0] * 4 + [30, 30], [1, 2]),
        ([1, 2, 9], [0, 0, 0] * 4 + [90], [1, 2]),
        ([3], [90, 0, 0] * 4 + [0], [3, 3]),
    ],
)
def test_the_records_of_a_shell(library, tmp_path, faces, angles, bottom_and_top):
    results = fepost.read(write_rst(tmp_path / "a.rst", SQUARE, [shell(faces, angles)]))
    expected = np.repeat(np.outer(bottom_and_top, np.eye(6)[1]), 4, axis=0)
    assert find_tensor(results, "stress").load(1) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("element", "reason"),
    [
        (shell([1, 2, 3, 4], [0] * 12 + [45, -45]), "1 laminated shells"),
        (shell([1, 2], None), "OUTRES,EANGL"),
        (Element(188, [1, 2], [np.ones(54)]), "1 beams"),
    ],
)
def test_what_is_not_read_is_refused_for_its_reason(library, tmp_path, element, reason):
    with pytest.raises(InputError, match=reason):
        fepost.read(write_rst(tmp_path / "a.rst", SQUARE, [element]))


def test_pieces_equal_the_file_that_ansys_joined(library, tmp_path):
    path = shared("wanted_files/ansys_distributed/joined.rst")
    joined, pieces = fepost.read(path), fepost.read(path.with_name("file?.rst"))
    assert (len(pieces.steps), len(pieces.paths)) == (1, 4)
    for part in ("points", "point_ids", "cell_ids", "cell_types", "connectivity"):
        assert np.array_equal(getattr(pieces.mesh, part), getattr(joined.mesh, part))
    assert np.array_equal(find_tensor(pieces, "stress").load(1), find_tensor(joined, "stress").load(1))
    for number in range(3):
        shutil.copy(path.with_name(f"file{number}.rst"), tmp_path)
    with pytest.raises(InputError, match=r"file3\.rst is missing"):
        fepost.read(tmp_path / "file1.rst")


def test_two_sets_are_one_frequency(library, tmp_path):
    points, elements = cubes(1)
    elements[0].stress = [np.tile(each * np.eye(6)[3], (8, 1)) for each in (30, 40, 50, 120)]
    path = write_rst(tmp_path / "a.rst", points, elements, frequencies=[10, 20], kan=3, cpxrst=1)
    rows = fepost.assess(path, "30NiCrMo16", criteria="crossland").summary["frequencies"]
    assert [(each["step"], each["frequency"]) for each in rows] == [(1, 10), (2, 20)]
    assert [each["safety_factor"] for each in rows] == pytest.approx([428 / 50, 428 / 130], rel=1e-3)


@pytest.mark.parametrize(
    ("cell_types", "tetrahedra", "precision"),
    [
        ((C.QUADRATIC_TETRA, C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_WEDGE), 187, "<f4"),
        ((C.QUADRATIC_TETRA, C.QUADRATIC_PYRAMID, C.HEXAHEDRON, C.WEDGE, C.PYRAMID, C.TETRA), 186, "<f8"),
    ],
)
def test_one_model(library, tmp_path, cell_types, tetrahedra, precision):
    grids = one_model(cell_types)
    path = write_rst(tmp_path / "a.rst", grids[0].points, elements_of(grids, tetrahedra), precision=precision)
    results = fepost.read(path)
    assert np.array_equal(results.mesh.cell_types, grids[0].celltypes)
    assert np.array_equal(results.mesh.connectivity, grids[0].cell_connectivity)
    assert results.mesh.material_ids[:3].tolist() == [1, 2, 1]
    assert_same_answer(results, cell_types)


def test_dropped_mid_side_nodes_lie_on_straight_edges(library, tmp_path):
    grids = one_model((C.QUADRATIC_TETRA, C.QUADRATIC_HEXAHEDRON, C.QUADRATIC_WEDGE, C.QUADRATIC_PYRAMID))
    elements, rng = elements_of(grids), np.random.default_rng(0)
    for element in elements:
        corners = len(element.stress[0])
        element.nodes[corners + 1 :] *= rng.random(len(element.nodes) - corners - 1) < 0.5
    mesh = fepost.read(write_rst(tmp_path / "a.rst", grids[0].points, elements)).mesh
    assert len(mesh.points) > grids[0].n_points
    assert mesh.points[mesh.connectivity] == pytest.approx(grids[0].points[grids[0].cell_connectivity])


def test_missing_records_are_not_zeros(library, tmp_path):
    points, elements = cubes(4, sets=2)
    elements[0].stress[1] = np.zeros((8, 6))  # stored as a negative pointer
    elements[2].stress[1] = None
    elements[3].stress = [None, None]
    stress = find_tensor(fepost.read(write_rst(tmp_path / "a.rst", points, elements)), "stress")
    (element_block,) = stress.sites.element_blocks
    assert element_block.cells.tolist() == [0, 1, 2]
    assert stress.load(2)[element_block.sites[:, 0]] == pytest.approx(np.outer([0, 1, np.nan], KNOWN), nan_ok=True)


def test_element_axes_are_turned_to_global(library, tmp_path):
    points, elements = cubes(3)
    rng = np.random.default_rng(1)
    for element, angles in zip(
        elements, ([90, 0, 0], rng.uniform(-80, 80, 3), rng.uniform(-80, 80, (8, 3))), strict=True
    ):
        element.angles, element.frame = np.array(angles), 11
        element.strain = np.tile([*KNOWN * [1, 1, 1, 2, 2, 2], 0], (8, 1))
    path = write_rst(tmp_path / "a.rst", points, elements)
    results = fepost.read(path)
    stress = find_tensor(results, "stress").load(1)
    assert stress[:1] == pytest.approx(turned(KNOWN[None], np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])))
    assert stress == pytest.approx(np.vstack(library.read_binary(path).element_stress(0)[1]), abs=1e-3)
    assert find_tensor(results, "strain").load(1) == pytest.approx(stress)


def test_axes_without_their_angles_are_refused(library, tmp_path):
    points, elements = cubes(2)
    elements[1].frame = 11
    with pytest.raises(InputError, match=r"element 102 .* OUTRES,EANGL"):
        fepost.read(write_rst(tmp_path / "a.rst", points, elements))


def test_layered_solids_are_set_aside(library, tmp_path):
    points, elements = cubes(2)
    elements[0].stress = [np.ones((24, 6))]
    results = fepost.read(write_rst(tmp_path / "a.rst", points, elements))
    assert "1 layered solids of type 185" in results.checks[0].text
    assert find_tensor(results, "stress").sites.element_blocks[0].cells.tolist() == [1]


@pytest.mark.parametrize(("keyopt3", "expected"), [(1, Idealisation.AXISYMMETRIC), (2, Idealisation.PLANE_STRAIN)])
def test_plane_elements(library, tmp_path, keyopt3, expected):
    points = np.array([[0, 0, 0], [2, 0, 0], [2, 5, 0], [0, 5, 0], [0, 8, 0]])
    stress = [np.tile(KNOWN * [1, 1, 1, 1, 0, 0], (4, 1))]
    elements = [Element(182, [1, 2, 3, 4], stress), Element(182, [4, 3, 5, 5], stress)]
    results = fepost.read(write_rst(tmp_path / "a.rst", points, elements, keyopt3))
    assert results.mesh.idealisations.tolist() == [expected] * 2
    settings, volume = ({}, np.pi * 4 * (5 + 3 / 3)) if keyopt3 == 1 else ({"thickness": 2}, 2 * (10 + 3))
    assert fepost.assess(results, "C20", load_ratio=-1, **settings).summary["volume"] == pytest.approx(volume)


@pytest.mark.parametrize(("analysis", "kind"), [(1, "mode"), (3, "harmonic")])
def test_buckling_and_harmonic_sets_are_no_load_steps(library, tmp_path, analysis, kind):
    assert fepost.read(write_rst(tmp_path / "a.rst", *cubes(1), kan=analysis)).steps[0].kind == kind


def test_a_cyclic_sector_counts_once_for_each_copy(library, tmp_path):
    results = fepost.read(write_rst(tmp_path / "a.rst", *cubes(2), nSector=12, csEls=101))
    assert fepost.assess(results, "C20", load_ratio=-1).summary["volume"] == pytest.approx(12 * 500)


def test_refusals(library, tmp_path):
    with pytest.raises(InputError, match="COMBINE"):
        fepost.read(write_rst(tmp_path / "file0.rst", *cubes(1), Glbnnod=99))
    path = write_rst(tmp_path / "a.rst", *cubes(1))
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cut off"):
        fepost.read(path)


def test_text_gets_a_plain_message(tmp_path):
    (tmp_path / "README.rst").write_text("Title\n=====\n")
    with pytest.raises(InputError, match="reStructuredText"):
        fepost.read(tmp_path / "README.rst")


def test_the_missing_library_gets_the_install_line(tmp_path, monkeypatch):
    monkeypatch.setattr(child, "find_spec", lambda name: None)
    np.array([100, 0, 12, *[0] * 200], "<i4").tofile(tmp_path / "a.rst")
    with pytest.raises(InputError, match='pip install "ansys-mapdl-reader"'):
        fepost.read(tmp_path / "a.rst")


def test_the_child_is_kept_between_steps_and_never_left_running(library, tmp_path, monkeypatch):
    reader = child.Child(write_rst(tmp_path / "a.rst", *cubes(1)))
    reader.ask("model")
    first = reader._process.running
    reader.ask("model")
    assert reader._process.running is first
    first.kill()
    with pytest.raises(InputError, match="crashed"):
        reader.ask("model")

    reader.ask("model")
    second = reader._process.running
    with monkeypatch.context() as element_block:
        element_block.setattr(child, "_IDLE_SECONDS", 0.01)
        reader.ask("model")
    while reader._process.running:
        time.sleep(0.01)
    assert second.wait(10) is not None

    reader.ask("model")
    third = reader._process.running
    del reader
    gc.collect()
    assert third.poll() is not None


def test_damage(library, tmp_path):
    (tmp_path / "damaged").mkdir()
    assert assert_survives_damage(write_rst(tmp_path / "a.rst", *cubes(4)), tmp_path / "damaged", trials=6) > 0

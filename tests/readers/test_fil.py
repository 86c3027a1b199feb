import numpy as np
import pytest
from meshes import ALL_SOLIDS, C, block, turned
from one_model import QUADRATIC, assert_same_answer, assert_survives_damage, one_model, stress_at
from scipy.spatial.transform import Rotation
from support import shared
from writers.fil import ABAQUS_ORDER, NAMES, REQUEST, as_binary, elements_of, head, increment, point, record, write_fil

import fepost
from fepost.mesh.cells import SHAPES
from fepost.mesh.gauss import gauss_points
from fepost.mesh.mesh import Idealisation
from fepost.readers.tensors import find_tensor

TETRA = head([(0, 0, 0), (6, 0, 0), (0, 1, 0), (0, 0, 1)], [("C3D4", range(4))])
SQUARE = [(1, 0), (3, 0), (3, 1), (1, 1)]
STORED, KNOWN = [100, 200, 300, 40, 60, 50], [100, 200, 300, 40, 50, 60]
ROW = point(10, 1, STORED)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "job.fil").write_bytes(text.encode("latin-1"))
        return tmp_path / "job.fil"

    return save


def tensor(path, quantity="stress"):
    return find_tensor(fepost.read(path), quantity)


def volume(path, **settings):
    return fepost.assess(path, "C20", load_ratio=-1, load_factor=0.05, **settings).summary["volume"]


@pytest.mark.parametrize(
    ("name", "row", "expected", "size"),
    [
        ("hex_C3D8", 0, [-1.781823, 6.695266, 3.41989, 23.5246, 52.6371, 3.39071], 6000),
        ("quad_CPE4", 0, [0, 1562.5, 390.625, 0, 0, 0], 12.8 * 10.3 * 2),
        ("quad_CPS4", 1, [0, 1562.5, 0, 0, 0, 0], 12.8 * 10.3 * 2),
    ],
)
def test_files_that_abaqus_wrote(name, row, expected, size):
    path = shared(f"solver_files/fil/{name}.fil")
    np.testing.assert_allclose(tensor(path).load(1)[row], expected, rtol=1e-6, atol=1e-9)
    assert volume(path, **({"thickness": 2} if "quad" in name else {})) == pytest.approx(size)


def test_gauss_points_and_strain_of_the_brick_that_abaqus_wrote():
    path = shared("solver_files/fil/hex_C3D8.fil")
    (element_block,) = tensor(path).sites.element_blocks
    # Its COORD records for points 2 and 7.
    printed = [[7.886751346, 4.226497308, 6.339745962], [2.113248654, 15.77350269, 23.66025404]]
    np.testing.assert_allclose(element_block.natural[[1, 6]] * [10, 20, 30], printed)
    stress, strain = tensor(path).load(1), tensor(path, "strain").load(1)
    twice_g = (stress[0, 0] - stress[0, 1]) / (strain[0, 0] - strain[0, 1])
    np.testing.assert_allclose(stress[:, 3:], twice_g * strain[:, 3:], atol=1e-9)


def test_pybaqus_reads_the_same_stress():
    path = shared("solver_files/fil/hex_C3D8.fil")
    output = pytest.importorskip("pybaqus").open_fil(str(path)).elem_output[1][1]
    theirs = np.column_stack([output[f"S{column + 1}"][1] for column in ABAQUS_ORDER])
    np.testing.assert_array_equal(tensor(path).load(1), theirs)


@pytest.mark.parametrize("position", [2, 4])
@pytest.mark.parametrize("cell_types", [QUADRATIC, (C.TETRA, C.HEXAHEDRON, C.WEDGE, C.PYRAMID)])
def test_one_model_at_nodes(tmp_path, position, cell_types):
    assert_same_answer(write_fil(tmp_path / "job.fil", one_model(cell_types), position), cell_types)


def test_one_model_at_gauss_points(saved):
    grid, places = one_model()[0], []
    for number, cell in enumerate(grid.cell, 1):
        shape, natural = SHAPES[cell.type], gauss_points(cell.type, {24: 4, 25: 27, 26: 9}[cell.type])
        positions = shape.family.interpolation(shape.nodes, natural) @ cell.points
        places += [(10 * number, index, position) for index, position in enumerate(positions, 1)]
    text = head(grid.points, elements_of(grid))
    for step in (1, 2, 3):
        text += increment([point(*at, stress_at(xyz, step)[ABAQUS_ORDER]) for *at, xyz in places[::-1]], step)
    assert_same_answer(saved(text))


@pytest.mark.parametrize("cell_type", [each for each in ALL_SOLIDS if each in NAMES])
def test_centroids_of_every_solid(saved, cell_type):
    grid = block(cell_type)
    rows = [point(10 * cell + 10, 0, np.add(STORED, cell), position=1) for cell in range(grid.n_cells)]
    path = saved(head(grid.points, elements_of(grid)) + increment(rows))
    assert tensor(path).sites.location == "cells"
    np.testing.assert_array_equal(tensor(path).load(1), np.add(KNOWN, np.arange(grid.n_cells)[:, None]))
    assert volume(path) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("name", "stored", "expected", "idealisation", "settings", "size"),
    [
        ("CPS4R", [1, 2, 4], [1, 2, 0, 4, 0, 0], Idealisation.PLANE_STRESS, {"thickness": 3}, 6),
        ("CPE4RH", [1, 2, 3, 4], [1, 2, 3, 4, 0, 0], Idealisation.PLANE_STRAIN, {"thickness": 3}, 6),
        ("CAX4R", [1, 2, 3, 4], [1, 2, 3, 4, 0, 0], Idealisation.AXISYMMETRIC, {}, 8 * np.pi),
    ],
)
def test_plane_models(saved, name, stored, expected, idealisation, settings, size):
    row = point(10, 1, stored, make_up=(len(stored) - 1, 1))
    path = saved(head(SQUARE, [(name, range(4))]) + increment([row]))
    assert fepost.read(path).mesh.idealisations.tolist() == [idealisation]
    assert tensor(path).load(1).tolist() == [expected]
    assert volume(path, **settings) == pytest.approx(size)


@pytest.mark.parametrize("layers", [(1, 5), (1, 3, 5), (3,)])
def test_shell_faces_beside_a_beam(saved, layers):
    rows = [point(10, 1, [100 * layer - 300, 0, 7], layer=layer, make_up=(2, 1)) for layer in layers]
    rows += [point(10, 1, [0.5], make_up=(2, 1), key=27), point(20, 1, [9], layer=1, make_up=(1, 0))]
    path = saved(head(SQUARE, [("S4R", range(4)), ("B31", range(2))]) + increment(rows))
    stress = tensor(path)
    (element_block,) = stress.sites.element_blocks
    assert stress.load(1)[element_block.sites[0]].tolist() == [[100 * layer - 300, 0, 0, 7, 0, 0] for layer in layers]
    assert volume(path) == pytest.approx(1)
    if len(layers) > 1:
        assert element_block.natural[:, 2].tolist() == [(layer - 1) / 4 for layer in layers]
    assert any("lack the stress on a face" in each.text for each in fepost.read(path).checks) == (len(layers) == 1)


def test_local_directions_are_turned(saved):
    axes = Rotation.random(random_state=1).as_matrix()
    local = turned(np.array([KNOWN], float), axes)[0, ABAQUS_ORDER]
    strain = record(21, *(local * [1, 1, 1, 2, 2, 2]).tolist())
    path = saved(TETRA + increment([point(10, 1, local), strain, record(85, *axes[:2].ravel().tolist())]))
    path.with_suffix(".inp").write_text("*Heading\n*Solid Section, elset=A,\n orientation=O, material=M\n")
    for quantity in ("stress", "strain"):
        np.testing.assert_allclose(tensor(path, quantity).load(1), [KNOWN])
    with pytest.raises(fepost.InputError, match="DIRECTIONS=YES"):
        fepost.read(saved(TETRA + increment([ROW])))


def test_kinds_of_step(saved):
    modes = [record(1980, mode, 1.0, 1.0) + REQUEST + point(10, 1, np.multiply(STORED, mode)) for mode in (2, 3)]
    text = TETRA + increment([ROW]) + increment([ROW], time=2) + increment(modes, 2, procedure=41, request="")
    text += increment([ROW], 3, procedure=42) + increment([point(10, 1, STORED * 2)], 4, procedure=95)
    text += increment([point(10, 1, STORED * 2)], 5, procedure=999) + increment([ROW], 6, procedure=11)
    stress = tensor(saved(text))
    assert [step.kind for step in stress.steps] == ["static"] * 2 + ["mode"] * 3 + ["harmonic"] * 2 + ["transient"]
    assert [stress.load(step.number)[0, 0] for step in stress.steps] == [100, 100, 200, 300, 100, 100, 100, 100]


def test_sets_and_elements_that_a_step_leaves_out(saved):
    sets = [record(1933, "       1", 10), record(1934, 30), record(1933, "SHORT", 20)]
    sets.append(record(1940, 1, "ASSEMBLY", "_FILLET"))
    text = head(np.eye(4, 3), [("C3D4", range(4))] * 3, sets)
    path = saved(text + increment([ROW]) + increment([ROW, point(30, 1, STORED)], 2))
    cell_sets = fepost.read(path).mesh.cell_sets
    assert {name: cells.tolist() for name, cells in cell_sets.items()} == {"ASSEMBLY_FILLET": [0, 2], "SHORT": [1]}
    assert [element_block.cells.tolist() for element_block in tensor(path).sites.element_blocks] == [[0, 2]]
    np.testing.assert_array_equal(tensor(path).load(1), [KNOWN, [np.nan] * 6])


@pytest.mark.parametrize("shift", range(0, 80, 7))
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_lines_may_break_anywhere_and_lose_their_blanks(saved, shift, line_end):
    text = (TETRA + increment([point(10, 1, [-1e-120, 2, 3, 4, 6, 5])])).replace("\n", "")
    text = text.replace("*I 223", " " * shift + "*I 223")
    lines = [text[start : start + 80].rstrip() + line_end for start in range(0, len(text), 80)]
    assert tensor(saved("".join(lines))).load(1).tolist() == [[-1e-120, 2, 3, 4, 5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\0\0\x10\0\0\0\0\x09", "abaqus ascfil job=job"),
        ("\0\x10\0\0\x09\0\0\0", "stops before the end"),
        ("solid cube", "not an Abaqus results file"),
        (TETRA + increment([ROW])[:400], "stops before the end of an increment"),
        (TETRA + increment([point(11, 1, STORED)]), "element or node 11, which is not listed"),
        (TETRA + increment([point(10, 2, STORED)]), "lacks some of its integration points"),
        (TETRA + increment([point(10, 1, STORED[:5])]), "too short"),
        (TETRA + increment([ROW.replace("I 18I 211", "I 9999999999I 211")]), "announces more words"),
        (TETRA + increment([ROW, record(85, *[1.0] * 6)]), "not unit vectors"),
        (TETRA + increment([point(3, 0, STORED, 4), point(3, 0, KNOWN, 4)]), "POSITION=NODES"),
        (TETRA + increment([]), "no stress field"),
    ],
    ids=lambda value: value if len(value) < 50 and value.isprintable() else "",
)
def test_faults_are_named(saved, text, message):
    with pytest.raises(fepost.InputError, match=message):
        tensor(saved(text)).load(1)


def test_damage(tmp_path):
    (tmp_path / "damaged").mkdir()
    path = write_fil(tmp_path / "job.fil", one_model(C.HEXAHEDRON), 2)
    assert assert_survives_damage(path, tmp_path / "damaged") > 50


@pytest.mark.parametrize("position", [2, 4])
def test_binary(tmp_path, monkeypatch, position):
    monkeypatch.setattr("fepost.readers.abaqus.binary._WINDOW", 333)
    path = write_fil(tmp_path / "job.fil", one_model(), position)
    path.write_bytes(as_binary(path.read_text()))
    assert_same_answer(path)


def test_binary_damage(tmp_path):
    path = tmp_path / "job.fil"
    path.write_bytes(as_binary(TETRA + increment([ROW]) + increment([ROW], 2)))
    assert tensor(path).load(2).tolist() == [KNOWN]
    (tmp_path / "damaged").mkdir()
    assert assert_survives_damage(path, tmp_path / "damaged") >= 50

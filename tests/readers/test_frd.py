import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from support import ROOT, tool

from fepost import InputError, read
from fepost.mesh.cells import SHAPES, CellType
from fepost.readers.calculix.columns import floats_in, integers_at
from fepost.readers.tensors import find_tensor

DATA = ROOT / "tests" / "data"
KNOWN = [DATA / "known_ascii.frd", DATA / "known_binary.frd"]
NODES = [7, 3, 90000, 12, 5]
POINTS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (-1, -1, -1)]
ELEMENTS = [(20, 3, 1, [7, 3, 90000, 12]), (10, 3, 2, [7, 90000, 3, 5])]  # id, type, material, nodes
STRESS = np.arange(1.0, 31).reshape(5, 6) * [1, -1, -1e-3, 1e5, 1, -1]


def windows_number(value):
    digits, exponent = f"{value:.5E}".split("E")
    return f"{digits}E{int(exponent):+04}"


def frd(steps=((NODES, STRESS),), short=False, number="{:12.5E}".format, points=POINTS, elements=ELEMENTS, ids=NODES):
    """A text .frd whose steps, each (node ids, stress), all claim to be step 1 at time 1."""
    width, form, per_line = (5, 0, 15) if short else (10, 1, 10)

    def rows(ids, values):
        return [f" -1{i:{width}}" + "".join(map(number, row)) for i, row in zip(ids, values, strict=True)] + [" -3"]

    lines = ["    1C", "    1UMAT    1STEEL", "    1UMAT    2CAST IRON", f"    2C{len(ids):30}{form:38}"]
    lines += [*rows(ids, points), f"    3C{len(elements):30}{form:38}"]
    for element, kind, material, nodes in elements:
        lines.append(f" -1{element:{width}}{kind:5}    0{material:5}")
        for start in range(0, len(nodes), per_line):
            lines.append(" -2" + "".join(f"{node:{width}}" for node in nodes[start : start + per_line]))
    lines.append(" -3")
    for nodes, stress in steps:
        lines += [f"  100CL  101 1.000000000{len(nodes):12}{0:22}{1:5}{form:12}", " -4  STRESS      6    1"]
        lines += [f" -5  S{axes}         1    4    1    1" for axes in ("XX", "YY", "ZZ", "XY", "YZ", "ZX")]
        lines += rows(nodes, stress)
    return "\n".join([*lines, " 9999", ""])


@pytest.fixture
def saved(tmp_path):
    def save(content, name="job.frd"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def stress_of(path, step=1):
    return find_tensor(read(path), "stress").load(step)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "  \n"])
@pytest.mark.parametrize("number", ["{:12.5E}".format, windows_number])
@pytest.mark.parametrize("short", [False, True])
def test_text_dialects(saved, short, number, line_end):
    path = saved(frd(short=short, number=number).replace("\n", line_end), "JOB.FRD")
    mesh = read(path).mesh
    np.testing.assert_array_equal(mesh.points, POINTS)
    assert mesh.point_ids.tolist() == NODES
    assert mesh.cell_ids.tolist() == [20, 10]
    assert mesh.connectivity.tolist() == [0, 1, 2, 3, 0, 2, 1, 4]
    assert mesh.material_ids.tolist() == [1, 2]
    assert {name: cells.tolist() for name, cells in mesh.cell_sets.items()} == {"STEEL": [0], "CAST IRON": [1]}
    np.testing.assert_allclose(stress_of(path), STRESS, rtol=1e-15)


@pytest.mark.parametrize("spelling", ["         NaN", "        -NAN", "   -nan(ind)", "-1.#IND0E+000", "         INF"])
def test_values_that_are_not_numbers_stay_so(saved, spelling):
    stress = stress_of(saved(frd().replace("-8.00000E+00", spelling)))
    assert np.argwhere(~np.isfinite(stress)).tolist() == [[1, 1]]
    np.testing.assert_allclose(stress[1, 2:], STRESS[1, 2:])


def test_columns_agree_with_python_whatever_byte_is_changed():
    random = np.random.default_rng(0)
    values = random.normal(size=6000) * 10.0 ** random.integers(-90, 90, 6000)
    words = [f"{value:12.5E}" for value in values]
    np.testing.assert_allclose(
        floats_in("".join(words).encode(), 0, (1000, 6), 72).ravel(), [*map(float, words)], 4e-16
    )
    for word, python, ours in [
        (b"-1.23456E-07", float, lambda text: floats_in(text, 0, (1, 1), 12)[0, 0]),
        (b"      1234", int, lambda text: integers_at(text, np.array([0]), 10)[0]),
        (b"2147483647", int, lambda text: integers_at(text, np.array([0]), 10)[0]),
        (b"  123", int, lambda text: integers_at(b" -1" + text, np.array([3]), 5)[0]),
    ]:
        for position in range(len(word)):
            for byte in range(256):
                text = word[:position] + bytes([byte]) + word[position + 1 :]
                try:
                    expected = python(text)
                except ValueError:
                    with pytest.raises(ValueError):
                        ours(text)
                else:
                    assert ours(text) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("path", KNOWN)
def test_straight_sided_cells_have_each_node_where_vtk_expects_it(path):
    mesh = read(path).mesh
    assert len(list(mesh.by_type())) == 4
    for cell_type, cells in mesh.by_type():
        shape, points = SHAPES[cell_type], mesh.points[mesh.nodes_of(cells)[0]]
        affine = np.column_stack([shape.nodes, np.ones(len(points))])
        mapping = np.linalg.lstsq(affine, points)[0]
        np.testing.assert_allclose(affine @ mapping, points, atol=1e-9)
        assert np.linalg.det(mapping[:3]) > 0


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize(("kind", "cell_type"), [(15, CellType.PYRAMID), (16, CellType.PYRAMID13), (4, 25), (5, 26)])
def test_node_order_agrees_with_pyvista_frd_reader(saved, kind, cell_type, short):
    peer = pytest.importorskip("pyvista_frd")
    points = SHAPES[cell_type].nodes
    ids = [*range(1, len(points) + 1)]
    path = saved(frd((), short, points=points, elements=[(1, kind, 1, ids)], ids=ids))
    mesh, grid = read(path).mesh, peer.read(str(path))
    assert mesh.cell_types.tolist() == grid.celltypes.tolist() == [cell_type]
    assert mesh.connectivity.tolist() == grid.cell_connectivity.tolist()


def test_a_fluid_result_has_no_counts_and_no_stress(saved):
    text = frd().replace(f"2C{5:30}", f"2C{'':30}").replace("STRESS  ", "VSTRESS ").replace("0    2\n", "0WATER\n")
    with pytest.raises(InputError, match="no stress field"):
        stress_of(saved(text))


def test_single_precision_is_kept():
    assert stress_of(KNOWN[1]).dtype == np.float32


def test_equal_headers_do_not_merge_and_rows_go_by_id(saved):
    path = saved(frd([(NODES, STRESS), (NODES[::-1], 2 * STRESS[::-1])]))
    assert [(step.number, step.time) for step in read(path).steps] == [(1, 1), (2, 1)]
    np.testing.assert_allclose(stress_of(path, 2), 2 * STRESS)


def test_stress_on_some_nodes_covers_only_their_cells(saved):
    stress = find_tensor(read(saved(frd([(NODES[:4], STRESS[:4])]))), "stress")
    assert [block.cells.tolist() for block in stress.sites.element_blocks] == [[0]]
    assert np.isnan(stress.load(1)[4]).all()


def test_modes_keep_their_place_in_the_file():
    steps = read(DATA / "static_modal_static.frd").steps
    assert [step.kind for step in steps] == ["static", "mode", "mode", "static", "static"]


@pytest.mark.parametrize(
    ("procedures", "kinds"),
    [
        (["*STATIC", "*BUCKLE\n2"], ["static", "mode", "mode", "mode"]),
        (["*FREQUENCY,STORAGE=YES\n2", "*STEADY STATE DYNAMICS\n10,20,2"], ["mode"] * 2 + ["harmonic"] * 2),
        (["*FREQUENCY,STORAGE=YES\n2", "*MODAL DYNAMIC\n1e-5,2e-5"], ["mode"] * 2 + ["transient"] * 2),
    ],
)
def test_kinds_of_analysis_that_calculix_solves(saved, procedures, kinds):
    square = [(0, 0), (1, 0), (1, 2), (0, 2)]
    lines = ["*NODE", *(f"{4 * z + i + 1},{x},{y},{3 * z}" for z in range(5) for i, (x, y) in enumerate(square))]
    lines += ["*ELEMENT,TYPE=C3D8,ELSET=BAR"]
    lines += [",".join(map(str, [z + 1, *range(4 * z + 1, 4 * z + 9)])) for z in range(4)]
    lines += ["*MATERIAL,NAME=M\n*ELASTIC\n2e5,.3\n*DENSITY\n8e-9\n*SOLID SECTION,ELSET=BAR,MATERIAL=M", "*BOUNDARY"]
    lines += [f"{node},1,3" for node in range(1, 5)]
    for procedure in procedures:
        load = "" if "FREQUENCY" in procedure else "*CLOAD\n20,3,-10.\n"
        lines.append(f"*STEP\n{procedure}\n{load}*EL FILE\nS\n*END STEP")
    deck = saved("\n".join(lines) + "\n", "job.inp")
    subprocess.run([tool("ccx"), "job"], cwd=deck.parent, check=True, capture_output=True)
    results = read(deck.with_suffix(".frd"))
    assert [step.kind for step in results.steps] == kinds
    assert find_tensor(results, "stress").name == "STRESS"


def test_sets_of_the_deck(saved):
    ids = saved("5\n** a comment\n10,\n", "ids.txt")
    mesh = saved("*element, type=C3D20, elset=First\n20,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n10,2,3,4,5\n", "mesh.inp")
    deck = saved(
        "*INCLUDE, INPUT=mesh.inp\r\n*Elset, elset=listed\r\n*include,input=ids.txt\r\n"
        "*ELSET,ELSET=ALL\nfirst, LISTED\n*ELSET,ELSET=RANGE,GENERATE\n2,2000000000,6\n*ELSET,ELSET=STEEL\n10\n",
        "job.inp",
    )
    results = read(saved(frd()))
    sets = {name: results.mesh.cell_ids[cells].tolist() for name, cells in results.mesh.cell_sets.items()}
    expected = {"FIRST": [20], "LISTED": [10], "ALL": [20, 10], "RANGE": [20], "STEEL": [10]}
    assert sets == expected | {"STEEL (material)": [20], "CAST IRON": [10]}
    assert results.paths[1:] == (deck, mesh, ids)


@pytest.mark.parametrize(
    ("deck", "warning"),
    [
        ("*INCLUDE,INPUT=job.inp", "includes itself"),
        ("*INCLUDE,INPUT=gone.inp", "gone.inp does not exist"),
        ("*ELSET,ELSET=A\nB", "names B, which is not defined"),
        ("*ELSET,ELSET=A,GENERATE\n1,9,0", "GENERATE needs"),
    ],
)
def test_a_doubtful_deck_gives_a_warning(saved, deck, warning):
    saved(deck, "job.inp")
    (found,) = read(saved(frd())).checks
    assert warning in found.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 9999\n", "", "stops before its end mark"),
        (" 9999\n", " 9999\n    1C\n", "more follows"),
        (f"2C{5:30}", f"2C{10**11:30}", "announces 100000000000 nodes"),
        (f"3C{2:30}", f"3C{3:30}", "announces 3 elements and holds 2"),
        (f"000{5:12}", f"000{10**11:12}", "announces 100000000000 rows of STRESS"),
        ("    3    0    2", "   77    0    2", "unknown type 77"),
        ("    3    0    2", "    4    0    2", "element 10 has the wrong number of nodes"),
        ("3         5\n", "3         6\n", "uses node 6"),
        (" 5-1.00000E+00", " 3-1.00000E+00", "node 3 is listed twice"),
        (" 5-1.00000E+00", " 5         NaN", "coordinate of node 5"),
        (" 5 2.50000E+01", " 3 2.50000E+01", "STRESS of step 1, node 3 is listed twice"),
        (" 5 2.50000E+01", " 6 2.50000E+01", "MODEL CHANGE"),
        ("2.50000E+01", "2.5?000E+01", "is not a node with its values"),
        (" 2.50000E+01", "", "is not a node with its values"),
        ("    1C", "solid cube", "not a header of a CalculiX result"),
        ("STRESS  ", "ZZSTR   ", r"no stress field. It has: ZZSTR \(6 components\).*\*EL FILE"),
    ],
)
def test_faults_are_named(saved, old, new, message):
    assert old in frd()
    with pytest.raises(InputError, match=message):
        stress_of(saved(frd().replace(old, new)))


def test_a_file_that_is_written_again_is_not_mixed_with_the_old_mesh(saved):
    stress = find_tensor(read(saved(frd())), "stress")
    saved(frd([(NODES, STRESS)] * 2))
    with pytest.raises(InputError, match="has changed"):
        stress.load(1)


@pytest.mark.parametrize("path", KNOWN)
def test_a_file_cut_anywhere_is_refused(saved, path):
    whole = path.read_bytes().rstrip()
    between_blocks = [i for i in range(len(whole)) if whole.startswith((b"    1PSTEP", b" 9999"), i)]
    for length in [*np.random.default_rng(1).integers(1, len(whole), 200), *between_blocks, len(whole) - 1]:
        with pytest.raises(InputError, match="cut off"):
            read(saved(whole[:length]))


@pytest.mark.parametrize("path", KNOWN)
def test_changed_bytes_give_a_result_or_a_message_in_little_memory(saved, path):
    random, whole, refused = np.random.default_rng(2), path.read_bytes(), 0
    read(path)
    tracemalloc.start()
    for _ in range(60):
        changed = bytearray(whole)
        for position in random.integers(0, random.choice([6000, len(whole)]), 2):
            changed[position] = random.choice([random.integers(256), *b"9- \n"])
        try:
            stress = find_tensor(read(saved(changed)), "stress")
            assert all(stress.load(step.number).shape == (51, 6) for step in stress.steps)
        except InputError:
            refused += 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < refused < 60
    assert peak < 20e6


def test_no_slow_library_is_imported():
    code = (
        "import sys, fepost; from fepost.analyses.info import describe; describe(fepost.read(sys.argv[1]));"
        "print(sorted({'pyvista', 'vtkmodules', 'scipy', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, KNOWN[0]], text=True).strip() == "[]"

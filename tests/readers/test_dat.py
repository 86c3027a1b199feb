"""The .dat reader, and what a deck adds to a .frd, on runs of CalculiX itself."""

import shutil

import numpy as np
import pytest
import pyvista as pv
from meshes import C, block, risk_density
from one_model import assert_same_answer, assert_survives_damage, one_model, stress_at
from support import ROOT, shared
from writers.calculix import MATERIAL, displaced, mesh_cards, solve, step

import fepost
from fepost.mesh.cells import SHAPES
from fepost.mesh.gauss import gauss_points
from fepost.readers.tensors import find_tensor

KNOWN = np.array([100, 200, 300, 40, 50, 60])
STRAIN = (1.3 * KNOWN - 0.3 * 600 * np.repeat([1, 0], 3)) / 2e5
SOLIDS = {"C3D4": 10, "C3D10": 24, "C3D6": 13, "C3D15": 26, "C3D8": 12, "C3D8I": 12, "C3D8R": 12}
SOLIDS |= {"C3D20": 25, "C3D20R": 25}
FLAT = {"3": C.TRIANGLE, "4": C.QUAD, "6": C.QUADRATIC_TRIANGLE, "8": C.QUADRATIC_QUAD, "8R": C.QUADRATIC_QUAD}
SECTION = "*SOLID SECTION,ELSET=E,MATERIAL=M"
PRINT = "*EL PRINT,ELSET=E\nS,E"


def stress_of(path, step=1):
    stress = find_tensor(fepost.read(path), "stress")
    return stress.load(step)


def summary(path):
    return fepost.assess(path, "C20", load_ratio=-1).summary


def positions(results, element_block):
    shape = SHAPES[element_block.cell_type]
    return (
        shape.family.interpolation(shape.nodes, element_block.natural)
        @ results.mesh.points[results.mesh.nodes_of(element_block.cells)]
    )


def known_deck(name, *requests, sections=SECTION, divisions=(2, 1, 1)):
    """A skewed block of volume 1000 under the stress KNOWN."""
    grid = block(SOLIDS[name], divisions)
    if SOLIDS[name] in (10, 24):  # CalculiX wants every tetrahedron wound one way
        cells = grid.cell_connectivity.reshape(grid.n_cells, -1).copy()
        for cell in cells:
            if np.linalg.det(grid.points[cell[1:4]] - grid.points[cell[0]]) < 0:
                cell[:] = cell[[0, 2, 1, 3, 6, 5, 4, 7, 9, 8][: len(cell)]]
        grid = pv.UnstructuredGrid({SOLIDS[name]: cells}, grid.points)
    grid.points = grid.points @ [[1, 0.2, 0.1], [0, 1, 0.3], [0, 0, 1]]
    moved = displaced(grid.points @ STRAIN[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    return mesh_cards(grid, {SOLIDS[name]: name}) + MATERIAL + sections + "\n" + step(moved, *requests)


@pytest.mark.parametrize(
    ("name", "row", "expected"),
    [
        ("known_ascii", 0, KNOWN),
        ("known_orient", 0, KNOWN),
        ("static_modal_static", 26, [237.1335, 371.0971, 516.3819, 73.05089, 122.6751, 115.6933]),
    ],
)
def test_reference_files(tmp_path, name, row, expected):
    shutil.copy(shared(f"solver_files/frd/decks/{name}.inp"), tmp_path)
    path = shutil.copy(shared(f"solver_files/dat/{name}.dat"), tmp_path)
    results = fepost.read(path)
    stress = find_tensor(results, "stress")
    (sites,) = (each.sites[0] for each in stress.sites.element_blocks if results.mesh.cell_ids[each.cells[0]] == 11)
    np.testing.assert_allclose(stress.load(len(results.steps))[sites[row]], expected, rtol=1e-6)
    assert [step.number for step in results.steps if not step.is_load] == ([2, 3] if "modal" in name else [])
    volume = fepost.assess(ROOT / "tests/data/known_ascii.frd", "C20").summary["volume"]
    assert fepost.assess(path, "C20").summary["volume"] == pytest.approx(volume)


def test_a_dat_alone_says_what_it_needs(tmp_path):
    with pytest.raises(fepost.InputError, match=r"Put beamnldy\.frd or beamnldy\.inp"):
        fepost.read(shared("solver_files/dat/beamnldy.dat"))
    shutil.copy(shared("solver_files/frd/known_orient_local.frd"), tmp_path / "known_orient.frd")
    with pytest.raises(fepost.InputError, match=r"local axes 'OR1'.*known_orient\.inp, which is not beside it"):
        stress_of(shutil.copy(shared("solver_files/dat/known_orient.dat"), tmp_path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SOL 101\nCEND\nBEGIN BULK\n", "Nastran input deck"),
        ("1\n\n   Abaqus 2023          Date 01-Jan-2025   Time 12:00:00\n", "printed output of Abaqus"),
        ("/batch\n/prep7\n", "Ansys input file"),
        ("\n displacements (vx,vy,vz) for set N and time  0.1000000E+01\n\n   1 0. 0. 0.\n", r"\*EL PRINT"),
    ],
)
def test_other_files_named_dat(tmp_path, text, message):
    (tmp_path / "job.dat").write_text(text)
    with pytest.raises(fepost.InputError, match=message):
        fepost.read(tmp_path / "job.dat")


@pytest.mark.parametrize("name", SOLIDS)
@pytest.mark.parametrize("more", ["*EL FILE\nS", "** the mesh is then the deck's"])
def test_gauss_points_lie_where_calculix_prints_them(tmp_path, name, more):
    path = solve(tmp_path, known_deck(name, PRINT + ",COORD", more)).with_suffix(".dat")
    results = fepost.read(path)
    stress = find_tensor(results, "stress")
    printed = np.loadtxt(path.read_text().partition("global coordinates")[2].splitlines()[1:], ndmin=2)
    np.testing.assert_allclose(
        positions(results, *stress.sites.element_blocks).reshape(-1, 3), printed[:, 2:], atol=2e-5
    )
    np.testing.assert_allclose(stress.load(1) / KNOWN, 1, rtol=1e-5)
    np.testing.assert_allclose(find_tensor(results, "strain").load(1) / STRAIN, 1, rtol=1e-5)
    assert summary(path)["volume"] == pytest.approx(1000)


def test_one_model_in_two_overlapping_sets(tmp_path):
    grid, text = one_model()[0], ""
    (tmp_path / "job.inp").write_text(mesh_cards(grid, {24: "C3D10", 25: "C3D20R", 26: "C3D15"}))
    cells = [*enumerate(grid.cell, 1)]
    for time in (1, 2, 3):
        for name, members in (("B", cells[5:]), ("A", cells[:7])):
            text += f"\n stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set {name} and time {time:14.7E}\n\n"
            for number, cell in members:
                shape, natural = SHAPES[cell.type], gauss_points(cell.type, {24: 4, 25: 8, 26: 9}[cell.type])
                rows = stress_at(shape.family.interpolation(shape.nodes, natural) @ cell.points, time)
                for index, row in enumerate(rows[:, [0, 1, 2, 3, 5, 4]], 1):
                    text += f"{number:10}{index:4}" + "".join(f"{value:14.6E}" for value in row) + "\n"
    (tmp_path / "job.dat").write_text(text, newline="\r\n")
    assert_same_answer(tmp_path / "job.dat")


def test_kinds_of_step(tmp_path):
    grid = block(C.HEXAHEDRON, size=(1, 2, 9))
    deck = mesh_cards(grid, {12: "C3D8"}) + MATERIAL + SECTION + "\n*BOUNDARY\n1,1,3\n3,1,3\n5,1,3\n7,1,3\n"
    procedures = ["*STATIC", "*BUCKLE\n2", "*STATIC", "*FREQUENCY\n1", "*STATIC", "*FREQUENCY,STORAGE=YES\n2"]
    for procedure in [*procedures, "*STEADY STATE DYNAMICS\n10,20,2", "*MODAL DYNAMIC\n1e-5,2e-5"]:
        deck += step("**" if "FREQUENCY" in procedure else "*CLOAD\n8,3,-10.", PRINT, procedure=procedure)
    steps = fepost.read(solve(tmp_path, deck).with_suffix(".dat")).steps
    assert "".join(step.kind[0] for step in steps) == "lmmmlmlmmhhll"


@pytest.mark.parametrize("suffix", [".frd", ".dat"])
@pytest.mark.parametrize(
    "axes",
    [
        "*ORIENTATION,NAME=O\n1,2,3,-1,1,0",
        "*ORIENTATION,NAME=O\n1,2,3,-1,1,0\n2,25.",
        "*ORIENTATION,NAME=O,SYSTEM=CYLINDRICAL\n-300,-200,0,-290,-210,100",
    ],
)
def test_local_axes_are_turned(tmp_path, suffix, axes):
    sections = f"{axes}\n{SECTION},ORIENTATION=O"
    path = solve(tmp_path, known_deck("C3D20", PRINT, "*EL FILE,GLOBAL=NO\nS,E", sections=sections))
    results = fepost.read(path.with_suffix(suffix))
    # The .frd extrapolates to the nodes in a frame that turns.
    tolerance = 1e-3 if suffix == ".frd" else 1e-5
    np.testing.assert_allclose(find_tensor(results, "stress").load(1) / KNOWN, 1, rtol=tolerance)
    np.testing.assert_allclose(find_tensor(results, "strain").load(1) / STRAIN, 1, rtol=tolerance)
    path.with_suffix(".inp").unlink()
    assert np.abs(stress_of(path) - KNOWN).max() > 20


def test_a_transform_leaves_stress_global(tmp_path):
    deck = known_deck("C3D8", "*EL FILE,GLOBAL=NO\nS")
    deck = deck.replace("*STEP", "*NSET,NSET=T\n1\n*TRANSFORM,NSET=T\n0,1,0,-1,0,0\n*STEP")  # node 1 stays at rest
    np.testing.assert_allclose(stress_of(solve(tmp_path, deck)) / KNOWN, 1, rtol=1e-4)


def test_axes_that_were_averaged_are_refused_in_the_frd_only(tmp_path):
    sections = "*ELSET,ELSET=A\n1\n*ELSET,ELSET=B\n2\n*ORIENTATION,NAME=O\n1,2,3,-1,1,0\n"
    sections += "*SOLID SECTION,ELSET=A,MATERIAL=M,ORIENTATION=O\n*SOLID SECTION,ELSET=B,MATERIAL=M"
    path = solve(tmp_path, known_deck("C3D8", PRINT, "*EL FILE,GLOBAL=NO\nS", sections=sections))
    with pytest.raises(fepost.InputError, match=r"averaged values in different axes.*without GLOBAL=NO"):
        stress_of(path)
    np.testing.assert_allclose(stress_of(path.with_suffix(".dat")) / KNOWN, 1, rtol=1e-5)


def flat_deck(family, nodes, output, loads, section=SECTION):
    """The rectangle 0 < x < 4, 0 < y < 2, of thickness 0.5."""
    grid = block(FLAT[nodes], (2, 2, 1), (4, 2, 1))
    requests = f"*EL FILE,OUTPUT={output}\nS\n*EL PRINT,ELSET=E,GLOBAL=YES\nS"
    return mesh_cards(grid, {FLAT[nodes]: family + nodes}) + f"{MATERIAL}{section}\n0.5\n" + step(loads(grid), requests)


@pytest.mark.parametrize("output", ["2D", "3D"])
@pytest.mark.parametrize("nodes", FLAT)
@pytest.mark.parametrize(
    ("family", "contraction", "zz", "volume"),
    [("CPS", 0.3, 0, 4), ("CPE", 0.3 / 0.7, 0.3, 4), ("CAX", 0.3, 0, 32 * np.pi)],
)
def test_plane_and_axisymmetric_models(tmp_path, output, nodes, family, contraction, zz, volume):
    def pulled(grid):
        return displaced(grid.points[:, :2] * [-contraction, 1] * 200 * (1 - zz**2) / 2e5)

    frd = solve(tmp_path, flat_deck(family, nodes, output, pulled))
    for path in (frd, frd.with_suffix(".dat")):
        assert np.abs(stress_of(path) - [0, 200, 200 * zz, 0, 0, 0]).max() < 0.2
        assert not fepost.read(path).checks
        # The straight edges of a slice cut 2e-4 off the ring.
        assert summary(path)["volume"] == pytest.approx(volume, rel=2.5e-4 if family == "CAX" else 1e-6)
        if family != "CPE":
            weibull = fepost.assess(path, "30NiCrMo16", load_ratio=-1, load_factor=3).summary["weibull"]
            assert weibull["risk"] == pytest.approx(volume * risk_density(600), rel=0.01)
    frd.with_suffix(".inp").unlink()
    alone = fepost.read(frd)
    assert alone.copies == (180 if (family, output) == ("CAX", "3D") else 1)
    assert bool(alone.checks) == (alone.copies > 1 or output == "2D")


@pytest.mark.parametrize("output", ["2D", "3D"])
@pytest.mark.parametrize(("line", "thickness"), [("0.5\n", 0.5), ("", 180)])
def test_a_plane_stress_blade_on_an_axisymmetric_disc(tmp_path, output, line, thickness):
    grid = block(C.QUAD, (2, 1, 1), (4, 2, 1))
    deck = mesh_cards(grid, {C.QUAD: "CAX4"}).replace("CAX4,ELSET=E\n2,", "CPS4,ELSET=B\n2,")
    deck += f"{MATERIAL}{SECTION}\n*SOLID SECTION,ELSET=B,MATERIAL=M\n{line}"
    path = solve(tmp_path, deck + step(displaced(grid.points[:, :2] * 1e-4), f"*EL FILE,OUTPUT={output}\nS"))
    assert summary(path)["volume"] == pytest.approx(8 * np.pi + 4 * thickness, rel=2.5e-4)


@pytest.mark.parametrize("output", ["2D", "3D"])
def test_a_shell_in_pure_bending(tmp_path, output):
    def bent(grid):
        x, y, _ = grid.points.T
        moments = "".join(
            f"{n + 1},5,{10 * (4 if y[n] % 1 else 1 + (y[n] == 1)) / 12}\n" for n in np.flatnonzero(x == 4)
        )
        return "*BOUNDARY\n" + "".join(f"{n + 1},1,6\n" for n in np.flatnonzero(x == 0)) + "*CLOAD\n" + moments

    deck = flat_deck("S", "8R", output, bent, "*SHELL SECTION,ELSET=E,MATERIAL=M").replace("2e5,.3", "2e5,0")
    frd, on_faces = solve(tmp_path, deck), 6 * 10 / (2 * 0.5**2)
    assert summary(frd)["volume"] == summary(frd.with_suffix(".dat"))["volume"] == pytest.approx(4)
    assert any("bending is lost" in each.text for each in fepost.read(frd).checks) == (output == "2D")
    bending = stress_of(frd.with_suffix(".dat") if output == "2D" else frd)[:, 0]
    assert [bending.min(), bending.max()] == pytest.approx([-on_faces, on_faces], rel=1e-3)

    solve(tmp_path, deck.replace("GLOBAL=YES", "GLOBAL=NO").replace("*EL FILE,", "*EL FILE,GLOBAL=NO,"))
    for path in (frd, frd.with_suffix(".dat")):
        with pytest.raises(fepost.InputError, match="each shell has axes of its own"):
            stress_of(path)


def test_damage(tmp_path):
    path = solve(tmp_path, known_deck("C3D8", "*EL PRINT,ELSET=E\nS")).with_suffix(".dat")
    (tmp_path / "damaged").mkdir()
    shutil.copy(path.with_suffix(".inp"), tmp_path / "damaged")
    assert assert_survives_damage(path, tmp_path / "damaged") > 50
    lines = path.read_text().splitlines(keepends=True)
    for count in range(2, len(lines)):
        path.write_text("".join(lines[:count]))
        with pytest.raises(fepost.InputError, match="cut off"):
            fepost.read(path)

import numpy as np
import pytest
import pyvista as pv
from meshes import TENSION, C, block, stressed, tensors
from support import ROOT
from writers.calculix import MATERIAL, mesh_cards, solve, step

import fepost

# Crossland's line passes through the bending limit of 30NiCrMo16.
LIMIT = 658


def assess(source, **settings):
    return fepost.assess(source, material="30NiCrMo16", load_ratio=-1, criteria="crossland", **settings).summary


def levels(summary, code="unassessed"):
    return {check["level"] for check in summary["checks"] if check["code"] == code}


def with_cells(*more):
    """A cube of 2 × 2 × 2 cells, and further cells as their type and points."""
    grid = block(divisions=(2, 2, 2))
    for cell_type, points in more:
        extra = pv.UnstructuredGrid([len(points), *range(len(points))], [cell_type], np.array(points, float))
        grid = grid.merge(extra, merge_points=False)
    return stressed(grid, xx=TENSION / 2)


FACE = [(0, 0, 0), (5, 0, 0), (5, 5, 0), (0, 5, 0)]
BEAM = (C.LINE, [(0, 0, 0), (-20, 0, 0)])


def test_a_shell_beside_a_solid_is_assessed():
    summary = assess(ROOT / "tests/data/faults/shell_beside_solid/bracket_cells.vtu")
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(LIMIT / 800)
    assert summary["verdict"]["status"] == "in_danger"


def test_a_quiet_shell_beside_a_solid_may_still_bend():
    summary = assess(with_cells((C.QUAD, np.array(FACE) * [-1, 1, 1])))
    assert (summary["verdict"]["status"], levels(summary, "element")) == ("inconclusive", {"blocks"})


def test_the_faces_edges_and_points_of_groups_are_a_note():
    summary = assess(with_cells((C.QUAD, FACE), (C.TRIANGLE, FACE[:3]), (C.LINE, FACE[:2]), (C.VERTEX, FACE[:1])))
    assert (summary["verdict"]["status"], levels(summary)) == ("holds", {"note"})
    assert summary["model"]["set_aside"]["that are skins on the solids"] == 2


@pytest.mark.parametrize("cell", [BEAM, (C.LINE, [(0, 0, 0), (10, 0, 0)]), (C.POLYGON, np.array(FACE) - 20)])
def test_a_cell_that_may_carry_load_blocks(cell):
    summary = assess(with_cells(cell))
    assert (summary["verdict"]["status"], levels(summary)) == ("inconclusive", {"blocks"})


def test_a_beam_that_the_user_leaves_out_is_a_note():
    summary = assess(with_cells(BEAM), exclude=[{"box": [[-30, -1, -1], [-1, 1, 1]]}])
    assert (summary["verdict"]["status"], levels(summary)) == ("holds", {"note"})


def test_ghost_cells_are_a_note():
    grid = block(divisions=(3, 3, 3))
    grid.point_data["stress"] = tensors(grid.n_points, xx=100)
    grid.cell_data["vtkGhostType"] = (np.arange(27) < 9).astype(np.uint8)
    assert levels(assess(grid)) == {"note"}


def bar(folder, cell_type, name, section, more="", output="*EL FILE"):
    """40 × 10 × 10 in four cells, stretched by a thousandth. HELD is the end at x = 0."""
    grid = block(cell_type, (4, 1, 1), (40, 10, 10))
    x = grid.points[:, 0]
    sets = {"HELD": x == 0, "PULLED": x == 40, "NEAR": x <= 20}
    cards = "".join(
        f"*NSET,NSET={key}\n" + "".join(f"{i + 1}\n" for i in np.flatnonzero(on)) for key, on in sets.items()
    )
    loads = step("*BOUNDARY\nHELD,1,3\nPULLED,1,1,0.04\nPULLED,2,3", f"{output}\nS")
    return solve(folder, mesh_cards(grid, {cell_type: name}) + cards + MATERIAL + section + more + loads)


SOLID = "*SOLID SECTION,ELSET=E,MATERIAL=M\n"


@pytest.mark.parametrize(
    ("cell_type", "name", "section"),
    [(C.HEXAHEDRON, "C3D8", SOLID), (C.QUAD, "S4", "*SHELL SECTION,ELSET=E,MATERIAL=M\n10\n")],
)
def test_a_node_set_chooses_the_cells_that_touch_it(tmp_path, cell_type, name, section):
    path = bar(tmp_path, cell_type, name, section)
    assert assess(path, exclude=[{"set": "held"}])["volume"] == pytest.approx(3000)
    assert assess(path, exclude=[{"set": "NEAR"}])["volume"] == pytest.approx(1000)
    with pytest.raises(fepost.InputError, match="HELD"):
        assess(path, exclude=[{"set": "HOLD"}])


def test_solids_without_stress_block(tmp_path):
    summary = assess(bar(tmp_path, C.HEXAHEDRON, "C3D8", SOLID, output="*EL FILE,NSET=NEAR"))
    assert (summary["verdict"]["status"], levels(summary)) == ("inconclusive", {"blocks"})


def test_a_spring_is_a_note(tmp_path):
    spring = "*ELEMENT,TYPE=SPRINGA,ELSET=K\n9,1,17\n*SPRING,ELSET=K\n\n10.\n"
    # CalculiX halves the stress at the spring's two nodes, which in one linear cell looks like bending.
    summary = assess(bar(tmp_path, C.HEXAHEDRON, "C3D8", SOLID, spring), accept="mesh")
    assert (summary["verdict"]["status"], levels(summary), levels(summary, "averaged")) == ("holds", {"note"}, set())


def test_springs_that_hide_the_peak_are_noticed(tmp_path):
    """The stress is highest at the eight corners of the held ends, and each gets a spring."""
    springs = "".join(f"{9 + i},{1 + i},{17 + i}\n" for i in range(4))
    path = bar(
        tmp_path, C.HEXAHEDRON, "C3D8", SOLID, f"*ELEMENT,TYPE=SPRINGA,ELSET=K\n{springs}*SPRING,ELSET=K\n\n10.\n"
    )
    assert levels(assess(path), "averaged") == {"caution"}
    assert levels(assess(path, load_factor=2.9), "averaged") == {"blocks"}

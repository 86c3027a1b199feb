"""Ten small parts, solved by CalculiX: five traps that must be caught, and five sound models that must stay quiet."""

import itertools
import subprocess

import numpy as np
import pytest
from support import tool

import fepost

STEEL = {
    "youngs_modulus": 210000,
    "poisson_ratio": 0.3,
    "yield_strength": 600,
    "ultimate_strength": 800,
    "fatigue_limits": {"tension": 350, "rotating_bending": 380, "torsion": 220},
    "weibull": {"m": 12, "reference_volume": 1000},
}
ALUMINIUM = {
    "youngs_modulus": 70000,
    "poisson_ratio": 0.33,
    "yield_strength": 400,
    "ultimate_strength": 480,
    "fatigue_limits": {"tension": 140, "rotating_bending": 155, "torsion": 90},
    "weibull": {"m": 12, "reference_volume": 1000},
}

# A cell's nodes in CalculiX's order, in half cells.
CORNERS = [(0, 0), (2, 0), (2, 2), (0, 2)]
MIDDLES = [(1, 0), (2, 1), (1, 2), (0, 1)]
HEX8 = [(*at, z) for z in (0, 2) for at in CORNERS]
HEX20 = HEX8 + [(*at, z) for z in (0, 2) for at in MIDDLES] + [(*at, 1) for at in CORNERS]
QUAD8 = [(*at, 0) for at in CORNERS + MIDDLES]
NODES = {"C3D8R": HEX8, "C3D20": HEX20, "C3D20R": HEX20, "S8R": QUAD8, "CAX8": QUAD8}


class Deck:
    """A grid of so many cells, less those that `keep` refuses. `place` maps the unit cube onto the part."""

    def __init__(self, element, counts, place, keep=lambda i, j, k: True):
        self.cells = [cell for cell in itertools.product(*map(range, counts)) if keep(*cell)]
        numbers, rows = {}, []
        for number, cell in enumerate(self.cells, 1):
            keys = [tuple(2 * np.array(cell) + offset) for offset in NODES[element]]
            row = [number] + [numbers.setdefault(key, len(numbers) + 1) for key in keys]
            rows += [f"{_csv(row[:11])},", _csv(row[11:])] if row[11:] else [_csv(row)]
        self.points = {number: place(*(np.array(key) / counts / 2)) for key, number in numbers.items()}
        self.lines = ["*NODE,NSET=NALL", *(_csv([number, *at]) for number, at in self.points.items())]
        self.add(f"*ELEMENT,TYPE={element},ELSET=PART", *rows)

    def add(self, *lines):
        self.lines += lines

    def nodes(self, name, where):
        found = [number for number, at in self.points.items() if where(*np.round(at, 6))]
        self.add(f"*NSET,NSET={name}", *map(str, found))
        return found

    def elements(self, name, where):
        self.add(f"*ELSET,ELSET={name}", *(str(n) for n, cell in enumerate(self.cells, 1) if where(*cell)))

    def section(self, elements="PART", material=STEEL, thickness=None):
        self.add(f"*MATERIAL,NAME=OF_{elements}", "*ELASTIC")
        self.add(_csv([material["youngs_modulus"], material["poisson_ratio"]]))
        if thickness:
            self.add(f"*SHELL SECTION,ELSET={elements},MATERIAL=OF_{elements}", str(thickness))
        else:
            self.add(f"*SOLID SECTION,ELSET={elements},MATERIAL=OF_{elements}")

    def symmetry_planes(self):
        for axis, name in enumerate(("X0", "Y0", "Z0")):
            self.nodes(name, lambda *at, axis=axis: at[axis] == 0)
            self.add("*BOUNDARY", f"{name},{axis + 1},{axis + 1}")

    def step(self, *loads, increments=None):
        start = ["*STEP", "*STATIC"]
        if increments:
            start = ["*STEP,NLGEOM", "*STATIC,DIRECT", f"{1 / increments},1."]
        self.add(*start, *loads, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP")

    def solve(self, folder):
        (folder / "part.inp").write_text("\n".join(self.lines) + "\n")
        done = subprocess.run([tool("ccx"), "part"], cwd=folder, capture_output=True, text=True, check=False)
        assert "*ERROR" not in done.stdout, done.stdout
        return folder / "part.frd"


def _csv(values):
    return ",".join(f"{value:.10g}" for value in values)


def assessed(deck, folder, **settings):
    return fepost.assess(deck.solve(folder), material=STEEL, **settings).summary


def blocking(summary):
    return {check["code"] for check in summary["checks"] if check["level"] == "blocks"}


def assert_quiet(summary):
    assert [check for check in summary["checks"] if check["level"] != "note"] == []
    assert summary["verdict"]["status"] == "holds"


def waisted_bar(waist):
    """An eighth of a bar, `waist` times as wide in the middle as at its end. The cells of END take the pull."""

    def place(u, v, w):
        return 60 * u, 8 * v * (waist + (1 - waist) * np.sin(np.pi * u / 2) ** 2), 3 * w

    deck = Deck("C3D20R", (12, 3, 2), place)
    deck.elements("END", lambda i, j, k: i == 11)
    deck.symmetry_planes()
    return deck


def pull(stress):
    return "*DLOAD", f"END,P4,{-stress}"


def test_an_angle_bracket_of_two_layers_of_one_point_bricks_is_caught(tmp_path):
    deck = Deck("C3D8R", (16, 12, 4), lambda u, v, w: (48 * u, 36 * v, 20 * w), lambda i, j, k: i < 2 or j < 2)
    deck.section()
    deck.nodes("WALL", lambda x, y, z: y == 36)
    tip = deck.nodes("TIP", lambda x, y, z: x == 48)
    # 1,100 N on an arm of 45 mm bend the 20 × 6 mm leg by 412 MPa, which is past the limit.
    deck.step("*BOUNDARY", "WALL,1,3", "*CLOAD", f"TIP,2,{1100 / len(tip):.6g}")
    summary = assessed(deck, tmp_path, load_ratio=-1)
    assert summary["verdict"]["status"] != "holds"
    assert "element" in blocking(summary)


def test_the_tightening_of_a_stud_is_not_taken_for_its_service_cycle(tmp_path):
    deck = waisted_bar(0.7)
    deck.section()
    deck.step(*pull(350), increments=10)
    for stress in (385, 350):
        deck.step(*pull(stress), increments=2)
    summary = assessed(deck, tmp_path)
    assert summary["verdict"]["status"] == "inconclusive"
    assert "cycle" in blocking(summary)
    assert_quiet(fepost.assess(tmp_path / "part.frd", material=STEEL, steps="10-14").summary)


def test_a_steel_strip_in_aluminium_is_not_judged_on_averaged_stress(tmp_path):
    deck = Deck("C3D20R", (4, 4, 2), lambda u, v, w: (40 * u, 12 * v, 6 * w))
    deck.elements("INSERT", lambda i, j, k: j == 1)
    deck.elements("BODY", lambda i, j, k: j != 1)
    deck.section("INSERT")
    deck.section("BODY", ALUMINIUM)
    deck.symmetry_planes()
    deck.nodes("END", lambda x, y, z: x == 40)
    # The steel has 378 MPa, past its limit, and the aluminium 126 MPa, within its own.
    deck.step("*BOUNDARY", f"END,1,1,{40 * 0.0018:.6g}")
    summary = assessed(deck, tmp_path, load_ratio=-1, region=[{"set": "BODY", "material": ALUMINIUM}])
    assert summary["verdict"]["status"] == "inconclusive"
    assert "averaged" in blocking(summary)


def test_a_ligament_that_yields_through_under_a_small_ripple_is_caught(tmp_path):
    deck = waisted_bar(0.4)
    deck.section()
    deck.step(*pull(0.4 * 660))
    summary = assessed(deck, tmp_path, load_ratio=0.95, symmetry=8)
    assert summary["verdict"]["status"] != "holds"
    assert "static" in blocking(summary)


def test_a_roller_that_turns_in_a_standing_squeeze_feels_a_cycle(tmp_path):
    def disc(u, v, w):
        x, y = 2 * u - 1, 2 * v - 1
        return 20 * x * np.sqrt(1 - y * y / 2), 20 * y * np.sqrt(1 - x * x / 2), 10 * w

    deck = Deck("C3D20R", (3, 3, 1), disc)
    deck.section()
    rim = deck.nodes("RIM", lambda x, y, z: np.hypot(x, y) > 19.999)
    deck.nodes("SIDE", lambda x, y, z: z == 0)
    deck.add("*BOUNDARY", "SIDE,3,3")
    shear = 260
    strain = shear * 1.3 / 210000
    for angle in np.radians(np.arange(0, 180, 15)):
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        moved = np.diag([1 + strain, 1 - strain]) @ turn - np.eye(2)
        rows = [_csv([n, axis + 1, axis + 1, moved[axis] @ deck.points[n][:2]]) for n in rim for axis in (0, 1)]
        deck.step("*BOUNDARY", *rows, increments=1)
    summary = assessed(deck, tmp_path)
    assert summary["verdict"]["status"] == "in_danger"
    assert summary["criteria"]["papadopoulos"]["safety_factor"] == pytest.approx(220 / shear, rel=0.01)


def test_a_cover_plate_of_quadratic_shells_is_quiet(tmp_path):
    deck = Deck("S8R", (8, 8, 1), lambda u, v, w: (200 * u, 200 * v, 0))
    deck.section(thickness=4)
    deck.nodes("EDGE", lambda x, y, z: x in (0, 200) or y in (0, 200))
    deck.nodes("LEFT", lambda x, y, z: x == 0 and y == 100)
    deck.nodes("RIGHT", lambda x, y, z: x == 200 and y == 100)
    deck.step("*BOUNDARY", "EDGE,3,3", "LEFT,1,2", "RIGHT,2,2", "*DLOAD", "PART,P,0.25")
    assert_quiet(assessed(deck, tmp_path, load_ratio=0))


def test_the_least_and_the_greatest_load_on_a_preload_are_quiet(tmp_path):
    deck = waisted_bar(0.7)
    deck.section()
    for stress in (220, 320):
        deck.step(*pull(stress))
    assert_quiet(assessed(deck, tmp_path, symmetry=8))


def test_an_axisymmetric_vessel_is_quiet(tmp_path):
    def sphere(u, v, w):
        return (50 + 10 * u) * np.cos(np.pi * v / 2), (50 + 10 * u) * np.sin(np.pi * v / 2), 0

    deck = Deck("CAX8", (4, 16, 1), lambda *at: np.round(sphere(*at), 8))
    deck.section()
    deck.elements("INSIDE", lambda i, j, k: i == 0)
    deck.nodes("EQUATOR", lambda x, y, z: y == 0)
    deck.nodes("POLE", lambda x, y, z: x == 0)
    deck.step("*BOUNDARY", "EQUATOR,2,2", "POLE,1,1", "*DLOAD", "INSIDE,P4,80")
    assert_quiet(assessed(deck, tmp_path, load_ratio=0, symmetry=2))


def test_a_leaf_spring_bent_far_from_rest_and_back_is_quiet(tmp_path):
    deck = Deck("C3D20R", (12, 2, 1), lambda u, v, w: (150 * u, 0.5 * v, 5 * w))
    deck.section()
    deck.elements("CLAMP", lambda i, j, k: i == 0)
    deck.nodes("ROOT", lambda x, y, z: x == 0)
    deck.nodes("TIP", lambda x, y, z: x == 150 and y == 0.25)
    deck.add("*BOUNDARY", "ROOT,1,3")
    for deflection in (30, 0):
        deck.step("*BOUNDARY", f"TIP,2,2,{deflection}", increments=5)
    assert_quiet(assessed(deck, tmp_path, exclude=[{"set": "CLAMP"}]))


def test_two_sets_of_the_same_steel_and_an_excluded_grip_are_quiet(tmp_path):
    deck = waisted_bar(0.5)
    deck.elements("GAUGE", lambda i, j, k: i < 2)
    deck.elements("SHOULDER", lambda i, j, k: i >= 2)
    deck.section("GAUGE")
    deck.section("SHOULDER")
    deck.nodes("GRIP", lambda x, y, z: x == 60)
    deck.step("*BOUNDARY", "GRIP,2,3", *pull(140))
    assert_quiet(assessed(deck, tmp_path, load_ratio=-1, symmetry=8, exclude=[{"set": "GRIP"}]))

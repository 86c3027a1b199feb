import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from meshes import ALL_SOLIDS, C, block, round_bar, stressed
from support import tool

import fepost
from fepost.criteria.criterion import cs_field
from fepost.output import viewer
from fepost.output.colours import Scale

SUMMARY = {"verdict": {"text": "A $verdict$ | with signs", "holds": True}, "hotspots": []}
UNIT = Scale(0.0, 1.0, ("#000000", "#ffffff"))


@pytest.fixture(scope="module")
def opengl():
    if not viewer._can_draw("picture"):
        pytest.skip("needs OpenGL, such as OSMesa")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    assessment = fepost.assess(stressed(block(), xx=900), material="30NiCrMo16", load_ratio=-1, criteria=["sines"])
    return assessment.save(tmp_path_factory.mktemp("with space"))


def hues(path):
    """The shares of red, blue and grey in the part of the picture that shows the mesh."""
    red, _, blue = imread(path)[150:650, 200:1000, :3].reshape(-1, 3).T
    grey = (abs(red - blue) < 0.06) & (abs(red - to_rgb(viewer.NOT_ASSESSED)[0]) < 0.25)
    return (red > blue + 0.2).mean(), (blue > red + 0.2).mean(), grey.mean()


def test_a_part_in_danger_is_red_with_no_display(opengl, folder, command, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert command("view", folder, "--screenshot", "a b.png").status == 0
    red, blue, _ = hues("a b.png")
    assert (red > 0.3, blue) == (True, 0)


def test_a_life_result_shows_its_life(opengl, command, tmp_path):
    stressed(block(), xx=400).save(tmp_path / "part.vtu")
    (tmp_path / "loads.csv").write_text("1\n-1\n1\n-1\n")
    job = 'results = "part.vtu"\nloads = "loads.csv"\n[sn]\nfatigue_strength_coefficient = 1000\nexponent = -0.1\n'
    (tmp_path / "job.toml").write_text(job)
    assert (finished := command("life", "job.toml", "-o", "out")).status == 0, finished.err
    assert command("view", "out", "--screenshot", "life.png").status == 0
    assert hues("life.png")[0] > 0.3


def test_cells_that_were_not_assessed_are_grey_whatever_their_nodes_hold(opengl, tmp_path):
    grid = block([C.QUADRATIC_HEXAHEDRON, C.HEXAHEDRON], (2, 1, 1))
    grid.cell_data["Cs_sines"], grid.point_data["Cs_sines"] = [np.nan, -0.5], np.full(grid.n_points, -0.5)
    viewer.plot(grid, SUMMARY, screenshot=tmp_path / "half.png")
    red, blue, grey = hues(tmp_path / "half.png")
    assert (red, blue > 0.08, grey > 0.08) == (0, True, True)
    assert (list(grid.point_data), list(grid.cell_data)) == (["Cs_sines"], ["Cs_sines"])


def test_the_next_field_is_painted_afresh(opengl, tmp_path):
    grid = block()
    grid.cell_data["Cs_a"], grid.cell_data["Cs_b"] = [-0.5], [0.5]
    plotter = pv.Plotter(off_screen=True, window_size=[1280, 800])
    scene = viewer._Scene(plotter, grid, SUMMARY, {each.name: each for each in map(cs_field, "ab")}, keys=False)
    scene.show("Cs_a")
    plotter.screenshot(tmp_path / "a.png")
    scene.step(1)
    plotter.screenshot(tmp_path / "b.png")
    plotter.close()
    assert [share > 0.3 for name in "ab" for share in hues(tmp_path / f"{name}.png")[:2]] == [False, True, True, False]


@pytest.mark.parametrize("cell_type", ALL_SOLIDS)
def test_the_skin_is_whole_and_invents_no_value(cell_type):
    grid = block(cell_type)
    grid.point_data["peak"] = (grid.points == 0).all(axis=1).astype(float)
    skin = viewer._Skin(grid)
    shades = skin.shades("peak", UNIT)
    outer = np.isclose(abs(skin.surface.cell_centers().points - 5), 5).any(axis=1)
    assert skin.surface.compute_cell_sizes()["Area"][outer].sum() == pytest.approx(600)
    assert (shades.min(), shades.max()) == pytest.approx((0, 1))
    assert np.linalg.norm(skin.surface.points[shades > 0.99], axis=1) == pytest.approx(0, abs=1e-9)


def test_quadratic_faces_are_curved():
    surface = viewer._Skin(round_bar(rings=1, sectors=8)).surface
    centres = surface.cell_centers().points
    radii = np.hypot(*centres[:, :2].T)
    off_seam = abs(centres[:, 1]) > 1e-6
    on_side = off_seam & (radii > 3) & (centres[:, 2] > 0.01) & (centres[:, 2] < surface.bounds[5] - 0.01)
    # Straight lines between the 16 nodes of a ring would dip to 4 cos(π/16) = 3.92.
    assert radii[on_side].min() > 3.97


def test_the_keys_step_through_the_fields_in_a_real_window(opengl, folder):
    script = """
import sys, pyvista as pv
from fepost.cli import main
def press_keys(plotter, **_):
    plotter.render_window.Render()
    for key in ("Right", "Left", "Left", "h"):
        plotter.iren.interactor.SetKeySym(key)
        plotter.iren.interactor.InvokeEvent("KeyPressEvent")
        texts = [a.input for a in plotter.actors.values() if isinstance(a, pv.Text) and a.GetVisibility()]
        print(plotter.off_screen, texts[1].split()[0], " 1 " in texts)
pv.Plotter.show = press_keys
main()
"""
    window = [tool("xvfb-run"), "-a", "-s", "-noreset -screen 0 1400x900x24", sys.executable, "-c", script]
    said = subprocess.run([*window, "view", folder], capture_output=True, text=True, timeout=60)
    first, second, *_, last, _ = pv.read(folder / "fields.vtu").cell_data
    expected = [f"False {second} True", f"False {first} True", f"False {last} True", f"False {last} False"]
    assert said.stdout.splitlines() == expected, said.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_names_the_way_out(opengl, folder, command, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(pv, "OFF_SCREEN", False)
    assert command("view", folder).refused("no display", "--screenshot")


def test_an_abort_in_opengl_is_only_a_message(folder, command, monkeypatch, tmp_path):
    monkeypatch.setattr(viewer, "_PROBE", "import os; os.abort()")
    assert command("view", folder, "--screenshot", "a.png").refused("OpenGL", "libosmesa6")
    assert not list(tmp_path.iterdir())


def test_bad_input_is_refused(opengl, folder, command, tmp_path):
    assert command("view", "nowhere").refused("nowhere", "not a folder")
    assert command("view", ".").refused("no fields.vtu")
    assert command("view", folder, "--field", "Cs").refused("'Cs'", "Cs_sines")
    assert command("view", folder, "--screenshot", folder / "fields.vtu").refused(".png")
    assert command("view", folder, "--screenshot", "missing/a.png").refused("missing", "cannot be written")
    (tmp_path / "fields.vtu").write_bytes((folder / "fields.vtu").read_bytes()[:1500])
    (tmp_path / "summary.json").write_text("[]")
    assert command("view", ".").refused("summary.json", "damaged")
    (tmp_path / "summary.json").write_bytes((folder / "summary.json").read_bytes())
    assert command("view", ".").refused("fields.vtu", "damaged")

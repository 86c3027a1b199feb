"""LS-DYNA's d3plot: a real one, and ones with known values from lasso-python's writer."""

import sys

import numpy as np
import pytest
from meshes import C, block, tensors, turned
from scipy.spatial.transform import Rotation
from support import shared

import fepost
from fepost import InputError
from fepost.readers.tensors import find_tensor
from fepost.tensors.arrays import von_mises

GRID = block(divisions=(2, 1, 1))
BRICKS = GRID.cells_dict[C.HEXAHEDRON]


@pytest.fixture
def dyna():
    return pytest.importorskip("lasso.dyna", reason="needs the package lasso-python, which is not installed")


@pytest.fixture
def write(dyna, tmp_path):
    def write_d3plot(kind, nodes, stress, positions=None, single_file=False, **more):
        """`stress` is (states, elements, points, 6)."""
        plot = dyna.D3plot()
        plot.arrays.update(
            {
                "node_coordinates": np.array(GRID.points),
                "timesteps": np.arange(len(stress), dtype=float),
                "node_displacement": np.array([GRID.points] * len(stress)) if positions is None else positions,
                f"element_{kind}_node_indexes": np.array(nodes),
                f"element_{kind}_part_indexes": np.zeros(len(nodes), int),
                f"element_{kind}_stress": np.array(stress, float),
                f"element_{kind}_effective_plastic_strain": np.zeros(np.shape(stress)[:3]),
                **more,
            }
        )
        plot.write_d3plot(str(tmp_path / "d3plot"), single_file=single_file)
        return tmp_path / "d3plot"

    return write_d3plot


def pulled(*levels):
    return np.array([tensors(2, xx=level)[:, None] for level in levels])


def texts(summary, level):
    return " ".join(check["text"] for check in summary["checks"] if check["level"] == level)


def test_a_real_file(dyna):
    results = fepost.read(shared("wanted_files/d3plot/d3plot").with_name("d3plot*"))
    last = find_tensor(results, "stress").load(22)
    expected = [586.8963, 147.4493, 15.31742, 22.00514, 11.64532, -95.84856]
    np.testing.assert_allclose(last[von_mises(last).argmax()], expected, rtol=1e-6)
    assert len(results.steps) == 22 and len(results.mesh.cell_sets["shell_mat_2"]) > 0


@pytest.mark.parametrize("single_file", [False, True])
def test_each_state_in_batches(write, monkeypatch, single_file):
    monkeypatch.setattr("fepost.readers.dyna.family._BATCH", 1)
    stress = np.random.default_rng(0).normal(0, 100, (3, 2, 1, 6))
    found = find_tensor(fepost.read(write("solid", BRICKS, stress, single_file=single_file)), "stress")
    np.testing.assert_allclose([found.load(step) for step in (1, 2, 3)], stress[:, :, 0], rtol=1e-6)


def test_a_tetrahedron(write):
    path = write("solid", [BRICKS[0, [0, 1, 3, 4, 4, 4, 4, 4]], BRICKS[1]], pulled(-100, 100))
    assert fepost.assess(path, "C20").summary["volume"] == pytest.approx(500 / 6 + 500)


def test_turning_is_no_load(write):
    turns = [Rotation.from_euler("z", angle, degrees=True).as_matrix() for angle in (0, 45, 90)]
    stress = [turned(tensors(2, xx=level), turn)[:, None] for level, turn in zip((100, 130, 160), turns, strict=True)]
    path = write("solid", BRICKS, stress, np.array([GRID.points @ turn.T for turn in turns]))
    tau = fepost.assess(path, "C20").summary["criteria"]["crossland"]["tau"]
    assert tau == pytest.approx(30 / 3**0.5, rel=1e-4)


def test_a_deleted_element_blocks(write):
    path = write("solid", BRICKS, pulled(-50, 50, 60), element_solid_is_alive=np.array([[1.0, 1], [1, 1], [1, 0]]))
    assert "deleted 1 elements from step 3 on, such as element 2" in texts(fepost.assess(path, "C20").summary, "blocks")
    assert find_tensor(fepost.read(path), "stress").load(3)[:, 0].tolist() == [60, 0]


@pytest.mark.parametrize(("bending", "level"), [(200, "blocks"), (20, "caution")])
def test_a_shells_layers_lie_inside_its_faces(write, bending, level):
    layers = tensors(3, xx=[0, -bending, bending])
    extras = {
        "thickness": np.full((2, 1), 2.0),
        "unknown_variables": np.zeros((2, 1, 2)),
        "internal_energy": np.zeros((2, 1)),
    }
    path = write(
        "shell", [BRICKS[0, :4]], [[layers], [-layers]], **{f"element_shell_{k}": v for k, v in extras.items()}
    )
    summary = fepost.assess(path, "C20").summary
    assert summary["volume"] == pytest.approx(100)
    assert summary["criteria"]["crossland"]["tau"] == pytest.approx(bending / 3**0.5)
    assert "inside the faces" in texts(summary, level)


def test_cut_and_missing_files(write):
    path = write("solid", BRICKS, pulled(1, 2, 3))
    *_, middle, last = sorted(path.parent.glob("d3plot*"))
    last.write_bytes(last.read_bytes()[:60])
    with pytest.raises(InputError, match="end mark"):
        fepost.read(path)
    middle.unlink()
    with pytest.raises(InputError, match=f"{middle.name} is missing"):
        fepost.read(path)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lasso", None)
    (tmp_path / "d3plot").write_text("x")
    with pytest.raises(InputError, match=r'pip install "lasso-python".*"\.\[dyna\]"'):
        fepost.read(tmp_path / "d3plot")

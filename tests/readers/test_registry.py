"""From a file's name to its reader: add-ons, closed formats, and the names of Exodus files."""

import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from meshes import C, block, stressed
from one_model import assert_same_answer, one_model
from support import ROOT

from fepost import InputError, read
from fepost.readers.series import join_series


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs the module my_reader with these entries."""

    def run(source, entries):
        (tmp_path / "my_reader.py").write_text(source)
        (tmp_path / "mine-1.dist-info").mkdir()
        (tmp_path / "mine-1.dist-info" / "METADATA").write_text("Name: mine\nVersion: 1\n")
        (tmp_path / "mine-1.dist-info" / "entry_points.txt").write_text(f"[fepost.readers]\n{entries}\n")
        monkeypatch.syspath_prepend(tmp_path)

    yield run
    sys.modules.pop("my_reader", None)


def test_the_documented_add_on_works_beside_a_broken_one(tmp_path, install):
    source = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "add-a-reader.md").read_text(), re.DOTALL)[1]
    install(source, "npz = my_reader:read\nbad = absent:read\nvtu = absent:read")
    grids = one_model(C.TETRA)
    stress = [grid["stress"] for grid in grids]
    np.savez(tmp_path / "a.npz", points=grids[0].points, tetrahedra=grids[0].cells_dict[C.TETRA], stress=stress)
    assert_same_answer(tmp_path / "a.npz", C.TETRA)
    grids[0].save(tmp_path / "a.vtu")
    assert read(tmp_path / "a.vtu").format == "vtu"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import absent", "cannot be loaded"),
        ("def read(path): raise SystemExit(1)", "fails on"),
        ("def read(path): return 42", "gives no PyVista grid"),
        ("import pyvista\ndef read(path): return [pyvista.Cube()] * 2", "its own copy"),
        ("import fepost\ndef read(path): raise fepost.InputError('Not mine.')", "^Not mine.$"),
    ],
)
def test_a_broken_add_on_is_named(tmp_path, install, source, message):
    install(source, "odb = my_reader:read")
    (tmp_path / "a.ODB").write_text("x")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.ODB")


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("a.odb", "abaqus.md"),
        ("a.H3D", "op2"),
        ("d3plot01", "d3plot does not exist"),
        ("a.inp", "deck"),
        ("a.xyz", r"one of: \.frd"),
    ],
)
def test_other_formats_get_advice(tmp_path, name, advice):
    (tmp_path / name).write_text("x")
    with pytest.raises(InputError, match=advice):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.e-s002", "not an Exodus II file"),
        ("out.EXO.1.0", "not an Exodus II file"),
        ("out.e.4.0", "out.e.4.1 is missing"),
        ("out.e-s002.16.03", "out.e-s002.16.00 is missing"),
    ],
)
def test_names_of_exodus_files(tmp_path, name, message):
    (tmp_path / name).write_text("some words")
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_a_series_keeps_its_number_of_sectors():
    whole = read(stressed(block(), xx=1))
    sector = replace(whole, copies=12)
    assert join_series([("a", sector), ("b", sector)]).copies == 12
    with pytest.raises(InputError, match="b is one of 12 sectors"):
        join_series([("a", whole), ("b", sector)])

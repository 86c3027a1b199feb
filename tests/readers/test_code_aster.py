"""Real files from code_aster 18. The command files in tests/data/aster give the closed forms."""

import gzip

import h5py
import numpy as np
import pytest
from support import ROOT

import fepost
from fepost import InputError
from fepost.mesh.sites import used_sites
from fepost.readers.med.harmonic import find_pairs, parts_among
from fepost.readers.tensors import find_tensor, imaginary_part

ALONG = np.array([4, 4, 1, 4, 2, 2]) / 9  # a unit stress along the tilted strip
RUN = {"load_ratio": -1, "criteria": "crossland"}


@pytest.fixture
def unpack(tmp_path):
    def unpack(name, renamed=None):
        path = tmp_path / f"{name}.rmed"
        path.write_bytes(gzip.decompress((ROOT / f"tests/data/aster/{name}.rmed.gz").read_bytes()))
        with h5py.File(path, "r+") as file:
            for old, new in (renamed or {}).items():
                if new:
                    file["CHA"].move(old, new)
                else:
                    del file["CHA"][old]
        return path

    return unpack


def by_cell(tensor):
    """For each cell, its tensors on the bottom and on the top."""
    values = tensor.load(1)
    return {
        int(cell): [values[sites[side]] for side in (block.natural[:, 2] < 0.5, block.natural[:, 2] > 0.5)]
        for block in tensor.sites.element_blocks
        for cell, sites in zip(block.cells, block.sites, strict=True)
    }


def blocking(summary):
    return [check["code"] for check in summary["checks"] if check["level"] == "blocks"]


@pytest.mark.parametrize(
    ("name", "quantity", "field"),
    [
        ("sub_points", "stress", "resu____SIEF_ELGA"),
        ("sub_points", "strain", "resu____EPSI_ELGA"),
        ("two_fields", "stress", "SIGM_ELNO+"),
        ("faces", "stress", "SIGM_ELNO+SIGM_ELNO"),
    ],
)
def test_a_tilted_shell_beside_a_solid_is_in_global_axes_on_both_faces(unpack, name, quantity, field):
    results = fepost.read(unpack(name))
    tensor, modulus = find_tensor(results, quantity), {"stress": 1, "strain": 200000}[quantity]
    assert field.removeprefix("resu____") in tensor.name
    assert find_tensor(results, quantity, tensor.name).sites.count == tensor.sites.count
    cells = by_cell(tensor)
    assert set(cells) == {*results.mesh.cell_sets["STRIP"], *results.mesh.cell_sets["CUBE"]}
    for cell, faces in cells.items():
        is_shell = cell in results.mesh.cell_sets["STRIP"]
        expected = (-90 * ALONG, 210 * ALONG) if is_shell else [[100, 0, 0, 0, 0, 0]] * 2
        for found, wanted in zip(faces, expected, strict=True):
            assert len(found) >= 3
            np.testing.assert_allclose(found * modulus - wanted, 0, atol=1e-6)


def test_each_section_has_its_thickness_and_its_outer_faces(unpack):
    results = fepost.read(unpack("sections"))
    (inner,) = results.mesh.cell_sets["INNER"]
    traces = [face[:, :3].sum(axis=1) for face in by_cell(find_tensor(results, "stress"))[inner]]
    np.testing.assert_allclose(traces, [[30 - 37.5] * 4, [30 + 37.5] * 4])
    summary = fepost.assess(results, "30NiCrMo16", **RUN).summary
    assert summary["volume"] == pytest.approx(1000 + 400 + 2 * 200)
    assert summary["criteria"]["crossland"]["tau"] == pytest.approx(210 / 3**0.5)
    assert "unassessed" not in blocking(summary)


@pytest.mark.parametrize("name", ["mixed_both", "mixed_cara", "strip_nosp", "strip_supinf", "strip_topbot"])
def test_a_bent_strip_has_beam_theorys_stress_at_each_place(unpack, name):
    results = fepost.read(unpack(name))
    mesh, stress = results.mesh, find_tensor(results, "stress")
    (block,) = (each for each in stress.sites.element_blocks if mesh.dimensions[each.cells[0]] == 2)
    r, s, face = block.natural.T
    x = mesh.points[mesh.nodes_of(block.cells), 0] @ np.array([(1 - r) * (1 - s), r * (1 - s), r * s, (1 - r) * s])
    np.testing.assert_allclose(stress.load(1)[block.sites, 0], 60 + (1 - 2 * face) * 7.2 * (100 - x), atol=1e-5)
    assert fepost.assess(results, "30NiCrMo16", **RUN).summary["verdict"]["status"] == "in_danger"


def test_shells_without_readable_stress_block(unpack):
    assert "unassessed" in blocking(fepost.assess(unpack("element_nodes"), "30NiCrMo16", **RUN).summary)


def test_layers_of_a_node_are_no_face_whatever_their_name(unpack):
    path = unpack("element_nodes")
    with h5py.File(path, "r+") as file:
        (name,) = file["CHA"]
        file["CHA"].copy(name, "inf_____SIGM_ELNO")
        file["CHA"].move(name, "sup_____SIGM_ELNO")
    results = fepost.read(path)
    assert len(by_cell(find_tensor(results, "stress", "sup_____SIGM_ELNO"))) == 1


def test_one_face_alone_is_refused_and_can_be_asked_for_beside_the_other(unpack):
    with pytest.raises(InputError, match="take both faces with POST_CHAMP"):
        fepost.assess(unpack("strip_supinf", {"inf_____SIGM_ELNO": None}), "30NiCrMo16", **RUN)
    summary = fepost.assess(unpack("strip_supinf"), "30NiCrMo16", field="sup_____SIGM_ELNO", **RUN).summary
    assert "element" in blocking(summary)


@pytest.mark.parametrize(("name", "reason"), [("beam", "section forces of beams"), ("laminate", "they are laminates")])
def test_beams_and_laminates_are_refused_as_such(unpack, name, reason):
    with pytest.raises(InputError, match=f"{reason}.*Model the critical region") as error:
        fepost.assess(unpack(name), "30NiCrMo16", **RUN)
    assert "CALC_CHAMP" not in str(error.value)


def test_a_beam_along_an_edge_is_known_for_one(unpack):
    mesh = fepost.read(unpack("beam")).mesh
    assert mesh.element_names_of(mesh.cell_sets["TIP"]) == ["beam"]


@pytest.mark.parametrize("name", ["harmonic", "harmonic_polar"])
def test_harmonic_response(unpack, name):
    results = fepost.read(unpack(name))
    assert [(step.kind, step.time) for step in results.steps] == [("harmonic", 5), ("harmonic", 10)]
    stress = find_tensor(results, "stress")
    sites = used_sites(stress.sites.element_blocks, stress.sites.count)
    np.testing.assert_allclose(stress.load(2)[sites], [[100, 0, 0, 0, 0, 0]] * 8, atol=1e-4)
    np.testing.assert_allclose(stress.load(imaginary_part(2))[sites], [[0, 60, 0, 0, 0, 0]] * 8, atol=1e-4)


def test_half_a_harmonic_response_is_no_load(unpack):
    with pytest.raises(InputError, match=r"harmonic|imaginary"):
        fepost.assess(unpack("harmonic", {"SIGM_ELNO_IMAG": None}), "30NiCrMo16", criteria="crossland")


@pytest.mark.parametrize(
    "names",
    [
        ("sigm_r", "sigm_i"),
        ("reel____SIGM_ELNO", "imag____SIGM_ELNO"),
        ("resu____SIGM_ELNO", "resu____SIGM_ELNO_IMAG"),
        ("StressReal", "StressImag"),
    ],
)
def test_names_of_parts(names):
    assert [pair[:2] for pair in find_pairs(names).values()] == [names]


def test_names_that_are_no_parts():
    names = ["r_______SIGM_ELNO", "phase1__SIGM_ELNO", "phase___DEPL", "real____SIEF_ELGA", "image", "s", "s_i"]
    assert not parts_among(names)

"""Load tables, jobs and materials as people save them."""

import numpy as np
import pytest
from meshes import SHAFT, block, stressed

import fepost
from fepost._input.tables import read_table
from fepost.loading.channels import read_history

CLEAN = "time,bending,torsion\n0,1.5,-0.25\n0.5,-1200.75,2\n1,0,3e-2\n"
VALUES = [[1.5, -0.25], [-1200.75, 2], [0, 0.03]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]

SAVED = {
    "semicolons": GERMAN,
    "semicolons and points": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "quoted decimal commas": "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
    "title": "Rig 4, run 2026\n\n" + CLEAN,
    "padded title": "2026 test series;;\n" + GERMAN,
    "units row": CLEAN.replace("torsion\n", "torsion\ns,kN,N·m\n"),
    "units row of ones": CLEAN.replace("torsion\n", "torsion\n[s],1,1\n"),
    "units in names": CLEAN.replace("time", "Time (s)"),
    "an empty column": CLEAN.replace(",", ",,"),
    "capitals": CLEAN.upper(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "excel's hint": "sep=;\n" + GERMAN,
    "comments": "# by the rig\n" + CLEAN + "# end 3\n",
    "numpy's header": "# " + CLEAN,
    "steps as names": CLEAN.replace("bending,torsion", "1,2"),
    "time last": "a,b,TIME\n1.5,-0.25,0\n-1200.75,2,1\n0,0.03,2",
    "no header": "1.5,-0.25\n-1200.75,2\n0,0.03",
    "thousands": GERMAN.replace("1200", "1.200"),
    "thin spaces and a real minus": GERMAN.replace("-1200", "\u22121\u202f200"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
}


def read_channels(path, steps):
    return read_history(path, steps).weights


def saved(tmp_path, text, encoding="utf-8", name="table.csv"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_clean_table(tmp_path, form):
    assert read_channels(saved(tmp_path, SAVED[form]), (1, 2)).tolist() == VALUES


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_encoding(tmp_path, encoding):
    path = saved(tmp_path, ("Prüfstand\n" + GERMAN).replace("\n", "\r\n"), encoding)
    assert read_channels(path, (1, 2)).tolist() == VALUES


@pytest.mark.parametrize("text", ["force\n1,5\n-2\n", "1,5\n-2,0\n", '"1,5"\n"-2"', "force\nkN\n1.5\n-2"])
def test_one_column(tmp_path, text):
    assert read_channels(saved(tmp_path, text), (1,)).tolist() == [[1.5], [-2]]


def test_names_and_units(tmp_path):
    table = read_table(saved(tmp_path, "Time [s];Stress\n;ksi\n0;1,5\n"), "signal")
    assert [(each.name, each.unit) for each in table.headings] == [("time", "s"), ("stress", "ksi")]
    assert table.time_columns == [0]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (CLEAN.replace("1.5", ""), r"row 2, column 2 \('bending'\) is empty"),
        (CLEAN.replace(",2\n", "\n"), "row 3, column 3.*empty"),
        (CLEAN.replace("1.5", "high"), "row 2, column 2.*'high'"),
        (CLEAN.replace("1.5", "nan"), "row 2, column 2.*not a finite number"),
        (CLEAN.replace("1.5", "1e999"), "not a finite number"),
        (CLEAN.replace("1.5", "1_5"), "not a finite number"),
        (CLEAN.replace("1.5", "1,5"), "row 2 has 4 values"),
        ("a,b\n#N/A,1\n2,3\n4,5", "row 2, column 1"),
        ("1,x\n2,3\n4,5", "row 1, column 2"),
        ("a\tb\n1,500\t2\n3\t4", "'1,500' may have a decimal mark or a thousands separator"),
        ("a;b\n1.500;2\n3;4", "'1.500' may have"),
        ("a;b\n1.500;2,5\n3;4", "'1.500' may have"),
        ("a,b\n", "no rows of numbers"),
        ("step 2,step 1\n1,2\n3,4", "--steps 2,1"),
        (" \n", "empty"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_refused(tmp_path, text, reason):
    with pytest.raises(fepost.InputError, match=reason):
        read_channels(saved(tmp_path, text), (1, 2))


def test_random_changes_give_a_table_or_a_message(tmp_path):
    rng, refused = np.random.default_rng(4), 0
    for text in list(SAVED.values()) * 40:
        letters = list(text)
        for place in rng.integers(len(letters), size=3):
            letters[place] = rng.choice([*',;\t"\n #.-e1x[(', ""])
        try:
            assert np.isfinite(read_channels(saved(tmp_path, "".join(letters)), (1, 2))).all()
        except fepost.InputError as error:
            refused += "load columns for" not in str(error)  # such a table was read, but has another width
    assert 200 < refused < 950


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_jobs_and_materials_in_any_encoding_and_letter_case(tmp_path, encoding):
    stressed(block(), xx=500).save(tmp_path / "Träger.vtu")
    steel = (SHAFT / "steel.toml").read_text(encoding="utf-8").replace("mm³", "mm3").upper()
    saved(tmp_path, steel.replace("\n", "\r\n"), encoding, "steel.toml")
    job = "Results = '.\\Träger.vtu'\nMATERIAL = 'steel.toml'\nload-ratio = -1\n"
    job += "Criteria = 'Dang Van'\nstress_unit = 'mpa'"
    summary = fepost.assess(saved(tmp_path, job, encoding, "JOB.TOML")).summary
    assert summary["criteria"]["dang_van"]["safety_factor"] == pytest.approx(658 / 500)


@pytest.mark.parametrize(
    ("unit", "size"), [("Pa", 1e6), ("kPa", 1e3), ("GPa", 1e-3), ("psi", 145.0377), ("ksi", 0.1450377)]
)
def test_every_unit(unit, size):
    grid = stressed(block(size=(1, 1, 1)), xx=500 * size)
    summary = fepost.assess(grid, "30NiCrMo16", load_ratio=-1, stress_unit=unit, length_unit="inch").summary
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(658 / 500)
    assert summary["volume"] == pytest.approx(16387.064)

"""Workbooks, MATLAB files and the files of loggers, as signals and as load tables."""

import sys
from datetime import datetime

import h5py
import numpy as np
import pytest
import xlsxwriter
from scipy.io import savemat
from support import ROOT

import fepost
from fepost.loading.channels import Channel, read_history
from fepost.loading.signal import read_signal

SIGNALS = ROOT / "tests" / "data" / "signals"
ASTM_E1049 = [-200, 100, -300, 500, -100, 300, -400, 400, -200]
LIBRARIES = {"t.tdms": "nptdms", "u.uff": "pyuff"}
FORCE, TORQUE = [1.234, -2.5, 3.125, 3.125], [10.0, 20.0, -30.0, -30.0]


@pytest.mark.parametrize("name", ["x.xlsx", "m.mat", "t.tdms", "u.uff", "lvm.lvm", "lspp.crv"])
def test_the_example_of_astm_e1049(name):
    pytest.importorskip(LIBRARIES.get(name, "numpy"))
    assert read_signal(SIGNALS / name, None, timed=False).values.tolist() == ASTM_E1049
    assert read_history(SIGNALS / name, (1,)).weights.ravel().tolist() == ASTM_E1049


@pytest.mark.parametrize("name", ["x.xlsx", "m.mat", "t.tdms", "u.uff", "lspp.crv"])
def test_a_cut_file_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes((SIGNALS / name).read_bytes()[:-30])
    with pytest.raises(fepost.InputError, match=name):
        read_signal(tmp_path / name, None, timed=False)


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(fepost.InputError, match=r"pip install.*signals"):
        read_signal(SIGNALS / "t.tdms", None, timed=False)


def workbook(path):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Front axle")
        sheet = book.add_worksheet("Run")
        sheet.write_column(2, 1, ["Time", "", *(datetime(2024, 5, 1, 10, 0, 2 * row) for row in range(4)), "Sum"])
        sheet.write_column(2, 2, ["F", "kN", *FORCE, 4.984])
        sheet.write_column(2, 3, ["T", "Nm", *TORQUE, -30])


def matlab(path):
    savemat(path, {"t": [0, 2, 4, 6], "rig": {"F": FORCE, "F_unit": "kN"}, "T_Nm": TORQUE, "rate": 0.5})


def matlab_7_3(path):
    with h5py.File(path, "w", userblock_size=512, track_order=True) as file:
        for name, values in {"time": [0.0, 2, 4, 6], "F_kN": FORCE, "T_Nm": TORQUE}.items():
            file.create_dataset(name, data=[values]).attrs["MATLAB_class"] = np.bytes_("double")


def tdms(path, step=2.0):
    nptdms = pytest.importorskip("nptdms")
    channels = [("F", FORCE, "kN", 2.0), ("T", TORQUE, "N·m", step)]
    with nptdms.TdmsWriter(str(path)) as writer:
        for name, values, unit, interval in channels:
            properties = {"unit_string": unit, "wf_increment": interval}
            writer.write_segment([nptdms.ChannelObject("rig", name, np.array(values), properties)])


def uff(path):
    """Data sets 58, written from the format's description."""
    text = ""
    for name, values, unit in [("F", FORCE, "kN"), ("T", TORQUE, "Nm")]:
        lines = [f"{-1:6}", f"{58:6}", name, *["NONE"] * 4, f"{1:5}{0:10}{0:5}{0:10}" + f" {'NONE':10}{1:10}{1:4}" * 2]
        lines.append(f"{2:10}{4:10}{1:10}{0:13.5e}{2:13.5e}{0:13.5e}")
        axes = [(17, "s"), (0, unit), (0, "NONE"), (0, "NONE")]
        lines += [f"{kind:10}{0:5}{0:5}{0:5} {'NONE':20} {label:20}" for kind, label in axes]
        text += "\n".join([lines[0], *(line.ljust(80) for line in lines[1:])])
        text += "\n" + "".join(f"{value:13.5e}" for value in values) + f"\n{-1:6}\n"
    path.write_text(text)


def rpc(path):
    """Scaled 16-bit integers in two groups of two points, written from the format's description."""
    pytest.importorskip("rpc3")
    keys = {"FORMAT": "BINARY", "NUM_HEADER_BLOCKS": 5, "NUM_PARAMS": 19, "FILE_TYPE": "TIME_HISTORY", "CHANNELS": 2}
    keys |= {"DELTA_T": "2.0E+00", "PTS_PER_FRAME": 2, "PTS_PER_GROUP": 2, "FRAMES": 2}
    for number, described in enumerate([("F", "kN", "1.0E-03"), ("T", "Nm", "1.0E-02")], 1):
        fields = zip(("DESC", "UNITS", "SCALE", "LOWER_LIMIT", "UPPER_LIMIT"), (*described, -1.0, 1.0), strict=True)
        keys |= {f"{key}.CHAN_{number}": value for key, value in fields}
    header = b"".join(
        key.encode().ljust(32, b"\0") + str(value).encode().ljust(96, b"\0") for key, value in keys.items()
    )
    counts = np.array([1234, -2500, 1000, 2000, 3125, 3125, -3000, -3000], "<i2")
    path.write_bytes(header.ljust(5 * 512, b"\0") + counts.tobytes())


def labview(path):
    head = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n***End_of_Header***\n\n"
    head += "Y_Unit_Label\tkN\tNm\t\nDelta_X\t2,000000\t2,000000\n***End_of_Header***\nX_Value\tF\tT\tComment\n"
    path.write_text(
        head + "".join(f"\t{f:.3f}\t{t:.3f}\n".replace(".", ",") for f, t in zip(FORCE, TORQUE, strict=True))
    )


def toa5(path):
    head = '"TOA5","7","CR1000"\n"TIMESTAMP","RECORD","F","T"\n"TS","RN","kN","Nm"\n"","","Smp","Smp"\n'
    path.write_text(head + "".join(f'"2024-05-01 10:00:0{2 * i}",{i},{FORCE[i]},{TORQUE[i]}\n' for i in range(4)))


WRITERS = {
    "a.xlsx": workbook,
    "a.mat": matlab,
    "b.mat": matlab_7_3,
    "a.tdms": tdms,
    "a.uff": uff,
    "a.rsp": rpc,
    "a.lvm": labview,
    "a.dat": toa5,
}


@pytest.mark.parametrize("name", WRITERS)
def test_channels_keep_their_names_units_and_time(tmp_path, name):
    if name == "a.uff":
        pytest.importorskip("pyuff")
    WRITERS[name](tmp_path / name)
    signal = read_signal(tmp_path / name, "F", timed=False)
    assert (*signal.values, signal.duration) == pytest.approx((*FORCE, 8))
    assert read_history(tmp_path / name, (1, 2)).weights == pytest.approx(np.transpose([FORCE, TORQUE]))
    channels = [Channel(column="T", step=1, solved_for="0.01 kN·m"), Channel(column="F", step=2, solved_for="500 N")]
    weights = read_history(tmp_path / name, (1, 2), channels).weights
    assert weights == pytest.approx(np.transpose([TORQUE, FORCE]) / [10, 0.5])


def test_channels_at_different_rates_are_no_load_table(tmp_path):
    tdms(tmp_path / "a.tdms", step=0.5)
    with pytest.raises(fepost.InputError, match="rates"):
        read_history(tmp_path / "a.tdms", (1, 2))


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("Empty").write_column(0, 0, [1, 2])
        book.add_worksheet("Laden").write_column(0, 0, [100, -100])
    job = {"signal": tmp_path / "a.xlsx", "sn": {"slope": 5, "amplitude": 100, "cycles": 1e6}}
    with pytest.raises(fepost.InputError, match="Empty, Laden"):
        fepost.assess_life(job)
    assert fepost.assess_life(job, sheet="laden").summary["damage"] == pytest.approx(1e-6)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_unpacked(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write(10_000, 6_000, 1)
    with pytest.raises(fepost.InputError, match="Clear the cells"):
        read_signal(tmp_path / "a.xlsx", None, timed=False)

"""Columns of a load table and the steps that they belong to."""

import pytest
from meshes import block, stressed

import fepost
from fepost.loading.channels import read_history

RECORD = "Time (s),Temp [°C],M [N·m]\n0,20,2000\n1,x,-2000\n"
CHANNEL = {"column": "M [N·m]", "step": 1, "solved_for": "1 kN·m"}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="loads.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        "F [kN],T [Nm]\n1,2\n3,-4",
        "F,T\n1,2\n3,-4",
        "Elapsed time (s),a,b\n0,1,2\n1,3,-4\nSum,4,-2",
        ",LC1,LC2\n0,1,2\n1,3,-4",
        "T,LC101,LC102,note\n0,1,2,start\n1,3,-4",
        "time,a,b\nrest,1,2\npeak,3,-4",
    ],
)
def test_the_columns_that_are_loads(saved, text):
    assert read_history(saved(text), (1, 2)).weights.tolist() == [[1, 2], [3, -4]]


@pytest.mark.parametrize(
    ("heading", "reason"),
    [
        ("LC2,LC1", "in order"),
        ("Load case 20 [kN],Load case 10 [kN]", "in order"),
        ("step_2,torque", "in order"),
        ("Elapsed time (s),bending", "taken as time"),
    ],
)
def test_headings_that_contradict_the_order(saved, heading, reason):
    with pytest.raises(fepost.InputError, match=reason):
        read_history(saved(f"{heading}\n1,2\n3,4"), (1, 2))


@pytest.mark.parametrize("solved_for", ["1 kN·m", "1e6 Nmm", 1000, "737.5621 lbf ft"])
def test_a_record_needs_no_rescaling(saved, solved_for):
    grid, channel = stressed(block(), xx=250), CHANNEL | {"solved_for": solved_for}
    summary = fepost.assess(grid, "30NiCrMo16", loads=saved(RECORD), channel=channel, criteria="crossland").summary
    assert summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(658 / 500)


def test_life_takes_channels_too(saved):
    job = {"loads": saved(RECORD), "channel": [CHANNEL], "sn": {"slope": 5, "amplitude": 100, "cycles": 1e6}}
    summary = fepost.assess_life(job, results=stressed(block(), xx=100)).summary
    assert (summary["damage"], summary["duration"]) == pytest.approx((2**5 / 1e6, 2))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"channel": CHANNEL | {"solved_for": "1 kN"}}, "cannot be converted"),
        ({"channel": CHANNEL | {"solved_for": 0}}, "no load"),
        ({"channel": CHANNEL | {"solved_for": "1,5 kN·m"}}, "no load"),
        ({"channel": CHANNEL | {"column": "Mx"}}, "Choose from"),
        ({"channel": CHANNEL | {"step": 2}}, "does not exist"),
        ({"channel": [CHANNEL, CHANNEL]}, "its own step"),
        ({"channel": CHANNEL, "steps": 1}, "Keep one"),
        ({"channel": CHANNEL, "loads": None}, "Add loads"),
    ],
)
def test_a_wrong_channel_is_refused(saved, keys, reason):
    with pytest.raises(fepost.InputError, match=reason):
        fepost.assess(stressed(block(), xx=250), "30NiCrMo16", **{"loads": saved(RECORD), **keys})


def test_a_job_that_notepad_saved(saved, tmp_path):
    stressed(block(), xx=500).save(tmp_path / "part.vtu")
    job = saved(
        'results = "part.vtu"\nmaterial = "30NiCrMo16"\nload_ratio = -1\ncriteria = "crossland"', "job.toml.txt"
    )
    assert fepost.assess(job).summary["criteria"]["crossland"]["safety_factor"] == pytest.approx(658 / 500)

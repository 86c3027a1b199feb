import json
import shutil

import pytest
import pyvista
import typer
from project.public_interface import LIST, public_interface
from support import ROOT, shared

import fepost
from fepost.analyses.run.settings import RunJob
from fepost.cli import app
from fepost.output.folder import read_summary

CASES = {
    "shaft/in_phase.toml": ("run", 0),
    "shaft/out_of_phase.toml": ("run", 0),
    "shaft/scatter.toml": ("run", 0),
    "shaft/steel.toml": ("material", 0),
    "rod/job.toml": ("interference", 0),
    "weld/job.toml": ("life", 3),
    "tube/growth.toml": ("crack", 0),
    "tube/reliability.toml": ("crack", 0),
}


def test_the_public_interface_is_the_listed_one():
    promised, present = set(LIST.read_text("utf-8").splitlines()), public_interface()
    assert sorted(promised - present) == [], "These were promised, and must keep working."
    assert sorted(present - promised) == [], (
        "Make these private, or promise them: python tests/project/public_interface.py"
    )


def test_every_flag_of_run_has_the_name_of_its_key():
    options = typer.main.get_command(app).commands["run"].params
    names = {flag[2:].replace("-", "_") for each in options for flag in each.opts if flag.startswith("--")}
    assert names - RunJob.model_fields.keys() == {"output", "json"}


def test_a_folder_of_format_1_opens_and_its_settings_repeat_the_run(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format_1", tmp_path / "old")
    then = read_summary(folder / "output")
    from_settings = fepost.assess(**then["inputs"]["settings"] | {"results": folder / "part.vtu"})
    from_job = fepost.assess(folder / "job.toml")
    fields = pyvista.read(folder / "output" / "fields.vtu")
    for now in (from_settings, from_job):
        assert now.summary["weibull"]["risk"] == pytest.approx(then["weibull"]["risk"], rel=0.01)
        for name, values in fields.point_data.items():
            if name.endswith("banvillet"):  # corrected since: it now also takes the median load factor
                continue
            assert now.grid.point_data[name] == pytest.approx(values, rel=1e-3, abs=1e-3), name
    from_job.save(folder / "output")
    assert json.loads((folder / "output" / "summary.json").read_text())["format_version"] >= 1


def test_every_shared_case_is_listed():
    assert {path.relative_to(shared("cases")).as_posix() for path in shared("cases").rglob("*.toml")} == CASES.keys()


@pytest.mark.parametrize("case", CASES)
def test_a_shared_case_runs_as_it_stands(command, case):
    name, status = CASES[case]
    done = command(name, shared(f"cases/{case}"), "--json")
    assert (done.status, done.summary["command"]) == (status, name)

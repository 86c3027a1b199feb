"""The verdict and `accept`, through each command, the Python functions and the pages."""

import csv
import json
from pathlib import Path

import pytest
from meshes import block, stressed

import fepost
from fepost.analyses.batch.ranking import compare_entries
from fepost.output.comparison import BatchFolder
from fepost.output.tables.batch import criteria_table, ranking_table
from fepost.output.tables.verdict import caption_of, tally_of, tone_of

LIFE = "sn = {slope = 5, amplitude = 400, cycles = 1e6}\nrequirement = {life_repeats = 10}\n"
# Each would meet its requirement but for one check.
JOBS = {
    "run": (
        "units",
        """results = "faint.vtu"
        material = "30NiCrMo16"
        load_ratio = -1
        criteria = "crossland"
        requirement = {safety_factor = 1.5}""",
    ),
    "life": ("method", f"signal = [-300, 300]\ngate = 700\n{LIFE}"),
    "crack": (
        "units",
        """crack_growth = {C = 1e-11, m = 3}
        geometry = {model = "plate", thickness = 10}
        flaw = {depth = 0.001, aspect_ratio = 0.5}
        load = {stress_range = 150, load_ratio = 0.1}
        failure = ["leak"]
        requirement = {life_cycles = 1000}""",
    ),
    "interference": (
        "method",
        """fatigue_limit = {distribution = "samples", values = [380, 390, 400, 410, 420]}
        ultimate_strength = 1000
        stress = {mean = 0, amplitude = {distribution = "normal", mean = 250, std = 40}}
        requirement = {failure_probability = 0.01}""",
    ),
}
FUNCTIONS = {name: getattr(fepost, "assess" if name == "run" else f"assess_{name}") for name in JOBS}


@pytest.fixture(autouse=True)
def _jobs(command):
    stressed(block(), xx=1e-4).save("faint.vtu")
    for name, (_, text) in JOBS.items():
        Path(f"{name}.toml").write_text(text)


@pytest.mark.parametrize("name", JOBS)
def test_accept_through_each_command_and_function(command, name):
    code, job = JOBS[name][0], f"{name}.toml"
    blocked = command(name, job, "--no-report")
    assert (blocked.status, blocked.out.startswith(f"Inconclusive ({code})")) == (3, True)
    assert f"Blocks ({code}): " in blocked.err and f"--accept {code}" in blocked.err
    accepted = command(name, job, "--no-report", "--accept", code)
    assert (accepted.status, accepted.out.startswith("Holds")) == (0, True)
    assert f"Accepted ({code}): " in accepted.err and "--accept" not in accepted.err
    assert FUNCTIONS[name](job, accept=code).summary["verdict"]["accepted"] == [code]
    assert command(name, job, "--accept", "cycel").refused("cycel", "cycle")
    with pytest.raises(fepost.InputError, match="no check's code"):
        FUNCTIONS[name](job, accept=["all"])


@pytest.mark.parametrize("name", ["run", "life"])
def test_accept_reaches_the_variants_of_a_batch(command, name):
    flags = ("batch", f"{name}.toml", "--no-report", "--json")
    assert command(*flags).summary["verdict"]["status"] == "inconclusive"
    ended = command(*flags, "--accept", JOBS[name][0])
    assert (ended.status, ended.summary["verdict"]["status"]) == (0, "holds")
    assert ended.summary["checks"][0]["accepted"]


def test_an_inconclusive_best_is_called_so_everywhere(command):
    Path("sound.toml").write_text(f"signal = [-300, 300]\n{LIFE}")
    Path("gated.toml").write_text(f"signal = [-100, 100]\nmaterial = {{ultimate_strength = 90}}\n{LIFE}")
    ended = command("batch", "sound.toml", "gated.toml", "-o", "out")
    assert "The best of 2 is gated" in ended.out and "but it is inconclusive (static)" in ended.out
    assert ended.err.count("no log_life_std") == 1
    rows = csv.DictReader(Path("out/variants.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["verdict_status"] for row in rows] == ["inconclusive", "holds"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert '<tr class="doubted">' in page and "1. gated (inconclusive)" in page


def test_a_variant_finished_with_no_checks_is_run_again(command, monkeypatch):
    def status():
        return command("batch", "life.toml", "--no-report", "--json").summary["variants"][0]["status"]

    assert (status(), status()) == ("done", "skipped")
    finished = BatchFolder.finished
    monkeypatch.setattr(
        BatchFolder, "finished", lambda *given: {key: each for key, each in finished(*given).items() if key != "checks"}
    )
    assert status() == "done"


def test_the_ranking_rests_on_valid_criteria_alone():
    def entry(name, crossland, banvillet, **weibull):
        criteria = {
            "crossland": {"safety_factor": crossland},
            "banvillet": {"safety_factor": banvillet, "valid": False},
        }
        verdict = {"status": "holds", "holds": True}
        summary = {"criteria": criteria, "weibull": weibull, "verdict": verdict, "checks": []}
        return {"name": name, "status": "done", "summary": summary}

    entries = [
        entry("a", 1.5, None, failure_probability=0.0, below_threshold=True),
        entry("b", 2.0, 0.5, failure_probability=0.999, valid=False),
        entry("c", None, None, failure_probability=None, valid=False),
    ]
    body, _ = compare_entries("run", entries, "a")
    variants = body["variants"]
    assert [(each["name"], each["safety_factor"]) for each in variants] == [("b", 2.0), ("a", 1.5), ("c", None)]
    table = ranking_table(body, variants)
    assert [row[table.headings.index("Pf (Weibull)")] for row in table.rows[:2]] == ["not valid", "below threshold"]
    assert criteria_table(variants, ["crossland", "banvillet"]).rows[0] == ["b", "2.000", "not valid"]


def test_the_notebook_and_the_viewer_give_the_remedy():
    found = fepost.assess_life("life.toml")
    page = found._repr_html_()
    assert page.index("Inconclusive") < page.index("Check it with no gate") < page.index("Note (material)")
    assert "Check it with no gate" in caption_of(found.summary, 1000)
    assert tally_of(found.summary) == "Blocking: 1, Notes: 1"


def test_a_summary_with_no_status_or_checks_is_still_shown():
    summary = json.loads((Path(__file__).parents[1] / "data/format_1/output/summary.json").read_bytes())
    assert "checks" not in summary
    assert summary["verdict"]["text"] in caption_of(summary, 1000)
    assert tone_of({"verdict": {"holds": False}}) == "in_danger"
    assert tally_of({"warnings": ["one"]}) == "Warnings: 1"


def test_what_blocks_is_on_the_reports_first_screen(opened, tmp_path):
    page = opened(fepost.assess_life("life.toml").save(tmp_path / "out"))
    remedy = page.locator(".verdict.inconclusive .checks i")
    assert remedy.inner_text().startswith("Check it with no gate")
    assert remedy.bounding_box()["y"] < 500
    assert page.locator("main > section").last.get_attribute("id") == "notes"

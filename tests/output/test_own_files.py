"""fepost writes over, and removes, only what it wrote."""

from pathlib import Path

import pytest
from meshes import block, stressed

RUN = ("part.vtu", "-m", "30NiCrMo16", "--load-ratio", -1, "--criteria", "sines", "-o", "out")


@pytest.fixture
def out(command):
    stressed(block(), xx=100.0).save("part.vtu")
    Path("out").mkdir()
    return Path("out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "file"),
    [("run", "report.html"), ("run", "summary.json"), ("run", "fields_cells.csv"), ("batch", "variants.csv")],
)
def test_a_file_of_the_users_is_refused(command, out, name, file):
    (out / file).write_text("{}")
    assert command(name, *RUN, "--field-formats", "csv").refused(file, "fepost wrote")
    assert contents(out) == {file: b"{}"}


@pytest.mark.parametrize("name", ["run", "batch"])
def test_a_file_that_is_not_in_the_way_stays(command, out, name):
    (out / "report.html").write_text("mine")
    assert [command(name, *RUN, "--no-report").status for _ in range(2)] == [0, 0]
    assert command(name, *RUN).refused("report.html")
    assert (out / "report.html").read_text() == "mine" and (out / "summary.json").exists()


def test_a_run_that_was_killed_while_renaming_can_be_repeated(command, out, monkeypatch):
    replace = Path.replace

    def killed(draft, final):
        if final.name == "fields.vtu":
            raise SystemExit(9)
        return replace(draft, final)

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", killed)
        assert command("run", *RUN, "--no-report").status == 9
    assert (out / "hotspots.csv").exists() and not (out / "summary.json").exists()
    (out / ".0123abcd.partial.fields.vtu").write_text("<VTKFile")
    done = command("run", *RUN, "--no-report", "--json")
    assert sorted(contents(out)) == sorted(done.summary["outputs"])


def test_the_plugin_and_a_screenshot_spare_other_files(command, out):
    assert [command("paraview").status for _ in range(2)] == [0, 0]
    for name in ("fepost_plugin.py", "mine.png"):
        Path(name).write_text("mine")
    assert command("paraview").refused("fepost_plugin.py")
    command("run", *RUN, "--no-report")
    assert command("view", "out", "--screenshot", "mine.png").refused("mine.png")
    assert Path("mine.png").read_text() == Path("fepost_plugin.py").read_text() == "mine"

import re
import subprocess
import sys
import typing

import pytest
from meshes import block, stressed
from rich.console import Console

import fepost
from fepost.cli import options, terminal
from fepost.criteria.registry import BUILT_IN
from fepost.output.tables.table import Table


def test_the_help_names_every_criterion_and_those_that_must_be_asked_for():
    listed, default = typing.get_args(options.Criteria)[1].help.split("Default:")
    assert set(re.findall(r"\w+", listed)) - {"From", "and"} == BUILT_IN.keys()
    on_request = {name for name, criterion in BUILT_IN.items() if not criterion.by_default}
    assert set(re.findall(r"\w+", default)) & BUILT_IN.keys() == on_request


def test_a_flag_of_zero_is_given_and_a_switch_that_is_off_is_not():
    flags = {"load_ratio": 0.0, "no_report": False, "steps": None, "exclude": ["bolts"]}
    assert options.as_settings(flags) == {"load_ratio": 0.0, "exclude": {"set": ["bolts"]}}


def test_the_terminal_and_the_report_show_the_same_row(command):
    stressed(block(), xx=329).save("cube.vtu")
    printed = command("run", "cube.vtu", "-m", "30NiCrMo16", "--load-ratio", -1, "--criteria", "crossland").out
    page = fepost.assess("cube.vtu", "30NiCrMo16", load_ratio=-1, criteria="crossland")._repr_html_()
    # Half of the bending limit of 658 MPa.
    row = re.search(r"^crossland +(\S+) +2\.000 +1\.998 to 2\.002 +\d+ +\(", printed, re.MULTILINE)
    assert f">crossland</td><td>{row[1]}</td><td>2.000</td>" in page


@pytest.mark.parametrize("width", [100, 60])
def test_a_wide_table_wraps_its_widest_column_and_loses_nothing(capsys, monkeypatch, width):
    monkeypatch.setattr(terminal, "_console", lambda: Console(width=width))
    table = Table(["Variant", "Safety factor", "Criterion"], [["z" * 150, "0.883", "double_diameter"]])
    terminal.show({"checks": []}, lambda _: [table], as_json=False)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= width
    assert (printed.count("z"), "0.883" in printed, "double_diameter" in printed) == (150, True, True)


def test_the_tables_load_no_slow_library():
    modules = ", ".join(f"fepost.output.tables.{name}" for name in ("run", "life", "crack", "info", "material"))
    code = f"import sys, fepost.cli.terminal, {modules}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "jinja2", "pydantic"} & set(loaded)

import json
import os
import subprocess
import sys
import zipfile

import pytest
from support import ROOT


def test_the_demo_runs_from_a_wheel_and_says_that_it_compiles(tmp_path):
    pytest.importorskip("hatchling")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site" / "fepost" / "py.typed").is_file()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (
        subprocess.run(
            [sys.executable, "-m", "fepost", "demo", "--json"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        for _ in range(2)
    )
    assert (first.returncode, second.returncode) == (0, 0), first.stderr
    assert json.loads(first.stdout)["inputs"]["files"][0]["path"].startswith(str(tmp_path / "site"))
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert (tmp_path / "demo_fepost" / "fields.vtu").exists()

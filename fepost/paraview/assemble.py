"""Joins the plugin's parts into the one file that ParaView loads."""

import re
import sys
from pathlib import Path

from fepost._core.errors import InputError
from fepost._version import __version__
from fepost.output.folder import check_folder, drafting, not_ours
from fepost.readers.registry import FORMATS

PLUGIN_NAME = "fepost_plugin.py"

_PARTS = ("process", "panel", "upstream", "reader", "criteria")
_OPENED_BY_PARAVIEW = ("fepost.readers.vtk.", "fepost.readers.exodus.", "fepost.readers.xdmf.")
_INNER_IMPORT = re.compile(
    r"^from (?:__future__|fepost\.paraview\.plugin\.\w+) import (?:\([^)]*\)|.*)\n", re.MULTILINE
)

_HEAD = '''"""fepost in ParaView: the filter Fatigue Criteria, and a reader. `fepost paraview` writes this file.

Load it with Tools > Manage Plugins > Load New, or start ParaView with --script and this file.
"""

from __future__ import annotations

import inspect

# Debian's ParaView 5.11 imports this, and its Python no longer has it. It fails before it reads a plugin, so this
# helps only where the file is run as a script.
if __name__ == "__main__" and not hasattr(inspect, "getargspec"):
    inspect.getargspec = inspect.getfullargspec

'''
_TAIL = """

if __name__ == "__main__":
    from paraview import simple

    simple.LoadPlugin(globals().get("__file__", WRITTEN_TO), ns=globals())
"""


def write_plugin(folder: Path) -> Path:
    """Write the plugin into a folder, and return its full path."""
    check_folder(folder, [], [])
    _refuse_another_file(folder / PLUGIN_NAME)
    target = folder.absolute() / PLUGIN_NAME
    text = _plugin_text(target)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with drafting(target) as draft:
            draft.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"The plugin cannot be written to {folder}: {error.strerror or error}. Choose another folder with -o."
        ) from None
    return target


def _refuse_another_file(target: Path) -> None:
    try:
        start = target.read_bytes()[:100]
    except FileNotFoundError:
        return
    except OSError:
        start = b""
    if not start.startswith(b'"""fepost in ParaView'):
        raise not_ours(target)


def _plugin_text(target: Path) -> str:
    suffixes = [suffix[1:] for suffix, module in FORMATS.items() if not module.startswith(_OPENED_BY_PARAVIEW)]
    settings = {
        "paraview_plugin_version": __version__,
        "PYTHON": sys.executable,
        "SUFFIXES": " ".join(suffixes),
        "WRITTEN_TO": str(target),
    }
    parts = [(Path(__file__).parent / "plugin" / f"{name}.py").read_text(encoding="utf-8") for name in _PARTS]
    head = _HEAD + "".join(f"{name} = {value!a}\n" for name, value in settings.items())
    return "\n\n".join([head, *(_INNER_IMPORT.sub("", part) for part in parts)]) + _TAIL

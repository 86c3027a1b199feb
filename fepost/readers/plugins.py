"""Readers from other packages, found through the entry-point group ``fepost.readers``.

An entry's name is a suffix. It takes a path, and returns a PyVista grid or several, one for each step.
"""

from collections.abc import Iterable
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from fepost._core.errors import InputError
from fepost.readers.in_memory import is_grid, join_grids
from fepost.readers.results import Results

GROUP = "fepost.readers"


def read_with_plugin(path: Path) -> Results | None:
    """The file as an add-on reads it, or None if no add-on claims its suffix."""
    entries = {
        entry.value: entry
        for entry in metadata.entry_points(group=GROUP)
        if f".{path.name.lower()}".endswith(f".{entry.name.lower().lstrip('.')}")
    }
    if not entries:
        return None
    if len(entries) > 1:
        raise InputError(f"Several packages offer to read {path}: {', '.join(entries)}. Uninstall all but one.")
    ((target, entry),) = entries.items()
    try:
        reader = entry.load()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The add-on reader {target} for {path} cannot be loaded ({error!r}). Mend its package, or uninstall it."
        ) from error
    try:
        found = reader(path)
        grids = [found] if is_grid(found) or not isinstance(found, Iterable) else list(found)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"The add-on reader {target} fails on {path} ({error!r}). Check the file, or mend the add-on."
        ) from error
    if not grids or not all(map(is_grid, grids)):
        raise InputError(
            f"The add-on reader {target} gives no PyVista grid, or list of grids, for {path}. Mend the add-on."
        )
    if len(set(map(id, grids))) < len(grids):
        raise InputError(
            f"The add-on reader {target} gives one grid for several steps of {path}, so they would all hold the "
            "last step's values. Mend the add-on: give each step its own copy."
        )
    return replace(join_grids(grids), format=entry.name.lower().lstrip("."), paths=(path,))

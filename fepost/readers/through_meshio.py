"""AVS UCD and Tecplot text, through meshio.

Its other formats hold no stress, or have a reader of ours because meshio loses steps or misplaces values in them.
"""

import io
import re
import warnings
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.mesh.cells import CellType
from fepost.mesh.sites import sites_at_cells, sites_at_nodes
from fepost.readers.assemble import CellBlock, assemble_mesh
from fepost.readers.files import damaged, opened
from fepost.readers.results import Field, Results, Step

_MODULES = {".avs": meshio.avsucd, ".tec": meshio.tecplot}


class _Lines(io.StringIO):
    """meshio waits for ever for the missing lines of a cut-off file. This stops it."""

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        if line := super().readline(size):
            return line
        raise EOFError("it ends early")


def read(path: Path) -> Results:
    source = _parse(path)
    materials = source.cell_data.get("avsucd:material", [None] * len(source.cells))
    blocks, count = [], 0
    for cells, material in zip(source.cells, materials, strict=True):
        ids = count + np.arange(len(cells))
        blocks.append(CellBlock(CellType[cells.type.upper()], cells.data, ids, material))
        count += len(cells)
    if not count:
        raise InputError(f"{path} has no cells. Give the solver's mesh with its results.")
    mesh = assemble_mesh(source.points, np.arange(len(source.points)), blocks)
    cell_data = {name: np.concatenate(parts) for name, parts in source.cell_data.items()}
    fields = []
    for sites, arrays in ((sites_at_nodes(mesh), source.point_data), (sites_at_cells(mesh), cell_data)):
        for name, values in arrays.items():
            if len(values) != sites.count:
                raise damaged(path, f"{name} has {len(values)} values for {sites.count} {sites.location}")
            table = values.reshape(sites.count, -1)
            fields.append(Field(name, sites, table.shape[1], partial(_copy, table)))
    return Results(path.suffix[1:].lower(), (path,), mesh, (Step(1),), tuple(fields))


def _copy(values: Floats, step: int) -> Floats:
    return np.array(values, float)


def _parse(path: Path) -> Any:
    with opened(path) as stream:
        text = stream.read().decode("utf-8-sig", errors="replace")
    if not text[-1:].isspace():
        raise damaged(path, "it stops in the middle of a line (if it is whole, add a line break at its end)")
    if len(re.findall(r"(?im)^[ \t]*ZONE\b", text)) > 1:
        raise InputError(
            f"{path} has several zones, and fepost reads Tecplot files of one. "
            "Open it in ParaView, and save it as .vtm or .pvd."
        )
    lines = _Lines(text, newline=None)
    try:
        # The format's own function, as meshio.read would end the process on a fault.
        with redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            source = _MODULES[path.suffix.lower()].read(lines)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{path} is damaged, or of a kind that meshio does not read ({error!r:.200}). "
            "Write it again, or open it in ParaView and save it as .vtu."
        ) from None
    if any(line.strip() and not line.startswith("#") for line in lines.read().splitlines()):
        raise InputError(f"{path} holds more than one mesh with its values. Write each step to a file of its own.")
    return source

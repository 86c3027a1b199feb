"""Which module reads which file.

A format is a module with ``read(path: Path) -> Results`` and a row in `FORMATS`. It is imported on first use, and is
handed a file that exists and is not empty.
"""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from fepost.readers.files import require_file
from fepost.readers.results import Results
from fepost.readers.unreadable import unknown_format

_EXODUS = (".e", ".exo", ".ex2", ".exii", ".exodus", ".g", ".gen")

FORMATS = {
    ".frd": "fepost.readers.calculix.frd",
    ".dat": "fepost.readers.calculix.dat",
    ".fil": "fepost.readers.abaqus.fil",
    ".d3plot": "fepost.readers.dyna.d3plot",
    ".rst": "fepost.readers.ansys.rst",
    ".op2": "fepost.readers.nastran.op2",
    **dict.fromkeys((".med", ".rmed"), "fepost.readers.med.med"),
    ".vmap": "fepost.readers.vmap.vmap",
    **dict.fromkeys(_EXODUS, "fepost.readers.exodus.exodus"),
    **dict.fromkeys((".xdmf", ".xmf"), "fepost.readers.xdmf.xdmf"),
    ".msh": "fepost.readers.gmsh.msh",
    ".pvd": "fepost.readers.vtk.pvd",
    ".series": "fepost.readers.vtk.file_series",
    **dict.fromkeys((".vtkhdf", ".hdf"), "fepost.readers.vtk.vtkhdf"),
    **dict.fromkeys((".vtu", ".vtk", ".vtm", ".vts", ".vti", ".vtr", ".vtp"), "fepost.readers.vtk.datasets"),
    **dict.fromkeys((".pvtu", ".pvts", ".pvti", ".pvtr", ".pvtp"), "fepost.readers.vtk.datasets"),
    **dict.fromkeys((".avs", ".tec"), "fepost.readers.through_meshio"),
}

# Exodus writers add -s002 for each new mesh or restart, and .4.0 for the first of four partitions.
_EXODUS_NAME = re.compile(
    rf"(?P<whole>.*(?:{'|'.join(map(re.escape, _EXODUS))})(?:-s\.?\d+)?)(?:\.(?P<pieces>\d+)\.(?P<piece>\d+))?",
    re.IGNORECASE,
)
# LS-DYNA's mesh is in d3plot, and its states follow in d3plot01, d3plot02, ...
_D3PLOT_NAME = re.compile(r"(?P<first>.*d3plot)\d*", re.IGNORECASE)


def first_file(path: Path) -> Path:
    """The file that stands for a result in several files. Any of them leads to the others."""
    if name := _D3PLOT_NAME.fullmatch(path.name):
        return path.with_name(name["first"])
    return next(exodus_pieces(path))


def exodus_pieces(path: Path) -> Iterator[Path]:
    """The files of all processors, if this is one of them, and else the file alone."""
    name = _EXODUS_NAME.fullmatch(path.name)
    if not name or int(name["piece"] or 0) >= int(name["pieces"] or 0):
        yield path
        return
    for number in range(int(name["pieces"])):
        yield path.with_name(f"{name['whole']}.{name['pieces']}.{number:0{len(name['piece'])}}")


def is_vtk_step(path: Path) -> bool:
    """Whether a file holds one step in one of VTK's own formats."""
    return FORMATS.get(path.suffix.lower()) == FORMATS[".vtu"]


def read_file(path: Path) -> Results:
    """Read one file with the module that its suffix names."""
    require_file(path)
    if _EXODUS_NAME.fullmatch(path.name):
        return import_module(FORMATS[".e"]).read(path)
    if _D3PLOT_NAME.fullmatch(path.name):
        require_file(first_file(path))
        return import_module(FORMATS[".d3plot"]).read(first_file(path))
    if module := FORMATS.get(path.suffix.lower()):
        return import_module(module).read(path)
    from fepost.readers.plugins import read_with_plugin

    results = read_with_plugin(path)
    if results is None:
        raise unknown_format(path, FORMATS)
    return results

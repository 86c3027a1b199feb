"""Files that hold one step in VTK's own formats: .vtu and its kin, their partitioned forms, .vtm, and legacy .vtk."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from vtkmodules import vtkIOXML
from vtkmodules.vtkIOLegacy import vtkDataSetReader

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.results import Results, Step
from fepost.readers.series import join_series
from fepost.readers.vtk.counts import require_true_counts
from fepost.readers.vtk.grids import Leaf, leaves_of, results_of
from fepost.readers.vtk.index import block_files, listed_files
from fepost.readers.vtk.quiet import vtk_complaints

_KINDS = {"u": "UnstructuredGrid", "s": "StructuredGrid", "i": "ImageData", "r": "RectilinearGrid", "p": "PolyData"}
_SERIAL = {f".vt{letter}": f"vtkXML{kind}Reader" for letter, kind in _KINDS.items()}
_PARTITIONED = {f".pvt{letter}": f"vtkXMLP{kind}Reader" for letter, kind in _KINDS.items()}
# Old versions of ccx2paraview write every array twice. VTK cannot read back the range that it notes of infinite values.
_HARMLESS = ("already exists", "InformationKey")
# In bytes. A smaller series is checked whole when it is opened.
LARGE_SERIES = 100_000_000

# A file, and the names of the sets that its cells are in.
Part = tuple[tuple[str, ...], Path]


def read(path: Path) -> Results:
    return read_parts([((), path)], Step(1))


def read_parts(parts: Sequence[Part], step: Step) -> Results:
    """One step, whose mesh may be spread over several files."""
    files, paths = _files(parts)
    stamps = tuple(map(Stamp.of, paths))
    leaves = partial(_current_leaves, tuple((names, file.absolute()) for names, file in files), stamps)
    return results_of(leaves, paths[0].suffix[1:].lower(), paths, step)


def _files(parts: Sequence[Part]) -> tuple[list[Part], tuple[Path, ...]]:
    """The files that hold grids, and every file that is read for them."""
    files = [
        (names + inner, file)
        for names, part in parts
        for inner, file in (block_files(part) if part.suffix.lower() == ".vtm" else [((), part)])
    ]
    listed = [path for _, file in files for path in (file, *_pieces(file))]
    return files, tuple(dict.fromkeys([*(part for _, part in parts), *listed]))


def _pieces(path: Path) -> list[Path]:
    return [piece for piece, _ in listed_files(path, "Piece", "Source")] if path.suffix.lower() in _PARTITIONED else []


def _current_leaves(files: tuple[Part, ...], stamps: tuple[Stamp, ...]) -> list[Leaf]:
    for stamp in stamps:
        stamp.require_unchanged()
    return _leaves(files, stamps)


@lru_cache(maxsize=1)  # six scalars, or a stress and a strain, come from one reading of a step
def _leaves(files: tuple[Part, ...], stamps: tuple[Stamp, ...]) -> list[Leaf]:
    for stamp in stamps:
        _require_whole(stamp)
    return [leaf for names, file in files for leaf in leaves_of(run_reader(_reader_for(file), file), names)]


def _require_whole(stamp: Stamp) -> None:
    """VTK reads some cut-off files without a word, and leaves the missing values as it found them in memory."""
    with opened(stamp.path) as stream:
        head = stream.read(1024)
        stream.seek(max(stamp.size - 256, 0))
        tail = stream.read()
    if stamp.path.suffix.lower() in _SERIAL and b"</VTKFile>" not in tail:
        raise damaged(stamp.path, "it does not end with </VTKFile>")
    is_legacy_text = b"".join(head.split(b"\n")[2:3]).strip().upper() == b"ASCII"
    if is_legacy_text and not tail[-1:].isspace():
        raise damaged(stamp.path, "it stops in the middle of a line (if it is whole, add a line break at its end)")
    if stamp.path.suffix.lower() in (*_SERIAL, ".vtk"):
        require_true_counts(stamp.path)


def _reader_for(path: Path) -> Any:
    suffix = path.suffix.lower()
    if name := (_SERIAL | _PARTITIONED).get(suffix):
        return getattr(vtkIOXML, name)()
    if suffix != ".vtk":
        raise InputError(f"{path} cannot be a part of a VTK collection. Save it as .vtu, and list that file instead.")
    reader = vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Normals", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    return reader


def run_reader(reader: Any, path: Path) -> Any:
    """What one of VTK's readers makes of the file. Its complaints become an error."""
    reader.SetFileName(os.fsencode(path) if os.name == "posix" else str(path))  # a name need not be UTF-8
    with vtk_complaints() as complaints:
        try:
            reader.Update()
        except MemoryError:
            complaints.append("it announces more data than memory can hold")
    complaints = [each for each in complaints if not any(words in each for words in _HARMLESS)]
    if complaints or reader.GetOutputDataObject(0) is None:
        raise damaged(path, f"VTK says '{complaints[0][:200]}'" if complaints else "it holds no data set")
    return reader.GetOutputDataObject(0)


def read_series(steps: Sequence[tuple[Sequence[Part], Step]]) -> Results:
    """The steps of one mesh. In a large series, those between the ends are opened and checked only when loaded."""
    labels = [str(parts[0][1]) for parts, _ in steps]
    paths = [_files(parts)[1] for parts, _ in steps]
    if len(steps) < 4 or sum(Stamp.of(path).size for each in paths for path in each) < LARGE_SERIES:
        return join_series((label, read_parts(*step)) for label, step in zip(labels, steps, strict=True))
    first, last = read_parts(*steps[0]), read_parts(*steps[-1])
    is_regular = [field.name for field in first.fields] == [field.name for field in last.fields]
    is_regular &= len(first.steps) == len(last.steps) == 1

    def between(index: int) -> Results:
        if not is_regular:
            return read_parts(*steps[index])
        load = partial(_load_checked, (labels[0], first), labels[index], steps[index])
        fields = tuple(replace(each, load=partial(load, each.name, each.sites.location)) for each in first.fields)
        return replace(first, paths=paths[index], steps=(steps[index][1],), fields=fields)

    return join_series(zip(labels, chain([first], map(between, range(1, len(steps) - 1)), [last]), strict=True))


def _load_checked(
    first: tuple[str, Results], label: str, step: tuple[Sequence[Part], Step], name: str, location: str, _: int
) -> Floats:
    for field in join_series([first, (label, read_parts(*step))]).fields:
        if (field.name, field.sites.location) == (name, location) and 2 in (field.steps or ()):
            return field.load(2)
    raise InputError(f"{label} has no {name}, unlike the ends of its series. Leave that step out with --steps.")

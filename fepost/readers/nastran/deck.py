"""Takes the mesh from the input deck, for a result file that holds none. Faults are raised as ValueError."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fepost.readers.files import opened, require_file
from fepost.readers.nastran.bulk import CARDS, Bulk
from fepost.readers.nastran.frames import Definition

_SUFFIXES = (".bdf", ".dat", ".fem", ".nas")
_CORD = re.compile("CORD([12])([RCS])")
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[+-])")
_PARTS = re.compile(r"BEGIN\s+(BULK\s+)?(SUPER|MODULE)\s*=?\s*0*[1-9]")


def deck_beside(path: Path) -> Path | None:
    names = (path.with_suffix(each) for suffix in _SUFFIXES for each in (suffix, suffix.upper()))
    return next((name for name in names if name.is_file()), None)


def read_deck(path: Path) -> tuple[Bulk, list[Path]]:
    """The bulk data, and every file that was read."""
    bulk, paths = Bulk(), [path]
    grids, coordinates, default_frame = [], [], 0
    elements: dict[str, list[list[int]]] = {}
    for name, *given in _cards(_lines(path, paths)):
        fields = given + [""] * 22
        element = "CPYRAM" if name == "CPYRA" else name
        try:
            if name == "GRID":
                grids.append((int(fields[0]), int(fields[1] or -1)))
                coordinates.append([_real(each) for each in fields[2:5]])
            elif name == "GRDSET":
                default_frame = int(fields[1] or 0)
            elif card := CARDS.get(element):
                elements.setdefault(element, []).append(_element_row(fields, len(card.order)))
            elif match := _CORD.fullmatch(name):
                _add_frames(bulk, match[1], "RCS".index(match[2]) + 1, fields)
            elif name == "PSHELL" and (thickness := _real(fields[2])):
                low, high = _real(fields[8], -thickness / 2), _real(fields[9], thickness / 2)
                bulk.fibres[int(fields[0])] = (thickness, low, high)
        except ValueError:
            raise ValueError(f"{name} {fields[0]} has a field that is not a plain number") from None
    if grids:
        numbers = np.array(grids, np.int64)
        numbers[numbers[:, 1] == -1, 1] = default_frame
        bulk.grids.append((numbers, np.array(coordinates)))
    bulk.elements = {name: [np.array(rows, np.int64)] for name, rows in elements.items()}
    return bulk, paths


def _element_row(fields: list[str], grids: int) -> list[int]:
    """The element, its property and its grids. A blank property has the element's number."""
    return [int(fields[0]), int(fields[1] or fields[0]), *(int(each or 0) for each in fields[2 : 2 + grids])]


def _add_frames(bulk: Bulk, form: str, kind: int, fields: list[str]) -> None:
    if form == "2":
        bulk.add_frame(int(fields[0]), Definition(kind, int(fields[1] or 0), tuple(map(_real, fields[2:11]))))
        return
    for number, *grids in (fields[:4], fields[4:8]):
        if number:
            bulk.add_frame(int(number), Definition(kind, grids=tuple(map(int, grids))))


def _real(field: str, blank: float = 0.0) -> float:
    """Reads 1.5-3 and 1.5D-3 as 1.5E-3."""
    return float(_BARE_EXPONENT.sub("E", field.replace("D", "E"))) if field else blank


def _lines(path: Path, paths: list[Path]) -> Iterator[str]:
    require_file(path)
    with opened(path) as stream:
        lines = iter(stream.read().removeprefix(b"\xef\xbb\xbf").decode("latin-1").split("\n"))
    for whole in lines:
        line = whole.partition("$")[0].rstrip()
        if line.lstrip()[:7].upper() == "INCLUDE":
            name = line.lstrip()[7:].strip()
            while name.count("'") == 1 and (more := next(lines, None)) is not None:
                name += more.strip()
            name = name.strip("'\" ").replace("\\", "/")
            included = paths[0].parent / name if (paths[0].parent / name).exists() else path.parent / name
            if included.resolve() not in map(Path.resolve, paths):
                paths.append(included)
                yield from _lines(included, paths)
        elif line and not line.startswith(("#", "//")):
            yield line.upper()


def _cards(lines: Iterator[str]) -> Iterator[list[str]]:
    """Each card's name and data fields, from small, large or free fields."""
    card = [""]
    for line in lines:
        if line.startswith("ENDDATA"):
            break
        if _PARTS.match(line.lstrip()):
            raise ValueError("it is made of superelements or modules")
        if "," in line[:80]:
            head, *fields = line.rstrip(",").split(",")
        else:
            line = line.expandtabs(8)
            head, width = line[:8], 16 if "*" in line[:8] else 8
            fields = [line[start : start + width] for start in range(8, 72, width)]
        head, count = head.strip(), 4 if "*" in head else 8
        if head.startswith("=") and (card[0] == "GRID" or card[0] in CARDS):
            raise ValueError(f"it replicates {card[0]} cards with '='")
        # One field more than a line's share is the continuation mark; several more are data that run on.
        fields = fields if len(fields) > count + 1 else [*fields, *[""] * count][:count]
        if head and head[0] not in "+*":
            yield card
            card = [head.rstrip("* ")]
        card += map(str.strip, fields)
    yield card

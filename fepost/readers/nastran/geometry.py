"""Reads the tables GEOM1, GEOM2 and EPT. Each record holds all cards of one kind, after three words that name it."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.readers.nastran.bulk import CARDS, Bulk
from fepost.readers.nastran.frames import Definition
from fepost.readers.nastran.records import Bytes, Table, reals

_GRID, _PSHELL = (4501, 45), (2302, 23)
_CORD1: dict[tuple[int, ...], int] = {(1801, 18): 1, (1701, 17): 2, (1901, 19): 3}
_CORD2: dict[tuple[int, ...], int] = {(2101, 21): 1, (2001, 20): 2, (2201, 22): 3}
# The card, and the numbers of words that it has had in different releases.
_ELEMENTS = {
    (5508, 55): ("CTETRA", (12,)),
    (4108, 41): ("CPENTA", (17,)),
    (7308, 73): ("CHEXA", (22,)),
    (17200, 172, 1000): ("CPYRAM", (16, 15)),
    (17608, 176): ("CPYRAM", (15, 16)),
    (8408, 84): ("CPYRAM", (15, 16)),
    (5959, 59): ("CTRIA3", (13, 14)),
    (9200, 92): ("CTRIAR", (13, 14)),
    (4801, 48): ("CTRIA6", (14, 13, 15)),
    (2958, 51): ("CQUAD4", (14, 15)),
    (8009, 80): ("CQUADR", (14, 15)),
    (4701, 47): ("CQUAD8", (17, 16, 18)),
    (15301, 153, 9953): ("CTRIAR", (13, 14)),
    (15801, 158, 9955): ("CTRIA6", (14, 15)),
    (15401, 154, 9954): ("CQUADR", (14, 15)),
    (15901, 159, 9956): ("CQUAD8", (17, 18)),
    (2408, 24): ("CBAR", (16,)),
    (5408, 54): ("CBEAM", (18, 19)),
    (3001, 30): ("CROD", (4,)),
    (3701, 37): ("CTUBE", (4,)),
}
# By word size. Read as integers, the bits of usual reals lie above these.
_LARGEST_ID = {4: 10**9, 8: 2**50}


def read_bulk(data: Bytes, tables: list[Table]) -> Bulk:
    bulk = Bulk()
    for key, words in _cards(data, tables, "GEOM1"):
        if key[:2] == _GRID:
            bulk.grids.append(_with_coordinates(words, "GRID", 2, 3, 3))
        elif key[:2] in _CORD2:
            for (number, _, _, parent), points in zip(*_with_coordinates(words, "CORD2", 4, 9, 0), strict=True):
                bulk.add_frame(int(number), Definition(_CORD2[key[:2]], int(parent), tuple(points)))
        elif key[:2] in _CORD1:
            for number, _, _, *grids in _rows(words, "CORD1", (6,), 6).tolist():
                bulk.add_frame(number, Definition(_CORD1[key[:2]], grids=tuple(grids)))
    for key, words in _cards(data, tables, "GEOM2"):
        if known := _ELEMENTS.get(key) or _ELEMENTS.get(key[:2]):
            name, widths = known
            rows = _rows(words, name, widths, 2 + CARDS[name].corners)
            bulk.elements.setdefault(name, []).append(rows[:, : 2 + len(CARDS[name].order)].astype(np.int64))
    for key, words in _cards(data, tables, "EPT"):
        if key[:2] == _PSHELL and len(words) % 11 == 0:
            rows = words.reshape(-1, 11)
            bulk.fibres.update(zip(rows[:, 0].tolist(), reals(rows)[:, [2, 8, 9]].tolist(), strict=True))
    return bulk


def _cards(data: Bytes, tables: Iterable[Table], stem: str) -> Iterator[tuple[tuple[int, ...], Integers]]:
    for table in tables:
        if re.fullmatch(stem + "(S|N|X|VU)?", table.name):
            for record in table.records:
                if record.size > 3:
                    words = record.words(data)
                    yield tuple(words[:3].tolist()), words[3:]


def _rows(words: Integers, name: str, widths: Iterable[int], ids: int) -> Integers:
    """The cards as rows, of the first width that puts ids in the leading columns. A wrong one brings zeros or reals."""
    for width in widths:
        if len(words) % width == 0:
            rows = words.reshape(-1, width)
            if rows[:, :ids].min() > 0 and np.delete(rows[:, :ids], 1, axis=1).max() < _LARGEST_ID[words.itemsize]:
                return rows
    raise ValueError(f"its {name} cards are of no known length")


def _with_coordinates(words: Integers, name: str, before: int, count: int, after: int) -> tuple[Integers, Floats]:
    """The leading integers and the coordinates, which a 32-bit file may hold in either precision."""
    for each in (1, 2) if words.itemsize == 4 else (1,):
        stop = before + each * count
        if len(words) % (stop + after):
            continue
        rows = words.reshape(-1, stop + after)
        numbers = np.delete(rows, np.s_[before:stop], axis=1)
        plausible = numbers[:, 0].min() > 0 and numbers.min() >= -1 and numbers.max() < _LARGEST_ID[words.itemsize]
        if plausible and len(np.unique(numbers[:, 0])) == len(rows):
            real = f"{words.dtype.str[0]}f{words.itemsize * each}"
            return rows[:, :before].astype(np.int64), rows[:, before:stop].copy().view(real).astype(float)
    raise ValueError(f"its {name} cards are of no known length")

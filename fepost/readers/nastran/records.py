"""The framing of an OUTPUT2 file: Fortran blocks, joined into records, grouped into named tables.

Every block of data follows a one-word key. A positive key announces data, a negative one ends a record, and zero ends
a table or, outside one, the file. Faults are raised as ValueError.
"""

import mmap
import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers

Bytes = bytes | mmap.mmap
Span = tuple[int, int]


@dataclass(frozen=True)
class Record:
    """Where a record's blocks lie in the file."""

    word: np.dtype
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(stop - start for start, stop in self.spans) // self.word.itemsize

    def words(self, data: Bytes) -> Integers:
        """The record as integers in the file's byte order. `reals` and `text` read them otherwise."""
        return np.frombuffer(b"".join(data[start:stop] for start, stop in self.spans), self.word, self.size)


@dataclass(frozen=True)
class Table:
    """A data block, without the three records that only describe it."""

    name: str
    records: list[Record]


def reals(words: Integers) -> Floats:
    return words.view(words.dtype.str.replace("i", "f"))


def text(words: Integers) -> str:
    return words.tobytes().replace(b" ", b"").decode("latin-1")


def word_type(data: Bytes) -> np.dtype | None:
    """The file opens with the length of one word. None if it does not, and so is no binary OUTPUT2 file."""
    kinds = (np.dtype(f"{order}i{size}") for order in "<>" for size in (4, 8))
    return next((kind for kind in kinds if data[:4] == struct.pack(kind.str[0] + "i", kind.itemsize)), None)


def scan(data: Bytes, word: np.dtype) -> tuple[list[Table], bool]:
    """The tables, and whether the end mark follows the last of them."""
    key_of = struct.Struct(word.str[0] + ("i" if word.itemsize == 4 else "q")).unpack_from
    tables: list[Table] = []
    records: list[list[Span]] = []
    spans: list[Span] = []
    has_end = False
    blocks = _blocks(data, word.str[0])
    for start, stop in blocks:
        if stop - start != word.itemsize:
            raise ValueError(f"a record's key is missing at byte {start}")
        (key,) = key_of(data, start)
        has_end = key == 0 and not records and not spans
        if key > 0:
            if (span := next(blocks, None)) is None:
                raise ValueError("it ends inside a record")
            spans.append(span)
        elif key < 0:
            records.append(spans)
            spans = []
        elif not has_end:
            if not records or len(spans) > 1:
                raise ValueError(f"a table ends inside a record at byte {start}")
            # From 2020 on, MSC writes its release after the name.
            name = text(Record(word, tuple(records[0])).words(data)[:2])
            # A record's first block is a flag that tells tables from matrices.
            tables.append(Table(name, [Record(word, tuple(each[1:])) for each in records[3:]]))
            records, spans = [], []
    if records or spans:
        raise ValueError("it ends inside a table")
    return tables, has_end


def _blocks(data: Bytes, order: str) -> Iterator[Span]:
    length_at = struct.Struct(order + "I").unpack_from
    place, end = 0, len(data)
    while place < end:
        length = length_at(data, place)[0] if place + 4 <= end else 0
        stop = place + 4 + length
        if stop + 4 > end:
            raise ValueError(f"the block at byte {place} claims more data than the file holds")
        if length_at(data, stop)[0] != length:
            raise ValueError(f"the block at byte {place} does not end where it should")
        yield place + 4, stop
        place = stop + 4

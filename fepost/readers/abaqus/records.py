"""The records of an ASCII .fil. Damage raises ValueError with the cause.

A record is a star and its words, of which the first two are their number and the record's key. A word is I, a
two-column count of digits and the digits; or D and 22 columns; or A and 8 columns. Lines break after 80 columns,
wherever that falls.
"""

import mmap
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.readers.abaqus.points import fortran_floats, text_at
from fepost.readers.files import Stamp, opened

INCREMENT, END, MODE = 2000, 2001, 1980
LINE_LENGTH = 80
_FLOAT_WORD, _TEXT_WORD = 23, 9
# The start of an increment or of a mode. A line may break anywhere in it.
_STATE = re.compile(rb"\*\s*I[\s\d]{2,12}I\s*4\s*(?:2\s*0\s*0\s*0|1\s*9\s*8\s*0)")
_OPENING = 1024


@dataclass(frozen=True)
class Span:
    start: int
    stop: int


@dataclass(eq=False)
class Words:
    """Reads the same word of many records at once, and moves on. `left` counts the words that each still has."""

    text: np.ndarray
    at: Integers
    left: Integers

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, rows: np.ndarray) -> "Words":
        return type(self)(self.text, self.at[rows], self.left[rows])

    def by_length(self) -> Iterator[tuple[Integers, "Words", int]]:
        """The records that have equally many words left: their rows, themselves, and that number."""
        for count in np.unique(self.left).tolist():
            rows = np.flatnonzero(self.left == count)
            yield rows, self[rows], count

    def integer(self) -> Integers:
        self._take(1, b"I", 0)
        tens, units = self._digit(self.at + 1, blank_is_zero=True), self._digit(self.at + 2)
        widths, first = 10 * tens + units, self.at + 3
        if widths.max(initial=0) > 18:
            raise ValueError("a whole number is too long")
        negative = self.text.take(first, mode="clip") == ord("-")
        values = np.zeros(len(self), np.int64)
        for column in range(widths.max(initial=0)):
            rows = (column < widths) & (column >= negative)
            values[rows] = 10 * values[rows] + self._digit(first[rows] + column, blank_is_zero=True)
        self.at = first + widths
        return np.where(negative, -values, values)

    def integers(self, count: int) -> Integers:
        return np.array([self.integer() for _ in range(count)], np.int64).reshape(count, len(self)).T

    def floats(self, count: int) -> Floats:
        return fortran_floats(text_at(self.text, self._take(count, b"DE", _FLOAT_WORD) + 1, _FLOAT_WORD - 1))

    def label(self, count: int = 1) -> np.ndarray:
        """`count` words of text, joined, as bytes."""
        characters = text_at(self.text, self._take(count, b"A", _TEXT_WORD) + 1, _TEXT_WORD - 1)
        return characters.reshape(len(self), 8 * count).view(f"S{8 * count}")[:, 0]

    def _take(self, count: int, marks: bytes, size: int) -> Integers:
        if (self.left < count).any() or (self.at + count * size > len(self.text)).any():
            raise ValueError("a record is too short")
        starts = self.at[:, None] + size * np.arange(count)
        found = self.text.take(starts, mode="clip")
        if ((found != marks[0]) & (found != marks[-1])).any():
            raise ValueError("a record holds a word of the wrong type")
        self.at, self.left = self.at + count * size, self.left - count
        return starts

    def _digit(self, places: Integers, blank_is_zero: bool = False) -> Integers:
        found = self.text.take(places, mode="clip")
        if (((found < ord("0")) | (found > ord("9"))) & ~(blank_is_zero & (found == ord(" ")))).any():
            raise ValueError("a whole number is garbled")
        return (found & 0x0F).astype(np.int64)


@dataclass(frozen=True)
class AsciiFile:
    """Its spans count in bytes."""

    stamp: Stamp

    def spans(self) -> list[Span]:
        """The model, and then each increment or mode."""
        with opened(self.stamp.path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            starts = [0, *(match.start() for match in _STATE.finditer(data)), len(data)]
            if not re.sub(rb"\s", b"", data[-4096:]).endswith(b"I42001"):
                raise ValueError("it stops before the end of an increment")
        return [Span(*pair) for pair in pairwise(starts)]

    def records(self, span: Span) -> tuple[Integers, Words]:
        """The keys and the further words of the records in a span."""
        self.stamp.require_unchanged()
        with opened(self.stamp.path) as stream:
            stream.seek(max(span.start - LINE_LENGTH, 0))
            begun = stream.read(min(span.start, LINE_LENGTH)).rpartition(b"\n")[2]
            return _records(begun + stream.read(span.stop - span.start), len(begun))

    def opening(self, span: Span) -> tuple[Integers, Words, bool]:
        """The first records of a span, and whether they are all that it has."""
        with opened(self.stamp.path) as stream:
            stream.seek(span.start)
            text = stream.read(min(span.stop - span.start, _OPENING))
        is_all = len(text) < _OPENING
        return *self.records(span if is_all else Span(span.start, span.start + text.rfind(b"*"))), is_all


def _records(lines: bytes, column: int = 0) -> tuple[Integers, Words]:
    """The keys and the further words of the records in whole lines, from a column of the first."""
    # Editors and mail strip the blanks from the ends of lines.
    joined = b"".join([line.ljust(LINE_LENGTH) for line in lines.splitlines() if line])
    text = np.frombuffer(joined, np.uint8)[column:]
    stars = np.flatnonzero(text == ord("*"))
    mark, blank, width = (text.take(stars + offset, mode="clip") for offset in (1, 2, 3))
    stars = stars[(mark == ord("I")) & (blank == ord(" ")) & (width > ord("0")) & (width <= ord("9"))]  # not a title's
    words = Words(text, stars + 1, np.full(len(stars), 2))
    lengths, keys = words.integer(), words.integer()
    words.left = lengths - 2
    room = np.diff(stars, append=len(text))
    if ((words.left < 0) | ((4 * words.left > room) & (keys != END))).any():
        raise ValueError("a record announces more words than it holds")
    return keys, words

"""The records of an ASCII .fil. Damage raises ValueError with the cause.

A record is a star and its words, of which the first two are their number and the record's key. A word is I, a
two-column count of digits and the digits; or D and 22 columns; or A and 8 columns. Lines break after 80 columns,
wherever that falls.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.readers.abaqus.points import fortran_floats, text_at

LINE_LENGTH = 80
_FLOAT_WORD, _TEXT_WORD = 23, 9


@dataclass(eq=False)
class Words:
    """Reads the same word of many records at once, and moves on. `left` counts the words that each still has."""

    text: np.ndarray
    at: Integers
    left: Integers

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, rows: np.ndarray) -> "Words":
        return Words(self.text, self.at[rows], self.left[rows])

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


def records(lines: bytes, column: int = 0) -> tuple[Integers, Words]:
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
    if ((words.left < 0) | ((4 * words.left > room) & (keys != 2001))).any():
        raise ValueError("a record announces more words than it holds")
    return keys, words

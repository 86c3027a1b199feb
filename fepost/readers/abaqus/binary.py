"""The records of a binary .fil. Damage raises ValueError with the cause.

The file is made of blocks of 512 words of 8 bytes, each between two marks of 4 bytes that give its length. Records run
on from block to block. Their first two words are their length and their key. Nothing marks the type of a word.
"""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel
from fepost.readers.abaqus.records import END, INCREMENT, MODE, Span, Words
from fepost.readers.files import Stamp, opened

_WORDS = 512
_BLOCK = np.dtype([("before", "<i4"), ("words", "<i8", _WORDS), ("after", "<i4")])
MARK = (8 * _WORDS).to_bytes(4, "little")
_WINDOW = 1 << 22  # words that are searched at once


class BinaryWords(Words):
    """`text` holds words of 8 bytes. A whole number fills only the first half of one."""

    def integer(self) -> Integers:
        return self._next(1)[:, 0].astype(np.int32).astype(np.int64)

    def floats(self, count: int) -> Floats:
        return self._next(count).view("<f8")

    def label(self, count: int = 1) -> np.ndarray:
        return self._next(count).view(f"S{8 * count}")[:, 0]

    def _next(self, count: int) -> Integers:
        if (self.left < count).any():
            raise ValueError("a record is too short")
        words = self.text[self.at[:, None] + np.arange(count)]
        self.at, self.left = self.at + count, self.left - count
        return words


@dataclass(frozen=True)
class BinaryFile:
    """Its spans count in words."""

    stamp: Stamp

    def spans(self) -> list[Span]:
        """The model, and then each increment or mode."""
        blocks, rest = divmod(self.stamp.size, _BLOCK.itemsize)
        starts, position, last_key, total = [0], 0, 0, blocks * _WORDS
        while position + 1 < total:
            words = self._words(Span(position, min(position + _WINDOW, total)))
            found, keys, passed = _walk(words)
            starts += (position + found[np.isin(keys, (INCREMENT, MODE))]).tolist()
            position, last_key = position + passed, keys[-1] if keys.size else last_key
        if rest or last_key != END or position > total:
            raise ValueError("it stops before the end of an increment")
        return [Span(start, stop) for start, stop in zip(starts, [*starts[1:], total], strict=True)]

    def records(self, span: Span) -> tuple[Integers, Words]:
        """The keys and the further words of the whole records in a span."""
        words = self._words(span)
        starts, keys, _ = _walk(words)
        lengths = words[starts].astype(np.int32).astype(np.int64)
        is_whole = starts + lengths <= len(words)
        return keys[is_whole], BinaryWords(words, starts + 2, lengths - 2)[is_whole]

    def opening(self, span: Span) -> tuple[Integers, Words, bool]:
        """The first records of a span, and whether they are all that it has."""
        stop = min(span.stop, span.start + 2 * _WORDS)
        return *self.records(Span(span.start, stop)), stop == span.stop

    def _words(self, span: Span) -> Integers:
        self.stamp.require_unchanged()
        first, skipped = divmod(span.start, _WORDS)
        with opened(self.stamp.path) as stream:
            stream.seek(first * _BLOCK.itemsize)
            blocks = np.fromfile(stream, _BLOCK, -(-span.stop // _WORDS) - first)
        if (blocks["before"] != 8 * _WORDS).any() or (blocks["after"] != 8 * _WORDS).any():
            raise ValueError("a block lacks its marks")
        return blocks["words"].ravel()[skipped : skipped + span.stop - span.start]


def _walk(words: Integers) -> tuple[Integers, Integers, int]:
    """Where records start, their keys, and where the next one would."""
    halves = words.astype(np.int32)
    starts, passed = _record_starts(halves)
    if passed < 0:
        raise ValueError("a record has an impossible length")
    return starts, halves[starts + 1].astype(np.int64), passed


@kernel
def _record_starts(words: Integers) -> tuple[Integers, int]:
    """Zeros between records are padding."""
    starts, count, at = np.empty(len(words) // 2, dtype=np.int64), 0, 0
    while at + 1 < len(words):
        if words[at] == 0:
            at += 1
        elif words[at] < 2:
            return starts[:0], -1
        else:
            starts[count] = at
            count += 1
            at += words[at]
    return starts[:count], at

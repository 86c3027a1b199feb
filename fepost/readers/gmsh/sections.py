"""The $Name ... $EndName sections of a .msh file, and the numbers in them. Faults raise ValueError."""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.ragged import parse_numbers, whole_numbers

_OPENING = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
_BLANK = re.compile(rb"\s*\Z")


@dataclass(frozen=True)
class Section:
    name: str
    start: int
    end: int


@contextmanager
def faults_in(path: Path, section: str) -> Iterator[None]:
    """Turns a ValueError into the message for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise damaged(path, f"in ${section}, {error!s:.200}") from None


class MshFile:
    """Knows where the sections lie, and reads them on demand."""

    def __init__(self, path: Path) -> None:
        self.path, self.stamp = path, Stamp.of(path)
        with opened(path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            if data.find(b"$MeshFormat", 0, 65536) < 0:
                raise InputError(
                    f"{path} is not a Gmsh file of version 2.2 or 4.1. "
                    "If it is a mesh from Fluent or GiD, it holds no stress: give the solver's result file."
                )
            self.sections = list(self._find_sections(data))
        line, _, rest = self.only("MeshFormat").partition(b"\n")
        words = line.decode("latin-1").split()
        if len(words) != 3 or words[1] not in ("0", "1") or words[2] not in ("4", "8"):
            raise damaged(path, "its $MeshFormat is not a version, 0 or 1, and a size")
        if words[0] not in ("2", "2.0", "2.1", "2.2", "4.1"):
            raise InputError(f"{path} is of Gmsh's version {words[0]}. Open it in Gmsh, and save it as 4.1 or 2.2.")
        self.is_old, self.is_binary, self.size_type = words[0] != "4.1", words[1] == "1", f"<u{words[2]}"
        if self.is_binary and not rest.startswith(b"\1\0\0\0"):
            raise InputError(f"{path} is big-endian or damaged. Open it in Gmsh, and save it again.")

    def _find_sections(self, data: mmap.mmap) -> Iterator[Section]:
        at = 0
        while not _BLANK.match(data, at):
            if not (opening := _OPENING.match(data, at)):
                raise damaged(self.path, f"no section begins at byte {at}")
            closing = b"$End" + opening[1]
            if (end := data.find(closing, opening.end())) < 0:
                raise damaged(self.path, f"{closing.decode():.40} is missing")
            yield Section(opening[1].decode(), opening.end(), end)
            at = end + len(closing)

    def content(self, section: Section, most: int | None = None) -> bytes:
        self.stamp.require_unchanged()
        with opened(self.stamp.path) as stream:
            stream.seek(section.start)
            return stream.read(min(section.end - section.start, most or section.end))

    def only(self, name: str) -> bytes:
        """The content of a section of the mesh, or nothing. Appending a step may write the same section again."""
        contents = (self.content(section) for section in self.sections if section.name == name)
        first = next(contents, b"")
        if any(other != first for other in contents):
            raise InputError(
                f"{self.path} has several ${name} sections that differ. The instants of one cycle must share one mesh."
            )
        return first


class Numbers:
    """Takes numbers from the front of a section, which is text or binary."""

    def __init__(self, file: MshFile, content: bytes, text_type: type = float) -> None:
        self._size_type, self._is_binary, self._at = file.size_type, file.is_binary, 0
        self._values = np.frombuffer(content, np.uint8) if file.is_binary else parse_numbers(content, text_type)

    def _take(self, count: int, dtype: str) -> np.ndarray:
        length = count * np.dtype(dtype).itemsize if self._is_binary else count
        if not 0 <= length <= len(self._values) - self._at:
            raise ValueError("a count announces more data than follows")
        self._at += length
        taken = self._values[self._at - length : self._at]
        return taken.view(dtype) if self._is_binary else taken

    def ints(self, count: int) -> Integers:
        return whole_numbers(self._take(count, "<i4"))

    def sizes(self, count: int) -> Integers:
        return whole_numbers(self._take(count, self._size_type))

    def size(self) -> int:
        return int(self.sizes(1)[0])

    def floats(self, count: int) -> Floats:
        return self._take(count, "<f8")

    def rows(self, count: int, width: int) -> tuple[Integers, Floats]:
        """Rows that each hold an id and `width` values."""
        if not self._is_binary:
            table = self.floats(count * (1 + width)).reshape(count, 1 + width)
            return whole_numbers(table[:, 0]), table[:, 1:]
        words = self._take(count * (1 + 2 * width), "<i4").reshape(count, 1 + 2 * width)
        return words[:, 0].astype(np.int64), words[:, 1:].copy().view("<f8")

    def rest(self) -> np.ndarray:
        """All that is left: numbers of a text, or else words of four bytes."""
        left = len(self._values) - self._at
        return self._take(left // 4 if self._is_binary else left, "<i4")

    def finish(self) -> None:
        left = self._values[self._at :]
        if left.tobytes().strip() if self._is_binary else left.size:
            raise ValueError("more data follows than its counts announce")

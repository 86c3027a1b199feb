"""The program that runs ansys-mapdl-reader, which can abort its interpreter. It imports nothing of fepost's.

It answers pickled requests on standard input until that closes. The layout of the records is that of the Mechanical
APDL Programmer's Reference, "Description of the Results File". Pointers count words of four bytes.

The library's own `element_stress` is not used: it shifts its rows after an element that has no results, and overruns
its buffer on layered ones.
"""

import os
import pickle
import sys
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

# Places in an element's index of records. There, 0 means not written, and -n means n values that are all zero.
_PLACES = {"ENS": 2, "EEL": 5, "EUL": 9}
# Values a corner: the tensor, and perhaps principal and equivalent values after it.
_WIDTHS = {"ENS": (6, 11), "EEL": (7, 6)}
# The faces that a shell of one layer stores: a membrane's one; its two; or those and then the middle.
_SHELL_FACES = (1, 2, 3)
_MOST_LAYER_ANGLES = 2  # one layer's angle is given for each face
_SHELL_SECTION = 2
_BIT_MASK, _WINDOWS, _ZLIB = 8, 16, 32
_NUMBER_TYPES = ("<f8", "<f4", "<i4", "<i2")
_RECORDS_A_BLOCK = 50_000


class ResultFile:
    def __init__(self, path: str) -> None:
        from ansys.mapdl.reader.rst import Result

        self.words = np.asarray(np.memmap(path, "<i4", "r", shape=Path(path).stat().st_size // 4))
        self.result = Result(path, parse_vtk=False)
        self.header = self.result._resultheader

    def model(self) -> dict[str, Any]:
        """The headers, the nodes and the elements, as the file has them."""
        mesh, table = self.result.mesh, self.result._element_table
        return {
            "header": self.header,
            "sets": [self.result._solution_header(index) for index in range(self.result.nsets)],
            "points": np.array(mesh.nodes),
            "point_ids": np.array(mesh.nnum),
            "elements": np.array(mesh._elem),
            "starts": np.array(mesh._elem_off),
            "components": {name: np.array(ids) for name, ids in mesh.element_components.items()},
            "node_components": {name: np.array(ids) for name, ids in mesh.node_components.items()},
            "types": {
                int(key): (int(number), table["keyopts"][key].tolist(), int(table["nodstr"][key]))
                for key, number in table["ekey"]
            },
        }

    def shell_properties(self) -> tuple[dict[int, tuple[float, int]], dict[int, float]]:
        """The thickness and count of layers of each shell section; and the thickness by each set of real constants."""
        geometry = self.result._geometry_header
        sections = self.result.section_data if geometry["ptrSEC"] else {}
        shells = {key: (each[3], int(each[4])) for key, each in sections.items() if each[0] == _SHELL_SECTION}
        constants = {}
        if table := int(geometry["ptrREL"]):
            offsets, size = self.result.read_record(table, True)
            numbers = np.arange(len(offsets)) + 1
            if self.result._map_flag:  # since 2021, the sets' numbers come first
                numbers, offsets = offsets, self.result.read_record(table + size)
            for number, offset in zip(numbers.tolist(), offsets.tolist(), strict=False):
                pointer = np.array([table + offset])
                if offset > 0 and (count := min(4, int(self._lengths(pointer)[0]))):
                    corners = self._gather(pointer, count)[0]
                    constants[number] = float(np.where(corners == 0, corners[0], corners).mean())
        return shells, constants

    def survey(self, rows: np.ndarray, corners: np.ndarray, are_shells: np.ndarray) -> dict[str, Any]:
        """Which of these elements, and which sets, have each tensor; and which elements cannot be read."""
        found: dict[str, Any] = {name: (np.zeros(len(rows), dtype=bool), []) for name in _WIDTHS}
        layered, without_angles = np.zeros((2, len(rows)), dtype=bool)
        for index in range(self.result.nsets):
            records = self._records(index, rows)
            angles = records["EUL"][1]
            for name, (has, sets) in found.items():
                lengths = records[name][1]
                if lengths.any():
                    has |= lengths > 0
                    sets.append(index)
                    fits = [
                        (lengths == faces * corners * width) & (are_shells | (faces == 1))
                        for faces in _SHELL_FACES
                        for width in _WIDTHS[name]
                    ]
                    layered |= (lengths > 0) & ~np.any(fits, axis=0)
                    without_angles |= (lengths > 0) & (angles == 0)
            of_layers = angles - 3 * corners
            is_plain = (angles == 3) | ((of_layers >= 0) & (of_layers <= _MOST_LAYER_ANGLES * are_shells))
            layered |= (records["EUL"][0] > 0) & ~is_plain
        return {"tensors": found, "layered": layered, "without_angles": without_angles}

    def tensors(self, index: int, name: str, rows: np.ndarray, corners: int, is_shell: bool) -> tuple[np.ndarray, ...]:
        """The tensors (elements, sites, 6), NaN where none was written; the turned elements; and their angles.

        A shell's sites are the corners of its bottom face, then those of its top. The angles (turned, sites, 4) are
        Euler's three, and then that of a shell's layer about its normal.
        """
        records = self._records(index, rows)
        pointers, lengths = records[name]
        values = np.full((len(rows), 2 if is_shell else 1, corners, 6), np.nan)
        values[(pointers == 0) & (lengths > 0)] = 0
        for faces, width in product(_SHELL_FACES if is_shell else (1,), _WIDTHS[name]):
            chosen = (pointers > 0) & (lengths == faces * corners * width)
            stored = self._gather(pointers[chosen], faces * corners * width).reshape(-1, faces, corners, width)
            values[chosen] = stored[:, :2, :, :6]
        pointers, lengths = records["EUL"]
        top_first = lengths <= 3 * corners  # a shell without a section, and so without the angle of a layer
        values[top_first] = values[top_first, ::-1]
        framed = np.flatnonzero(pointers)
        angles = np.zeros((len(framed), values.shape[1], corners, 4))
        for length in np.unique(lengths[framed]).tolist():
            chosen, count = lengths[framed] == length, 3 if length == 3 else 3 * corners
            stored = self._gather(pointers[framed[chosen]], length)
            angles[chosen, :, :, :3] = stored[:, :count].reshape(len(stored), 1, -1, 3)
            if length > count:
                angles[chosen, :, :, 3] = stored[:, count, None, None]
        turned, sites = angles.any(axis=(1, 2, 3)), values.shape[1] * corners
        return values.reshape(-1, sites, 6), framed[turned], angles[turned].reshape(-1, sites, 4)

    def _records(self, index: int, rows: np.ndarray) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each kind of record, every element's pointer (0 if nothing is stored) and number of values."""
        starts = np.zeros(len(rows), dtype=np.int64)
        offsets = np.zeros((len(rows), max(_PLACES.values()) + 1), dtype=np.int64)
        if table := self.result._solution_header(index)["ptrESL"]:
            table = int(self.header["rpointers"][index]) + int(table)
            self._lengths(np.array([table]))
            starts = self.result.read_record(table).view(np.int64)[rows]
            written = starts != 0
            starts += table
            offsets[written] = self._gather(starts[written], offsets.shape[1])
        records = {}
        for name, place in _PLACES.items():
            stored = offsets[:, place] > 0
            pointers, lengths = np.where(stored, starts + offsets[:, place], 0), -offsets[:, place]
            lengths[stored] = self._lengths(pointers[stored])
            records[name] = pointers, lengths
        return records

    def _flags(self, pointers: np.ndarray) -> np.ndarray:
        return (self.words[pointers + 1] >> 24) & 255

    def _lengths(self, pointers: np.ndarray) -> np.ndarray:
        """How many values each record holds. A record stands between two copies of its size in words."""
        sizes, flags = self.words[pointers].astype(np.int64), self._flags(pointers)
        if (pointers < 0).any() or (sizes < 0).any() or (self.words[pointers + 2 + sizes] != sizes).any():
            raise ValueError("a pointer leads to no record")
        if (flags & _ZLIB).any():
            raise NotImplementedError("its records are compressed with zlib")
        plain = sizes * 4 // np.array([np.dtype(each).itemsize for each in _NUMBER_TYPES])[flags >> 6]
        return np.where(flags & (_BIT_MASK | _WINDOWS), self.words[pointers + 2], plain)

    def _gather(self, pointers: np.ndarray, count: int) -> np.ndarray:
        """The first values (records, count) of many records."""
        if (self._lengths(pointers) < count).any():
            raise ValueError("a record is too short")
        values, flags = np.empty((len(pointers), count)), self._flags(pointers)
        for flag in np.unique(flags):
            alike = np.flatnonzero(flags == flag)
            for block in np.split(alike, range(_RECORDS_A_BLOCK, len(alike), _RECORDS_A_BLOCK)):
                values[block] = self._unpack(pointers[block], count, int(flag))
        return values

    def _unpack(self, pointers: np.ndarray, count: int, flag: int) -> np.ndarray:
        if flag & _WINDOWS:
            return np.array([self.result.read_record(pointer)[:count] for pointer in pointers.tolist()])
        number_type = np.dtype(_NUMBER_TYPES[flag >> 6])
        first = pointers[:, None] + (4 if flag & _BIT_MASK else 2)
        stored = self.words.take(first + np.arange(-(-count * number_type.itemsize // 4)), mode="clip")
        values = stored.view(number_type)[:, :count]
        if not flag & _BIT_MASK:
            return values
        is_stored = (self.words[pointers + 3, None] >> np.arange(count)) & 1  # the others are zero
        return np.where(is_stored, np.take_along_axis(values, is_stored.cumsum(axis=1) - 1, axis=1), 0)


def _limit_resources(paths: list[str]) -> None:
    """A damaged length must neither fill the memory nor leave a core dump."""
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            most = 2**31 + 20 * sum(Path(path).stat().st_size for path in paths)
            resource.setrlimit(resource.RLIMIT_DATA, (most, resource.getrlimit(resource.RLIMIT_DATA)[1]))


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the library prints is no answer
    files: dict[str, ResultFile] = {}
    answer: tuple[str | None, Any]
    while sys.stdin.buffer.peek(1):  # type: ignore[attr-defined,union-attr]
        path, method, arguments = pickle.load(sys.stdin.buffer)
        try:
            if path not in files:
                _limit_resources([*files, path])
                files[path] = ResultFile(path)
            answer = None, getattr(files[path], method)(*arguments)
        except Exception as error:
            answer = "ImportError" if isinstance(error, ImportError) else type(error).__name__, str(error)
        pickle.dump(answer, answers, protocol=5)
        answers.flush()


if __name__ == "__main__":
    serve()

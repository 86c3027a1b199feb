"""One solution, from one file or from the pieces of a distributed run: file0.rst, file1.rst and so on."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.errors import InputError
from fepost.readers.ansys.child import Child
from fepost.readers.ansys.elements import ELEMENT_ID

_COMBINE = "or give the combined file, which the command COMBINE,RST writes"

Model = dict[str, Any]


class Solution:
    """Answers as `worker.ResultFile` does. Its rows run through the pieces, one after the other."""

    def __init__(self, path: Path, child: Child) -> None:
        self._child = child
        pieces = _pieces_of(path, child)
        self.paths = list(pieces)
        self._first_rows = np.cumsum([0, *(len(each["header"]["eeqv"]) for each in pieces.values())])
        self.model = _joined(list(pieces.values())) if len(pieces) > 1 else pieces[path]

    def _by_piece(self, rows: Integers) -> Iterator[tuple[Path, Mask, Integers]]:
        for path, start, stop in zip(self.paths, self._first_rows, self._first_rows[1:], strict=False):
            own = (rows >= start) & (rows < stop)
            if own.any():
                yield path, own, rows[own] - start

    def survey(self, rows: Integers, corners: Integers, are_shells: Mask) -> dict[str, Any]:
        layered, without_angles = np.zeros((2, len(rows)), dtype=bool)
        tensors: dict[str, tuple[Mask, set[int]]] = {}
        for path, own, local in self._by_piece(rows):
            found = self._child.ask("survey", local, corners[own], are_shells[own], piece=path)
            layered[own], without_angles[own] = found["layered"], found["without_angles"]
            for name, (has, sets) in found["tensors"].items():
                all_have, all_sets = tensors.setdefault(name, (np.zeros(len(rows), dtype=bool), set()))
                all_have[own] = has
                all_sets.update(sets)
        return {"tensors": tensors, "layered": layered, "without_angles": without_angles}

    def tensors(
        self, index: int, name: str, rows: Integers, corners: int, is_shell: bool
    ) -> Iterator[tuple[Mask, Floats, Integers, Floats]]:
        """For each piece: which of the rows it has, and its answer for them."""
        for path, own, local in self._by_piece(rows):
            values, turned, angles = self._child.ask("tensors", index, name, local, corners, is_shell, piece=path)
            yield own, values, turned, angles

    def shell_properties(self) -> tuple[dict[int, tuple[float, int]], dict[int, float]]:
        sections: dict[int, tuple[float, int]] = {}
        constants: dict[int, float] = {}
        for path in self.paths:
            own_sections, own_constants = self._child.ask("shell_properties", piece=path)
            sections |= own_sections
            constants |= own_constants
        return sections, constants


def _pieces_of(path: Path, child: Child) -> dict[Path, Model]:
    """Pieces are opened until they have every node, so those left over from a run on more cores do no harm."""
    given = child.ask("model")
    whole, nodes = int(given["header"]["Glbnnod"]), np.empty(0, dtype=np.int64)
    numbered = re.fullmatch(r"(.*?)\d+", path.stem)
    if whole <= given["header"]["nnod"] or not numbered:
        return {path: given}
    pieces: dict[Path, Model] = {}
    while len(nodes) < whole:
        piece = path.with_stem(f"{numbered[1]}{len(pieces)}")
        if not piece.is_file():
            raise InputError(
                f"{path} is a piece of a distributed solution of {whole:,} nodes, and {piece.name} is missing. "
                f"Put all the pieces in one folder, {_COMBINE}."
            )
        model = pieces[piece] = given if piece == path else child.ask("model", piece=piece)
        if not _are_of_one_run(model["header"], given["header"]):
            raise _of_other_runs(piece, path)
        nodes = np.union1d(nodes, model["header"]["neqv"])
    if path not in pieces or len(nodes) > whole:
        raise _of_other_runs(next(iter(pieces)), path)
    return pieces


def _are_of_one_run(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return all(np.array_equal(one[key], other[key]) for key in ("Glbnnod", "kan", "time_values"))


def _of_other_runs(piece: Path, path: Path) -> InputError:
    return InputError(f"{piece} and {path.name} are not pieces of one solution. Take all from one run, {_COMBINE}.")


def _joined(models: Sequence[Model]) -> Model:
    """Nodes by their numbers and elements piece by piece, as Ansys joins them. Shared ones are kept once."""

    def together(key: str) -> np.ndarray:
        return np.concatenate([each[key] for each in models])

    def united(key: str) -> dict[str, Integers]:
        names = dict.fromkeys(name for each in models for name in each[key])
        return {name: np.concatenate([each[key][name] for each in models if name in each[key]]) for name in names}

    point_ids, kept_points = np.unique(together("point_ids"), return_index=True)
    records = np.concatenate([each["elements"][: each["starts"][-1]] for each in models])
    sizes = np.concatenate([np.diff(each["starts"]) for each in models]).astype(np.int64)
    old_starts = np.cumsum(sizes) - sizes
    kept = np.sort(np.unique(records[old_starts + ELEMENT_ID], return_index=True)[1])
    starts = np.append(0, np.cumsum(sizes[kept]))
    stored_elements = np.concatenate([each["header"]["eeqv"] for each in models])
    first = models[0]
    return first | {
        "header": first["header"] | {"nnod": first["header"]["Glbnnod"], "eeqv": stored_elements},
        "points": together("points")[kept_points],
        "point_ids": point_ids,
        "elements": records[np.repeat(old_starts[kept] - starts[:-1], sizes[kept]) + np.arange(starts[-1])],
        "starts": starts,
        "components": united("components"),
        "node_components": united("node_components"),
        "types": {key: value for each in models for key, value in each["types"].items()},
    }

"""The files of one d3plot database, read through lasso-python.

That library logs its failures and carries on, and drops a state that is cut off. So what it makes of the files is
checked here against their lengths.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.errors import InputError, missing_extra
from fepost.readers.files import Stamp, damaged, opened

_END_MARK = -999999.0
_TAIL = 1 << 16  # bytes; the zeros after the end mark fill up a block of 512 words
_BATCH = 64_000_000  # bytes of states that are read at once
_STATE_ARRAYS = [
    "node_displacement",
    "element_shell_thickness",
    *(f"element_{kind}_{what}" for kind in ("solid", "tshell", "shell") for what in ("stress", "is_alive")),
]

Arrays = dict[str, np.ndarray]


class Family:
    """`d3plot` and `d3plot01`, `d3plot02`, ... `arrays` holds the mesh and the times, under the library's names."""

    def __init__(self, path: Path) -> None:
        self.path, self.paths = path, _members(path)
        self._stamps = [Stamp.of(each) for each in self.paths]
        with _library(path) as dyna:
            _require_readable(path, dyna.D3plotHeader().load_file(str(path)))
            whole = dyna.D3plot(str(path), state_array_filter=["timesteps"], buffered_reading=True)
            self._state_size = int(whole._compute_n_bytes_per_state())
        self.header, self.arrays = whole.header, whole.arrays
        self.times: list[float] = self.arrays.get("timesteps", np.empty(0)).tolist()
        self._require_whole(int(whole.geometry_section_size))
        self._batch: tuple[range, Arrays] = range(0), {}

    def state(self, step: int) -> Arrays:
        """The arrays of a step, which counts from 1. They are not the caller's to change."""
        for stamp in self._stamps[:1] + self._stamps[-1:]:
            stamp.require_unchanged()
        steps, arrays = self._batch
        if step not in steps:
            each = max(1, _BATCH // self._state_size)
            first = step - (step - 1) % each
            steps = range(first, min(first + each, len(self.times) + 1))
            # Counted from the end, since the library takes the filter {0} for no filter.
            wanted = {number - 1 - len(self.times) for number in steps}
            with _library(self.path) as dyna:
                arrays = dyna.D3plot(str(self._stamps[0].path), None, None, _STATE_ARRAYS, wanted).arrays
            self._batch = steps, arrays
        return {name: arrays[name][step - steps.start] for name in _STATE_ARRAYS if name in arrays}

    def _require_whole(self, mesh_size: int) -> None:
        count = 0
        for stamp, start in zip(self._stamps, [mesh_size] + [0] * len(self._stamps), strict=False):
            states, rest = divmod(max(_end_mark(stamp, np.dtype(self.header.ftype)) - start, 0), self._state_size)
            if rest and (states or not start):  # titles may follow the mesh
                raise damaged(stamp.path, "its length is not that of whole states, as lasso-python lays them out")
            count += states
        if count != len(self.times) or not np.isfinite(self.times).all():
            raise damaged(self.path, f"its files hold {count} states, and lasso-python finds {len(self.times)} times")


def _members(path: Path) -> list[Path]:
    pattern = re.compile(re.escape(path.name) + r"([0-9]+)")
    numbered = {int(found[1]): each for each in path.parent.iterdir() if (found := pattern.fullmatch(each.name))}
    for number in range(1, len(numbered) + 1):
        if number not in numbered:
            raise InputError(f"{path}{number:02} is missing, and later states are there. Copy every file of the run.")
    return [path, *(numbered[number] for number in sorted(numbered))]


def _end_mark(stamp: Stamp, word: np.dtype) -> int:
    """Where it stands, in bytes."""
    start = max(stamp.size - _TAIL, 0) // word.itemsize * word.itemsize
    with opened(stamp.path) as stream:
        stream.seek(start)
        tail = stream.read()
    words = np.trim_zeros(np.frombuffer(tail, word, len(tail) // word.itemsize), "b")
    if not words.size or words[-1] != _END_MARK:
        raise damaged(stamp.path, "it lacks its end mark")
    return start + (len(words) - 1) * word.itemsize


def _require_readable(path: Path, header: Any) -> None:
    if header.has_femzip_indicator:
        raise InputError(f"{path} is compressed with FEMZIP. Unpack it with femunzip.")
    if header.filetype.name != "D3PLOT":
        raise InputError(f"{path} is a {header.filetype.name.lower()} database. Give the d3plot of a load history.")
    if header.has_solid_2_extra_nodes:
        raise InputError(
            f"{path} lists ten nodes for its solids, which fepost does not read. "
            "Solve again with TET10S8=0 on *CONTROL_OUTPUT, which writes their corners."
        )
    counts = (header.n_nodes, header.n_solids, header.n_thick_shells, header.n_shells, header.n_beams, header.n_parts)
    if min(counts) < 0 or sum(map(int, counts)) * header.wordsize > path.stat().st_size:
        raise damaged(path, "its header counts more than the file holds")


@contextmanager
def _library(path: Path) -> Iterator[Any]:
    try:
        from lasso import dyna
    except ImportError:
        raise missing_extra(f"The LS-DYNA result {path}", "lasso-python", "dyna") from None
    logger = logging.getLogger("lasso.dyna.d3plot")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with np.errstate(all="ignore"):
            yield dyna
    except InputError:
        raise
    except Exception as error:  # the library has no error class of its own
        raise damaged(path, f"lasso-python cannot read it ({type(error).__name__}: {error})") from None
    finally:
        logger.disabled = was_disabled

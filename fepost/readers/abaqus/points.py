"""Tensors listed by element and point, as in a .fil or a CalculiX .dat: their text, their axes and their grouping."""

import re
from collections.abc import Iterator

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES
from fepost.readers.local_axes import to_global

COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
# From that order to fepost's, and back.
_SWAP_SHEARS = [0, 1, 2, 3, 5, 4]
# A row's key is its cell's position times this, plus a number for its place in the cell.
PLACES_A_CELL = 1 << 20


def text_at(characters: np.ndarray, starts: Integers, width: int) -> np.ndarray:
    """A copy of the `width` bytes from each start, as a last axis."""
    if not starts.size:
        return np.empty((*starts.shape, width), np.uint8)
    if starts.max() + width > len(characters):
        raise ValueError("it stops in the middle of a record")
    return np.lib.stride_tricks.sliding_window_view(characters, width)[starts]


def fortran_floats(text: np.ndarray) -> Floats:
    """The numbers that fill the last axis of an array of bytes. Raises ValueError for anything else."""
    text = np.where(text == ord("D"), np.uint8(ord("E")), text)
    words = np.ascontiguousarray(text).view(f"S{text.shape[-1]}")[..., 0]
    is_wide = np.isin(text[..., -4], list(b"+-")) & (text[..., -5] != ord("E"))  # Fortran writes 1E-100 as 1-100
    values = np.empty(words.shape)
    try:
        with np.errstate(over="ignore"):
            values[~is_wide] = words[~is_wide].astype(float)
        values[is_wide] = [float(re.sub(rb"(?<=\d)([-+])", rb"E\1", word)) for word in words[is_wide].tolist()]
    except ValueError:
        raise ValueError("a value is not a number") from None
    return values


def rows_to_global(rows: Floats, axes: Floats, engineering_shear: bool = False) -> Floats:
    """As `to_global`, for rows (n, 6) that are in the order of `COMPONENTS` and stay in it."""
    return to_global(rows[:, _SWAP_SHEARS], axes, engineering_shear)[:, _SWAP_SHEARS]


def alike_cells(keys: Integers, kinds: Integers, cell_types: Integers) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Groups sorted, distinct keys into cells of one kind that have the same places.

    Yields the cells, the positions (cells, n) of their keys, and the n places. Beams and the like are left out.
    """
    owners, places = np.divmod(keys, PLACES_A_CELL)
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    cells, counts = owners[starts], np.diff(starts, append=len(keys))
    labels = np.where(
        np.isin(cell_types[cells], list(SHAPES)), kinds[cells].astype(np.int64) * PLACES_A_CELL + counts, 0
    )
    for label in np.unique(labels[labels > 0]):
        members = np.flatnonzero(labels == label)
        while members.size:
            rows = starts[members, None] + np.arange(counts[members[0]])
            same = (places[rows] == places[rows[0]]).all(axis=1)
            yield cells[members[same]], rows[same], places[rows[0]]
            members = members[~same]

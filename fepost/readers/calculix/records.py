"""Decodes the rows of one .frd block, from text or binary. Damage raises ValueError with the cause."""

import re
from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.threads import map_slices
from fepost.mesh.cells import CellType
from fepost.readers.calculix.columns import FLOAT_WIDTH, floats_in, integers_at, words_of

# The format number that ends a block's header.
SHORT_TEXT, LONG_TEXT, SINGLE, DOUBLE = range(4)
ID_WIDTH = {SHORT_TEXT: 5, LONG_TEXT: 10}
VALUES_A_LINE = 6
_KEY_WIDTH = 3
_ROWS_AT_ONCE = 8192  # keeps the temporary arrays in the processor's cache

# Each .frd element type: the VTK type, and which of the file's nodes each VTK node is.
ELEMENT_TYPES: dict[int, tuple[CellType, list[int]]] = {
    1: (CellType.HEXAHEDRON, [*range(8)]),
    2: (CellType.WEDGE, [*range(6)]),
    3: (CellType.TETRA, [*range(4)]),
    4: (CellType.HEXAHEDRON20, [*range(12), *range(16, 20), *range(12, 16)]),
    5: (CellType.WEDGE15, [*range(9), *range(12, 15), *range(9, 12)]),
    6: (CellType.TETRA10, [*range(10)]),
    7: (CellType.TRIANGLE, [*range(3)]),
    8: (CellType.TRIANGLE6, [*range(6)]),
    9: (CellType.QUAD, [*range(4)]),
    10: (CellType.QUAD8, [*range(8)]),
    11: (CellType.LINE, [*range(2)]),
    12: (CellType.LINE3, [*range(3)]),
    15: (CellType.PYRAMID, [*range(5)]),
    16: (CellType.PYRAMID13, [*range(13)]),
}

# Windows builds write three digits of exponent, so a value may touch the next: 1.00000E+0022.00000E+002.
_NUMBER = rb" *([-+]?(?:\d*\.\d+(?:E[-+]\d\d(?:\d(?!\.))?|[-+]\d{3})?|1\.#\w+(?:\+000)?|NAN(?:\(\w+\))?|INF(?:INITY)?))"


@dataclass(frozen=True, eq=False)
class Elements:
    """The element block. `node_ids` runs through every element, in VTK's node order."""

    ids: Integers
    cell_types: Integers
    materials: Integers
    offsets: Integers
    node_ids: Integers


def binary_row(form: int, width: int) -> np.dtype:
    return np.dtype([("id", "<i4"), ("values", "<f4" if form == SINGLE else "<f8", (width,))])


def node_rows(data: bytes, form: int, width: int) -> tuple[Integers, Floats]:
    """The node ids and values (nodes, width) of a block of coordinates or results."""
    if form not in ID_WIDTH:
        rows = np.frombuffer(data, binary_row(form, width))
        return rows["id"].astype(np.int64), rows["values"].copy()
    try:
        return _regular_rows(data, ID_WIDTH[form], width)
    except ValueError:
        return _irregular_rows(data, ID_WIDTH[form], width)


def _regular_rows(text: bytes, id_width: int, width: int) -> tuple[Integers, Floats]:
    first_value = _KEY_WIDTH + id_width
    length = text.find(b"\n") + 1
    line_end = text[first_value + FLOAT_WIDTH * width : length]
    if width > VALUES_A_LINE or not line_end.isspace() or len(text) % length:
        raise ValueError("the lines differ in length")
    lines = np.frombuffer(text, np.uint8).reshape(-1, length)
    ids, values = np.empty(len(lines), np.int64), np.empty((len(lines), width))

    def convert(rows: slice) -> None:
        starts = np.arange(rows.start, rows.stop) * length
        is_row = (words_of(text, 4)[starts] & 0xFFFFFF) == int.from_bytes(b" -1", "little")
        if not is_row.all() or (lines[rows, -len(line_end) :] != list(line_end)).any():
            raise ValueError("the lines differ in length")
        ids[rows] = integers_at(text, starts + _KEY_WIDTH, id_width)
        values[rows] = floats_in(text, rows.start * length + first_value, (len(starts), width), length)

    map_slices(convert, len(lines), _ROWS_AT_ONCE)
    return ids, values


def _irregular_rows(text: bytes, id_width: int, width: int) -> tuple[Integers, Floats]:
    """The slow way, for wide exponents, rows of several lines, and finding what is wrong."""
    number = re.compile(_NUMBER, re.IGNORECASE)
    ids: list[int] = []
    values: list[float] = []
    for line in text.splitlines():
        numbers = line[_KEY_WIDTH + id_width :].rstrip()
        parts = number.split(numbers)
        is_first = line.startswith(b" -1") and len(values) == width * len(ids)
        node = line[_KEY_WIDTH : _KEY_WIDTH + id_width].strip()
        if is_first and node.isdigit():
            ids.append(int(node))
        expected = min(width * len(ids) - len(values), VALUES_A_LINE)
        if not (is_first or line.startswith(b" -2")) or any(parts[::2]) or not 0 < expected == len(parts) // 2:
            raise ValueError(f"the line {line[:100].decode('latin-1')!a} is not a node with its values")
        values += map(_to_float, parts[1::2])
    if len(values) != width * len(ids):
        raise ValueError(f"node {ids[-1]} lacks values")
    return np.array(ids, np.int64), np.array(values).reshape(len(ids), width)


def _to_float(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        # Fortran drops the E from a wide exponent. What is left are Windows' spellings of NaN and infinity.
        wide = re.fullmatch(rb"([-+\d.]+)([-+]\d{3})", word)
        return float(b"E".join(wide.groups())) if wide else np.nan


def _layout(kinds: Integers) -> tuple[Integers, Integers, list[tuple[Integers, Integers]]]:
    """VTK types, offsets, and for each type its elements and node order."""
    cell_types, sizes = np.empty(len(kinds), np.uint8), np.zeros(len(kinds) + 1, np.int64)
    groups: list[tuple[Integers, Integers]] = []
    for kind in np.unique(kinds).tolist():
        if kind not in ELEMENT_TYPES:
            raise ValueError(f"it has elements of the unknown type {kind}")
        members = np.flatnonzero(kinds == kind)
        cell_types[members], order = ELEMENT_TYPES[kind]
        sizes[members + 1] = len(order)
        groups.append((members, np.array(order)))
    return cell_types, np.cumsum(sizes), groups


def binary_elements(data: memoryview, count: int) -> tuple[Elements, int]:
    """The elements at the start of `data`, and their size in bytes. Each is id, type, group, material and nodes."""
    lengths = {kind: 4 + len(order) for kind, (_, order) in ELEMENT_TYPES.items()}
    words = data[: len(data) // 4 * 4].cast("i")
    heads, end = [], 0
    try:
        for _ in range(count):
            heads.append(end)
            end += lengths[words[end + 1]]
        words[end - 1]
    except (IndexError, KeyError):
        raise ValueError(f"element {len(heads)} of {count} is incomplete or of an unknown type") from None
    numbers, starts = np.asarray(words), np.array(heads, np.int64)
    cell_types, offsets, groups = _layout(numbers[starts + 1])
    node_ids = np.empty(offsets[-1], np.int64)
    for members, order in groups:
        node_ids[offsets[members, None] + np.arange(len(order))] = numbers[starts[members, None] + 4 + order]
    ids, materials = numbers[starts].astype(np.int64), numbers[starts + 3].astype(np.int64)
    return Elements(ids, cell_types, materials, offsets, node_ids), 4 * end


def text_elements(text: bytes, form: int) -> Elements:
    """Each element is a -1 line (id, type, group, material) and -2 lines of nodes."""
    id_width, nodes_a_line = ID_WIDTH[form], 15 if form == SHORT_TEXT else 10
    characters = np.frombuffer(text, np.uint8)
    lines = np.concatenate([[0], np.flatnonzero(characters == ord("\n")) + 1])
    heads = np.flatnonzero(characters.take(lines[:-1] + 2, mode="clip") == ord("1"))
    after_id = lines[heads] + _KEY_WIDTH + id_width
    cell_types, offsets, groups = _layout(integers_at(text, after_id, 5))
    ids = integers_at(text, after_id - id_width, id_width)
    wrong = np.diff(heads, append=len(lines) - 1) - 1 != -(-np.diff(offsets) // nodes_a_line)
    if wrong.any():
        raise ValueError(f"element {ids[wrong][0]} has the wrong number of nodes")
    node_ids = np.empty(offsets[-1], np.int64)

    def convert(members: Integers, order: Integers) -> None:
        def some(rows: slice) -> None:
            line = heads[members[rows], None] + 1 + order // nodes_a_line
            starts = lines[line] + (_KEY_WIDTH + order % nodes_a_line * id_width)
            node_ids[offsets[members[rows], None] + np.arange(len(order))] = integers_at(text, starts, id_width)

        map_slices(some, len(members), _ROWS_AT_ONCE // 2)

    for group in groups:
        convert(*group)
    try:
        materials = integers_at(text, after_id + 10, 5)
    except ValueError:  # a flow analysis writes the material's name
        materials = np.unique(words_of(text)[after_id + 7], return_inverse=True)[1] + 1
    return Elements(ids, cell_types, materials, offsets, node_ids)

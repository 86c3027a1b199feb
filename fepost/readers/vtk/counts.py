"""Checks the counts in a VTK file against what it holds. VTK takes the memory first, and aborts if it gets none."""

import base64
import math
import mmap
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fepost.readers.files import damaged, opened

_TAG = re.compile(rb"<(\w+)([^<>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)["']""")
_NOT_BLANK = re.compile(rb"\S")
_CELL_COUNTS = [f"NumberOf{kind}" for kind in ("Cells", "Verts", "Lines", "Strips", "Polys")]
_MOST_COMPRESSION = 10_000  # LZMA at its best packs about 7,000 bytes into one

_LEGACY_LINE = re.compile(rb"\n *([A-Za-z_][!-~]*(?:[ \t]+[!-~]+){1,5})(?=[ \t\r]*\n)")
_LEGACY_SIZES = {"float": 4, "double": 8, "int": 4, "unsigned_int": 4, "short": 2, "vtktypeint64": 8, "vtktypeint32": 4}
_LEGACY_SIZES |= {"long": 4, "vtkidtype": 4, "char": 1, "unsigned_char": 1, "string": 1}
_LEGACY_WIDTHS = {"scalars": 1, "vectors": 3, "normals": 3, "tensors": 9, "tensors6": 6}


def require_true_counts(path: Path) -> None:
    """For a serial XML file or a legacy one."""
    with opened(path) as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        try:
            (_check_legacy if path.suffix.lower() == ".vtk" else _check_xml)(data)
        except ValueError as error:
            raise damaged(path, str(error)) from None


def _count(text: str) -> int:
    if not re.fullmatch(r"\s*\+?[0-9]{1,30}\s*", text):
        raise ValueError(f"'{text[:40]}' is not a count")
    return int(text)


def _too_many(name: str, count: int) -> ValueError:
    return ValueError(f"it announces {count:,} values of {name}, and holds fewer")


def _tags(data: mmap.mmap) -> Iterator[tuple[str, dict[str, str], int]]:
    """The name, attributes and end of each opening tag, up to the appended data."""
    position = data.find(b"<")
    while position >= 0:
        if tag := _TAG.match(data, position):
            pairs = _ATTRIBUTE.findall(tag[2])
            yield tag[1].decode(), {key.decode(): value.decode("latin-1") for key, value in pairs}, tag.end()
            if tag[1] == b"AppendedData":
                return
        elif data[position : position + 4] == b"<!--":
            position = max(data.find(b"-->", position), position)
        position = data.find(b"<", position + 1)


def _points_and_cells(piece: dict[str, str], extent: str) -> tuple[int, int]:
    if extent in piece:
        bounds = [int(each) for each in piece[extent].split()]
        spans = [high - low for low, high in zip(bounds[::2], bounds[1::2], strict=False)]
        if min(spans, default=-1) < 0:
            return 0, 0
        return math.prod(span + 1 for span in spans), math.prod(max(span, 1) for span in spans)
    return _count(piece.get("NumberOfPoints", "0")), sum(_count(piece.get(key, "0")) for key in _CELL_COUNTS)


def _check_xml(data: mmap.mmap) -> None:
    tags = list(_tags(data))
    file = next((attributes for name, attributes, _ in tags if name == "VTKFile"), {})
    appended = next(((each, data.find(b"_", end) + 1) for name, each, end in tags if name == "AppendedData"), ({}, 0))
    rows: dict[str, int] = {}
    section, unfilled = "", 0
    for name, attributes, end in tags:
        if "WholeExtent" in attributes:
            unfilled = _points_and_cells(attributes, "WholeExtent")[0]
        elif name == "Piece":
            points, cells = _points_and_cells(attributes, "Extent")
            if max(points, cells) > _MOST_COMPRESSION * len(data):
                raise ValueError(f"it announces {points:,} points and {cells:,} cells, which it cannot hold")
            rows = {"PointData": points, "Points": points, "CellData": cells, "Cells": cells}
            unfilled -= points
        elif name in ("DataArray", "Array"):
            title = attributes.get("Name", section)
            is_counted = section != "Cells" or title in ("offsets", "types")
            count = _count(attributes.get("NumberOfTuples", str(rows.get(section, 0)))) if is_counted else 0
            count *= _count(attributes.get("NumberOfComponents") or "1")
            if count and count > _values_held(data, file, appended, attributes, end):
                raise _too_many(title, count)
        elif name not in ("InformationKey", "Value"):
            section = name
    if unfilled > 0:
        raise ValueError("its pieces do not fill its extent")


def _values_held(
    data: mmap.mmap, file: dict[str, str], appended: tuple[dict[str, str], int], array: dict[str, str], start: int
) -> float:
    """The most that an array can hold, by its length or by its own header."""
    bits = re.search(r"(8|16|32|64)$", array.get("type", ""))
    if array.get("format") not in ("binary", "appended") or not bits:
        return len(data) * (_MOST_COMPRESSION if array.get("format") in ("binary", "appended") else 1) - start
    if array["format"] == "appended":
        start, is_raw = appended[1] + _count(array.get("offset", "0")), appended[0].get("encoding") == "raw"
    else:
        while (first := _NOT_BLANK.search(data, start)) and data[first.start() : first.start() + 5] == b"<Info":
            start = max(data.find(b"</InformationKey>", first.start()), first.start()) + len("</InformationKey>")
        start, is_raw = first.start() if first else len(data), False
    order = ">" if file.get("byte_order") == "BigEndian" else "<"
    word = np.dtype(order + ("u8" if file.get("header_type") == "UInt64" else "u4"))
    is_packed = bool(file.get("compressor"))
    size = word.itemsize * (3 if is_packed else 1)
    head = data[start : start + 64]
    if not is_raw:
        head = base64.b64decode(b"".join(head.split())[: 4 * math.ceil(size / 3)] + b"==")
    if len(head) < size:
        return 0
    header, room = np.frombuffer(head[:size], word).tolist(), len(data) - start
    if is_packed:
        blocks, whole_block, last_block = header
        return (
            min((blocks - 1) * whole_block + (last_block or whole_block), room * _MOST_COMPRESSION) * 8 / int(bits[1])
        )
    return min(header[0], room) * 8 / int(bits[1])


def _check_legacy(data: mmap.mmap) -> None:
    head = data[:1024].split(b"\n")
    is_binary = b"".join(head[2:3]).strip().upper() == b"BINARY"
    rows = 0
    for line in _LEGACY_LINE.finditer(data, len(b"\n".join(head[:2]))):
        name, *words = line[1].decode().split()
        key, numbers = name.lower(), [int(word) for word in words if word.isdigit()]
        kind = next((word.lower() for word in reversed(words) if word.lower() in _LEGACY_SIZES), None)
        if key in ("point_data", "cell_data") and len(words) == len(numbers) == 1:
            rows = numbers[0]
            continue
        if kind and len(words) == 3 and words[0].isdigit() and words[1].isdigit():  # an array of a field
            count = numbers[0] * numbers[1]
        elif key in _LEGACY_WIDTHS and kind:
            name, count = words[0], rows * (int(words[2]) if words[2:] and words[2].isdigit() else _LEGACY_WIDTHS[key])
        elif key in ("cells", "polygons", "lines", "vertices", "triangle_strips", "cell_types") and numbers:
            count, kind = max(numbers), "int"
        elif key in ("points", "x_coordinates", "y_coordinates", "z_coordinates") and numbers:
            count = numbers[0] * (3 if key == "points" else 1)
        elif key == "dimensions" and math.prod(numbers) > 8 * len(data):
            raise _too_many(name, math.prod(numbers))
        else:
            continue
        if count * (_LEGACY_SIZES.get(kind or "", 1) if is_binary else 1) > len(data) - line.end():
            raise _too_many(name, count)

"""DataItem: an array that is inline, in an HDF5 file or in a raw file, or a slab of one."""

import math
import os
import re
from pathlib import Path, PureWindowsPath
from xml.etree.ElementTree import Element

import numpy as np

from fepost._core.errors import InputError
from fepost.readers.files import Stamp, damaged, opened
from fepost.readers.hdf5 import opened_hdf5, read_dataset
from fepost.readers.ragged import parse_numbers, whole_numbers
from fepost.readers.xdmf.document import Document, kind_of

_NUMBER_TYPES = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}
_SIZES = {"f": ("4", "8"), "i": ("1", "2", "4", "8"), "u": ("1", "2", "4", "8")}

Slab = tuple[slice, ...]


def counts_in(document: Document, text: str) -> tuple[int, ...]:
    if not all(re.fullmatch("[0-9]{1,18}", word) for word in text.split()):
        raise damaged(document.path, f"'{text:.80}' stands where counts belong")
    return tuple(map(int, text.split()))


def dimensions_of(document: Document, item: Element) -> tuple[int, ...]:
    """The item's shape as it is announced. Also notes the files that it needs."""
    for each in (item, *document.children(item, "DataItem")):
        if _format(each) in ("hdf", "binary") and not len(each):
            _heavy_file(document, each)
    return counts_in(document, item.get("Dimensions", "")) or read_item(document, item).shape


def read_item(document: Document, item: Element) -> np.ndarray:
    """A new array of the item's values, in its announced shape."""
    try:
        values = _slab(document, item) if kind_of(item) == "hyperslab" else _stored(document, item)
        shape = counts_in(document, item.get("Dimensions", "")) or values.shape
        if values.size != math.prod(shape):
            raise ValueError(f"it announces {math.prod(shape)} values, and has {values.size}")
        if values.dtype.kind not in "fiub":
            raise ValueError("it does not hold real numbers")
        return values.reshape(shape)
    except InputError:
        raise
    except ValueError as error:
        raise damaged(document.path, f"for the array '{(item.text or '').strip():.60}', {error}") from None


def _format(item: Element) -> str:
    return item.get("Format", "XML").strip().lower()


def _slab(document: Document, item: Element) -> np.ndarray:
    parts = document.children(item, "DataItem")
    if len(parts) != 2:
        raise ValueError("a hyperslab needs a selection and an array")
    return _stored(document, parts[1], _slices(whole_numbers(_stored(document, parts[0])).reshape(3, -1).tolist()))


def _slices(rows: list[list[int]]) -> Slab:
    """From the starts, the strides and the counts."""
    starts, strides, counts = rows
    if min(starts + counts) < 0 or min(strides) < 1:
        raise ValueError("its selection runs backwards")
    return tuple(slice(at, at + step * count, step) for at, step, count in zip(starts, strides, counts, strict=True))


def _stored(document: Document, item: Element, slab: Slab = ()) -> np.ndarray:
    if kind_of(item, "uniform") != "uniform" or _format(item) not in ("xml", "hdf", "binary"):
        raise InputError(
            f"{document.path} has an array of the kind {kind_of(item) or _format(item)}, which fepost does not read. "
            "Store its values plainly, or open the file in ParaView and save it as .pvd."
        )
    shape = counts_in(document, item.get("Dimensions", ""))
    if _format(item) == "hdf":
        return _from_hdf5(document, item, shape, slab)
    values = parse_numbers(item.text or "") if _format(item) == "xml" else _from_raw_file(document, item, shape)
    return _cut(values, shape, slab)


def _cut(values: np.ndarray, shape: tuple[int, ...], slab: Slab) -> np.ndarray:
    if slab and len(slab) != len(shape or values.shape):
        raise ValueError("its selection has other dimensions than its array")
    return values.reshape(shape or values.shape)[slab] if slab else values


def _from_hdf5(document: Document, item: Element, shape: tuple[int, ...], slab: Slab) -> np.ndarray:
    """The text is file:/dataset, to which version 3 may add |starts:strides:counts:whole shape."""
    address, _, selection = (item.text or "").strip().partition("|")
    own = _slices([list(counts_in(document, row)) for row in selection.split(":")[:3]]) if selection else ()
    with opened_hdf5(_heavy_file(document, item)) as file:
        dataset = file[address.rpartition(":")[2].strip()]
        if slab and not own and dataset.shape == (shape or dataset.shape):
            return read_dataset(dataset, slab)
        values = read_dataset(dataset, own)
    return _cut(values, shape, slab)


def _from_raw_file(document: Document, item: Element, shape: tuple[int, ...]) -> np.ndarray:
    name = (item.get("NumberType") or item.get("DataType") or "Float").lower()
    letter, size = _NUMBER_TYPES.get(name, ""), "1" if "char" in name else item.get("Precision", "4")
    if size not in _SIZES.get(letter, ()) or item.get("Compression", "Raw").lower() != "raw":
        raise ValueError("its number type or compression is unknown")
    dtype = np.dtype({"big": ">", "little": "<"}.get(item.get("Endian", "").lower(), "=") + letter + size)
    (offset,) = counts_in(document, item.get("Seek", "0"))
    path = _heavy_file(document, item)
    if offset + math.prod(shape) * dtype.itemsize > document.files[path].size:
        raise damaged(path, f"it is shorter than {document.path.name} says")
    with opened(path) as stream:
        return np.fromfile(stream, dtype, math.prod(shape), offset=offset).astype(letter + size, copy=False)


def _heavy_file(document: Document, item: Element) -> Path:
    name = (item.text or "").strip()
    if _format(item) == "hdf":
        name = name.partition("|")[0].rpartition(":")[0].strip()
    # Some writers store the path that the file had where the solver ran.
    places = (document.folder / name.replace("\\", "/"), document.folder / PureWindowsPath(name).name)
    path = next((place for place in places if place in document.files or os.path.isfile(place)), None)  # noqa: PTH113
    if path is None:
        raise InputError(f"{document.path} needs the file '{name:.200}', which does not exist. Copy it along with it.")
    if path not in document.files:
        document.files[path] = Stamp.of(path)
    document.files[path].require_unchanged()
    return path

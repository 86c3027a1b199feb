"""Arrays that NumPy or MATLAB saved."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.errors import InputError
from fepost._input.tables.heading import Heading, parse_heading
from fepost._input.tables.limits import check_width
from fepost._input.tables.table import ArrayTable

_DEEPEST = 8
# A matrix that is wider than this, and wider than it is long, has a column an instant.
_WIDEST_SHORT_MATRIX = 32


def read_numpy(path: Path) -> ArrayTable:
    try:
        values = np.array(np.load(path, mmap_mode="r", allow_pickle=False))  # mapped, so a false shape costs nothing
    except (OSError, ValueError, EOFError):
        raise InputError(f"{path} is cut off or is no plain .npy array. Save it with numpy.save.") from None
    if values.dtype.kind not in "fiu" or values.ndim not in (1, 2) or not values.size:
        raise InputError(f"{path} is no table of real numbers. Save one with a row an instant.")
    values = values.reshape(len(values), -1)
    check_width(values.shape[1], str(path))
    return ArrayTable.unnamed(path, values)


def read_matlab(path: Path) -> ArrayTable:
    """Each real vector is a column, and so is each column of a matrix, also inside structs."""
    import h5py
    from scipy.io import loadmat

    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            variables = _from_hdf5(file, 0)
    else:
        variables = loadmat(path, simplify_cells=True)
    found = list(_columns(variables, "", path))
    if not found:
        raise InputError(f"{path} holds no real vector or matrix. Save the record as one, not as a table or an object.")
    return ArrayTable(path, [heading for heading, _ in found], [values for _, values in found])


def _from_hdf5(group: Any, depth: int) -> dict[str, Any]:
    """Version 7.3, which stores matrices transposed."""
    import h5py

    variables: dict[str, Any] = {}
    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        kind = np.bytes_(item.attrs.get("MATLAB_class", b"double")).decode()
        if isinstance(item, h5py.Group):
            if depth < _DEEPEST and "MATLAB_sparse" not in item.attrs:
                variables[name] = _from_hdf5(item, depth + 1)
        elif item.attrs.get("MATLAB_empty") or item.external or item.is_virtual:
            continue
        elif kind == "char":
            variables[name] = "".join(map(chr, item[()].ravel()))
        elif kind in ("double", "single") or "int" in kind:
            variables[name] = np.squeeze(item[()].T)
    return variables


def _columns(variables: Mapping[str, Any], prefix: str, path: Path) -> Iterator[tuple[Heading, np.ndarray]]:
    texts = {name.lower(): value for name, value in variables.items() if isinstance(value, str)}
    for name, value in variables.items():
        if name.startswith("__"):
            continue
        if isinstance(value, Mapping) and prefix.count(".") < _DEEPEST:
            yield from _columns(value, f"{prefix}{name}.", path)
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiu" or value.size < 2 or value.ndim > 2:
            continue
        keys = [f"{name.lower()}_unit", f"{name.lower()}_units"]
        if not parse_heading(name).is_time:
            keys += ["unit", "units"]
        heading = parse_heading(name, next((texts[key] for key in keys if key in texts), ""))
        if value.ndim == 1:
            yield Heading(prefix + name, heading.name, heading.unit), value
            continue
        if value.shape[1] > max(len(value), _WIDEST_SHORT_MATRIX):
            raise InputError(f"{path}: {name} is {len(value)} by {value.shape[1]}. Save it with a row an instant.")
        for number, column in enumerate(value.T, 1):
            yield Heading(f"{prefix}{name}(:,{number})", heading.name, heading.unit), column

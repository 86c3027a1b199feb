"""One view of the two kinds of netCDF file: classic, through SciPy, and netCDF-4, which is HDF5."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.readers.files import damaged, opened
from fepost.readers.hdf5 import opened_hdf5, read_dataset, text_of

_UNWRITTEN = 9.9e36  # netCDF fills what was never written with 9.969e36


@dataclass(frozen=True, eq=False)
class NetCdf:
    """An open file. `array` takes a variable's name and a selection, and `size` a dimension's name (0 if absent)."""

    path: Path
    variables: Mapping[str, Any]
    array: Callable[[str, Any], np.ndarray]
    attribute: Callable[[str, str], Any]
    size: Callable[[str], int]

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def floats(self, name: str, selection: Any = ()) -> Floats:
        """NaN stands for a value that was never written."""
        with np.errstate(invalid="ignore"):
            values = self.array(name, selection).astype(float)
        values[values > _UNWRITTEN] = np.nan
        return values

    def integers(self, name: str) -> Integers:
        values = self.array(name, ())
        if values.dtype.kind not in "iu":
            raise damaged(self.path, f"{name} does not hold whole numbers")
        return values.astype(np.int64)

    def texts(self, name: str) -> list[str]:
        """The rows of a table of characters, or none if the file lacks it."""
        return [text_of(row.tobytes()) for row in self.array(name, ())] if name in self else []


class _Bounded(io.BufferedReader):
    """Refuses a read beyond the end, before any memory is taken for it."""

    length = 0

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= self.length - self.tell():
            raise ValueError("its header claims more than the file holds")
        return super().read(size)


@contextmanager
def opened_netcdf(path: Path) -> Iterator[NetCdf]:
    """Open a file for reading. Inside the block, missing and misshapen variables become messages."""
    with opened(path) as stream:
        magic = stream.read(4)
    if magic == b"CDF\x05":
        raise InputError(
            f"{path} is netCDF of the kind CDF-5, which fepost does not read. Convert it: nccopy -k nc4 OLD NEW."
        )
    if magic not in (b"CDF\x01", b"CDF\x02", b"\x89HDF"):
        raise InputError(
            f"{path} is not an Exodus II file: it does not start as netCDF does. Give the solver's result."
        )
    with (_netcdf4 if magic == b"\x89HDF" else _classic)(path) as file:
        yield file


@contextmanager
def _netcdf4(path: Path) -> Iterator[NetCdf]:
    with opened_hdf5(path) as file:
        yield NetCdf(
            path,
            file,
            lambda name, selection: read_dataset(file[name], selection),
            lambda name, attribute: file[name].attrs.get(attribute, b""),
            lambda name: file[name].shape[0] if name in file else 0,
        )


@contextmanager
def _classic(path: Path) -> Iterator[NetCdf]:
    from scipy.io import netcdf_file

    # The file is mapped, not loaded. SciPy warns if a traceback still holds one of its arrays when it closes.
    with _Bounded(io.FileIO(path)) as stream, warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        stream.length = path.stat().st_size
        try:
            with netcdf_file(stream, mmap=True) as file:
                if any((size or 0) < 0 for size in file.dimensions.values()) or file._recs < 0:
                    raise ValueError("a dimension is negative")
                yield NetCdf(
                    path,
                    file.variables,
                    lambda name, selection: np.array(file.variables[name].data[selection]),
                    lambda name, attribute: getattr(file.variables[name], attribute, b""),
                    lambda name: int(file.dimensions.get(name) or 0),
                )
        except InputError:
            raise
        except KeyError as error:
            raise damaged(path, f"an entry is missing or unknown ({error})") from None
        except (ValueError, TypeError, IndexError, AttributeError, ArithmeticError, OSError, SyntaxError) as error:
            raise damaged(path, f"its netCDF content cannot be read ({error})") from None

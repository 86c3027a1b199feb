"""VTKHDF: VTK's data sets in HDF5, with all their steps."""

from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from vtkmodules.vtkIOHDF import vtkHDFReader

from fepost._core.errors import InputError
from fepost.readers.files import Stamp, damaged
from fepost.readers.hdf5 import opened_hdf5, read_dataset
from fepost.readers.results import Results, Step
from fepost.readers.series import join_series
from fepost.readers.vtk.datasets import run_reader
from fepost.readers.vtk.grids import Leaf, leaves_of, results_of


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    return join_series(
        (
            f"step {index + 1} of {path}",
            results_of(partial(_current_leaves, stamp, index), "vtkhdf", (path,), Step(1, time)),
        )
        for index, time in enumerate(_times(path))
    )


def _times(path: Path) -> list[float | None]:
    """Also shows that the file is whole, before VTK sees it."""
    with opened_hdf5(path) as file:
        if "VTKHDF" not in file:
            raise InputError(
                f"{path} is an HDF5 file, but not VTKHDF. If an .xdmf file belongs to it, give that instead."
            )
        root = file["VTKHDF"]
        root.visititems(_touch)
        # Each block of a composite file has its own list of the same steps.
        groups = [root, *(root[name] for name in root)]
        steps = next((group["Steps"] for group in groups if hasattr(group, "keys") and "Steps" in group), None)
        if steps is None:
            return [None]
        count = int(np.ravel(steps.attrs["NSteps"])[0])
        if not 0 < count <= min(len(steps["Values"]), path.stat().st_size):
            raise damaged(path, f"it announces {count} steps, and lists {len(steps['Values'])} times")
        times = np.ravel(steps["Values"][:count]).astype(float)
    if not np.isfinite(times).all():
        raise damaged(path, "a time is not a number")
    return times.tolist()


def _touch(name: str, entry: Any) -> None:
    """Meets a damaged entry here, where it raises. In VTK's own copy of HDF5 it would be printed."""
    dict(entry.attrs)
    if isinstance(entry, h5py.Dataset) and entry.size:
        read_dataset(entry, (0,) * entry.ndim)


def _current_leaves(stamp: Stamp, index: int) -> list[Leaf]:
    stamp.require_unchanged()
    return _leaves(stamp, index)


@lru_cache(maxsize=1)
def _leaves(stamp: Stamp, index: int) -> list[Leaf]:
    reader = vtkHDFReader()
    reader.SetStep(index)
    return leaves_of(run_reader(reader, stamp.path))

"""PyVista and VTK grids that the caller holds. VTK is imported only when one is read."""

from collections.abc import Iterable
from typing import Any

from fepost.readers.results import Results
from fepost.readers.series import join_series


def is_grid(item: Any) -> bool:
    return hasattr(item, "IsA") and bool(item.IsA("vtkDataSet") or item.IsA("vtkCompositeDataSet"))


def join_grids(grids: Iterable[Any]) -> Results:
    """The grids as the steps of one result."""
    from fepost.readers.vtk.grids import read_grid

    return join_series((f"grid {number}", read_grid(grid)) for number, grid in enumerate(grids, 1))

"""CSV: a row a cell, and a row a point."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.csv_table import csv_line
from fepost.output.folder import Writer
from fepost.output.formats.digits import batches, scientific, side_by_side, whole

_COORDINATE_DECIMALS, _FIELD_DECIMALS = 13, 9


def writers(mesh: Mesh, fields: Fields) -> dict[str, Writer]:
    files: dict[str, Writer] = {
        "fields_cells.csv": lambda path: _write(path, "cell_id", mesh.cell_ids, _centres(mesh), fields.cells)
    }
    if fields.points:
        files["fields_points.csv"] = lambda path: _write(path, "point_id", mesh.point_ids, mesh.points, fields.points)
    return files


def _centres(mesh: Mesh) -> Floats:
    """The mean of each cell's nodes."""
    sizes = np.diff(mesh.offsets)
    filled, centres = sizes > 0, np.full((len(sizes), 3), np.nan)
    for axis in range(3):
        coordinates = mesh.points[:, axis].astype(float)[mesh.connectivity]
        centres[filled, axis] = np.add.reduceat(coordinates, mesh.offsets[:-1][filled]) / sizes[filled]
    return centres


def _write(path: Path, id_name: str, ids: Integers, positions: Floats, arrays: Mapping[str, np.ndarray]) -> None:
    arrays = {name: column for field in arrays.items() for name, column in _columns(*field).items()}
    with path.open("w", encoding="utf-8", errors="replace", newline="") as heading:
        heading.write(csv_line([id_name, "x", "y", "z", *arrays]))
    columns = [(ids, 0), *((axis, _COORDINATE_DECIMALS) for axis in positions.T)]
    columns += [(values, _FIELD_DECIMALS) for values in arrays.values()]
    with path.open("ab") as file:
        for rows in batches(len(ids)):
            parts = [part for values, decimals in columns for part in (b",", _column(values[rows], decimals))]
            file.write(side_by_side(*parts[1:], b"\r\n").tobytes().translate(None, b" "))


def _columns(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    return {name: values} if values.ndim == 1 else {f"{name}_{axis}": values[:, i] for i, axis in enumerate("xyz")}


def _column(values: np.ndarray, decimals: int) -> np.ndarray:
    # NaN is spelt out, since a spreadsheet counts an empty cell as 0.
    return scientific(values, decimals) if values.dtype.kind == "f" else whole(values.astype(np.int64), 20)

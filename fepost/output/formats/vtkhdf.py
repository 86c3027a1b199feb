"""VTKHDF 1.0, the version that ParaView 5.11 and all later ones read."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.folder import Writer
from fepost.output.formats.hdf5 import new_hdf5
from fepost.output.formats.names import distinct
from fepost.output.grid import drawable_types


def writers(mesh: Mesh, fields: Fields) -> dict[str, Writer]:
    return {"fields.vtkhdf": partial(_write, mesh=mesh, fields=fields)}


def _write(path: Path, mesh: Mesh, fields: Fields) -> None:
    with new_hdf5(path) as file:
        root = file.create_group("VTKHDF")
        root.attrs["Version"] = [1, 0]
        root.attrs["Type"] = np.bytes_("UnstructuredGrid")  # VTK wants a string of fixed length
        root["NumberOfPoints"] = [len(mesh.points)]
        root["NumberOfCells"] = [len(mesh.cell_types)]
        root["NumberOfConnectivityIds"] = [len(mesh.connectivity)]
        root["Points"] = mesh.points
        root["Types"] = drawable_types(mesh)
        root["Offsets"] = np.asarray(mesh.offsets, np.int64)
        root["Connectivity"] = np.asarray(mesh.connectivity, np.int64)
        for group, arrays in (
            ("PointData", {**fields.points, "point_id": mesh.point_ids}),
            ("CellData", {**fields.cells, "cell_id": mesh.cell_ids}),
        ):
            # The format allows neither a slash nor a full stop in a name.
            for field, name in distinct({field: re.sub(r"[/.]", "_", field) for field in arrays}).items():
                root[f"{group}/{name}"] = arrays[field]

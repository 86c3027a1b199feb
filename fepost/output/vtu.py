"""Writes a .vtu file straight from the arrays. VTK's own writer takes longer to import than this does to run."""

import html
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.grid import drawable_types
from fepost.tensors.arrays import COMPONENTS

_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}
_OFFSET = "\0"  # stands in until all the sizes are known


def write_vtu(path: Path, mesh: Mesh, fields: Fields, field_data: Mapping[str, np.ndarray] | None = None) -> None:
    """The grid of `make_grid`, uncompressed. An array of six columns is a tensor."""
    arrays: list[np.ndarray] = []

    def declare(name: str, values: np.ndarray) -> str:
        arrays.append(np.ascontiguousarray(values, values.dtype.newbyteorder("<")))
        width = values.shape[1] if values.ndim > 1 else 1
        names = "".join(f' ComponentName{i}="{each.upper()}"' for i, each in enumerate(COMPONENTS) if width == 6)
        kind = f'type="{_KINDS[values.dtype.kind]}{8 * values.itemsize}" NumberOfTuples="{len(values)}"'
        columns = f' NumberOfComponents="{width}"{names}' if values.ndim > 1 else ""
        return f'<DataArray Name="{html.escape(name)}" {kind}{columns} format="appended" offset="{_OFFSET}"/>'

    def section(tag: str, named: Mapping[str, np.ndarray], has_scalars: bool = False) -> str:
        active = f' Scalars="{html.escape(next(iter(named)))}"' if has_scalars else ""
        return "\n".join([f"<{tag}{active}>", *(declare(*each) for each in named.items()), f"</{tag}>"])

    nodes = {"connectivity": mesh.connectivity, "offsets": mesh.offsets[1:]}
    head = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
        "<UnstructuredGrid>",
        *([section("FieldData", field_data)] if field_data else []),
        f'<Piece NumberOfPoints="{len(mesh.points)}" NumberOfCells="{len(mesh.cell_types)}">',
        section("PointData", {**fields.points, "point_id": mesh.point_ids}, bool(fields.points)),
        section("CellData", {**fields.cells, "cell_id": mesh.cell_ids}, bool(fields.cells)),
        section("Points", {"Points": mesh.points}),
        section(
            "Cells",
            {**{name: np.asarray(each, np.int64) for name, each in nodes.items()}, "types": drawable_types(mesh)},
        ),
        '</Piece>\n</UnstructuredGrid>\n<AppendedData encoding="raw">\n_',
    ]
    # The last array is stored first: in any other order meshio mistakes one's offset for another's.
    sizes = np.array([8 + each.nbytes for each in arrays])
    offsets = [*(sizes.sum() - sizes.cumsum()).tolist(), ""]
    text = "".join(f"{part}{offset}" for part, offset in zip("\n".join(head).split(_OFFSET), offsets, strict=True))
    with path.open("wb") as file:
        file.write(text.encode(errors="replace"))
        for each in reversed(arrays):
            file.write(each.nbytes.to_bytes(8, "little"))
            file.write(each.data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")

"""A text .frd for CalculiX GraphiX and PrePoMax, which show results at nodes only."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.folder import Writer
from fepost.output.formats.digits import batches, scientific, side_by_side, whole
from fepost.output.formats.names import distinct

_HEXAHEDRON20 = [*range(12), *range(16, 20), *range(12, 16)]
_WEDGE15 = [*range(9), *range(12, 15), *range(9, 12)]
# The .frd type, and which VTK node each of its nodes is. The viewers know no pyramid, and no node inside a face.
_ELEMENTS: dict[int, tuple[int, list[int]]] = {
    CellType.HEXAHEDRON: (1, [*range(8)]),
    CellType.PYRAMID: (1, [0, 1, 2, 3, 4, 4, 4, 4]),
    CellType.WEDGE: (2, [*range(6)]),
    CellType.TETRA: (3, [*range(4)]),
    CellType.HEXAHEDRON20: (4, _HEXAHEDRON20),
    CellType.HEXAHEDRON27: (4, _HEXAHEDRON20),
    CellType.PYRAMID13: (4, [0, 1, 2, 3, 4, 4, 4, 4, *range(5, 13), 4, 4, 4, 4]),
    CellType.WEDGE15: (5, _WEDGE15),
    CellType.WEDGE18: (5, _WEDGE15),
    CellType.TETRA10: (6, [*range(10)]),
    CellType.TRIANGLE: (7, [*range(3)]),
    CellType.TRIANGLE6: (8, [*range(6)]),
    CellType.QUAD: (9, [*range(4)]),
    CellType.QUAD8: (10, [*range(8)]),
    CellType.QUAD9: (10, [*range(8)]),
    CellType.LINE: (11, [0, 1]),
    CellType.LINE3: (12, [0, 1, 2]),
}
_SHORT_WORDS = {
    "safety_factor": "SF",
    "failure_probability": "PF",
    "influence_volume": "VSTAR",
    "nonproportionality": "NONPROP",
    "life_": "L_",
    "sines": "SIN",
    "crossland": "CRO",
    "dang_van_pmax": "DVP",
    "dang_van": "DV",
    "papadopoulos": "PAP",
    "double_diameter": "DD",
    "banvillet": "BAN",
}
_NODES_A_LINE = 10
# The viewers hold single precision.
_SMALLEST, _LARGEST = 1e-37, 1e37


def writers(mesh: Mesh, fields: Fields) -> dict[str, Writer]:
    return {"fields.frd": partial(_write, mesh=mesh, fields=fields.scalars())}


def short_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct name of at most 8 characters for each field."""
    words = re.compile("|".join(_SHORT_WORDS))
    shortened = {name: words.sub(lambda word: _SHORT_WORDS[word[0]], name).upper() for name in names}
    return distinct({name: re.sub(r"[^A-Z0-9]", "_", short) for name, short in shortened.items()}, 8)


def _write(path: Path, mesh: Mesh, fields: Fields) -> None:
    names = short_names({**fields.cells, **fields.points})
    point_ids, cell_ids = _usable(mesh.point_ids), _usable(mesh.cell_ids)
    assessed = np.full(len(cell_ids), not fields.cells)
    for values in fields.cells.values():
        assessed |= ~np.isnan(values)
    notes = ["PGM               fepost", *(f"FIELD {short:8} {name!a}" for name, short in names.items())]
    for what, old, new in (("NODES", mesh.point_ids, point_ids), ("ELEMENTS", mesh.cell_ids, cell_ids)):
        notes += [] if new is old else [f"{what} RENUMBERED"]
    notes += [] if assessed.all() else ["SOLID AND FLAT CELLS THAT WERE NOT ASSESSED ARE LEFT OUT"]
    notes += ["MAT    1ASSESSED", "MAT    2NOT_ASSESSED"]
    with path.open("wb") as file:
        file.write(("    1C\n" + "".join(f"    1U{note:66.66}\n" for note in notes)).encode())
        file.write(_heading("2C", len(point_ids)))
        file.writelines(_node_rows(point_ids, mesh.points))
        file.writelines(_elements(mesh, point_ids, cell_ids, assessed))
        for number, (name, short) in enumerate(names.items(), 1):
            file.write(_result_heading(number, short, len(point_ids)))
            file.writelines(_node_rows(point_ids, _at_nodes(mesh, fields, name)[:, None]))
        file.write(b" 9999\n")


def _usable(ids: Integers) -> Integers:
    """The format needs distinct numbers from 1 up that fit in 32 bits."""
    if ids.min() < 0 or ids.max() >= 2**31 - 1 or not np.diff(np.sort(ids)).all():
        return np.arange(1, len(ids) + 1)
    return ids if ids.min() else ids + 1


def _heading(key: str, count: int) -> bytes:
    return f"{key:>6}{count:30}{1:38}\n".encode()


def _result_heading(number: int, name: str, count: int) -> bytes:
    """One scalar of static step 1, in the long text form."""
    return (
        f"    1PSTEP{number:26}{1:12}{1:12}{'':10}\n"
        f"  100CL  101{1:12.9f}{count:12}{0:22}{1:5}{1:12}\n"
        f" -4  {name:8}{1:5}{1:5}\n"
        f" -5  {name:8}{1:5}{1:5}{0:5}{0:5}\n"
    ).encode()


def _node_rows(ids: Integers, values: Floats) -> Iterator[bytes]:
    for rows in batches(len(ids)):
        held = np.clip(values[rows].astype(float), -_LARGEST, _LARGEST)
        held[np.abs(held) < _SMALLEST] = 0
        numbers = (scientific(column, 5, exponent_width=2) for column in held.T)
        yield side_by_side(b" -1", whole(ids[rows], 10), *numbers, b"\n").tobytes()
    yield b" -3\n"


def _elements(mesh: Mesh, point_ids: Integers, cell_ids: Integers, assessed: Mask) -> Iterator[bytes]:
    # GraphiX paints NaN in the colour of the lowest value, so a face that was not assessed would look safe.
    is_line = np.isin(mesh.cell_types, [CellType.LINE, CellType.LINE3])
    written = np.flatnonzero(np.isin(mesh.cell_types, list(_ELEMENTS)) & (assessed | is_line))
    labels = whole(point_ids, 10)
    yield _heading("3C", len(written))
    for batch in batches(len(written)):
        cells, records = written[batch], []
        for cell_type, members in mesh.by_type(cells):
            code, order = _ELEMENTS[cell_type]
            nodes = mesh.nodes_of(members)[:, order]
            material = whole(np.where(assessed[members], 1, 2), 5)
            parts: list[np.ndarray | bytes] = [b" -1", whole(cell_ids[members], 10), b"%5d%5d" % (code, 0), material]
            for start in range(0, len(order), _NODES_A_LINE):
                parts += [b"\n -2", labels[nodes[:, start : start + _NODES_A_LINE]].reshape(len(members), -1)]
            records.append((members, side_by_side(*parts, b"\n")))
        # Padding lets records of different lengths go back into the input's order.
        text = np.zeros((len(cells), max(record.shape[1] for _, record in records)), np.uint8)
        for members, record in records:
            text[np.searchsorted(cells, members), : record.shape[1]] = record
        yield text.tobytes().translate(None, b"\0")
    yield b" -3\n"


def _at_nodes(mesh: Mesh, fields: Fields, name: str) -> Floats:
    """The point field, or else the worst of each node's assessed cells."""
    worse = np.fmin if fields.described[name].worse == "lower" else np.fmax
    if name not in fields.points:
        values = np.full(len(mesh.points), np.nan)
        worse.at(values, mesh.connectivity, np.repeat(fields.cells[name].astype(float), np.diff(mesh.offsets)))
        return values
    values = fields.points[name].astype(float)
    for cell_type in (CellType.QUAD9, CellType.WEDGE18, CellType.HEXAHEDRON27):
        if (cells := np.flatnonzero(mesh.cell_types == cell_type)).size:
            # A peak at a node that the element loses moves to the worst node that it keeps.
            nodes = mesh.nodes_of(cells)
            at_nodes, kept = fields.points[name][nodes], len(_ELEMENTS[cell_type][1])
            heir = (at_nodes[:, :kept] == worse.reduce(at_nodes[:, :kept], axis=1)[:, None]).argmax(axis=1)
            worse.at(values, nodes[np.arange(len(cells)), heir], worse.reduce(at_nodes, axis=1))
    return values

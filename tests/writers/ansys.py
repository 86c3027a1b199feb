"""Writes a small .rst file, with the records that ansys-mapdl-reader needs to open it."""

from dataclasses import dataclass

import numpy as np
from meshes import C

# Ansys's 20-node brick as positions in a VTK cell, from the Element Reference's figures of SOLID186.
AS_BRICK = {
    C.HEXAHEDRON: [*range(8)],
    C.WEDGE: [0, 1, 2, 2, 3, 4, 5, 5],
    C.PYRAMID: [0, 1, 2, 3, 4, 4, 4, 4],
    C.TETRA: [0, 1, 2, 2, 3, 3, 3, 3],
    C.QUADRATIC_HEXAHEDRON: [*range(20)],
    C.QUADRATIC_WEDGE: [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14],
    C.QUADRATIC_PYRAMID: [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12],
    C.QUADRATIC_TETRA: [0, 1, 2, 2, 3, 3, 3, 3, 4, 5, 2, 6, 3, 3, 3, 3, 7, 8, 9, 9],
}
CORNERS = {63: 4, 181: 4, 188: 2, 182: 4, 183: 4, 185: 8, 186: 8, 187: 4}


@dataclass
class Element:
    """`nodes` count from 1. A set's entry in `stress` is (corners, 6), or None for no results at all."""

    number: int
    nodes: np.ndarray
    stress: list
    angles: np.ndarray | None = None
    strain: np.ndarray | None = None
    frame: int = 0


def elements_of(grids, tetrahedra=187):
    """The cells of grids, one a set, that have the nodal array "stress"."""
    elements = []
    for cell in grids[0].cell:
        nodes = np.array(cell.point_ids)
        if cell.type == C.QUADRATIC_TETRA and tetrahedra == 187:
            number = 187
        else:
            nodes = nodes[AS_BRICK[cell.type]]
            number = 186 if len(nodes) == 20 else 185
        elements.append(Element(number, nodes + 1, [grid["stress"][nodes[: CORNERS[number]]] for grid in grids]))
    return elements


class _File:
    def __init__(self):
        self.words = []

    def add(self, values, dtype="<i4"):
        """Append a record, and return its pointer."""
        pointer, words = len(self.words), np.asarray(values, dtype).ravel().view("<i4").tolist()
        self.words += [len(words), {"<f4": 2**30, "<f8": 0}.get(dtype, -(2**31)), *words, len(words)]
        return pointer

    def fill(self, pointer, keys, **values):
        for key, value in values.items():
            self.words[pointer + 2 + keys.index(key)] = int(value)


def write_rst(path, points, elements, keyopt3=0, precision="<f4", frequencies=None, **header):
    """Element ids count from 101, and the results are stored in the reverse of their order.

    With `frequencies`, the sets are their real and imaginary parts in turn.
    """
    from ansys.mapdl.reader import _rst_keys as keys

    file, sets, count = _File(), len(elements[0].stress), len(elements)
    file.add([12, -1, 120000, 20200101, 0, 0, 0, 0, 0, int.from_bytes(b"20.1"), *[0x20202020] * 90])
    main = file.add([12, *[0] * 79])
    header |= {"nnod": len(points), "nelm": count, "resmax": sets, "nsets": sets, "rstsprs": 2**26}
    header["ptrNODl"] = file.add(np.arange(len(points)) + 1)
    header["ptrELMl"] = file.add(np.arange(count)[::-1] + 101)
    header["ptrDSIl"] = file.add([0] * 2 * sets)
    header["ptrTIMl"] = file.add(np.repeat(frequencies, 2) if frequencies else np.arange(sets) + 1, "<f8")
    header["ptrLSPl"] = file.add(np.repeat(np.arange(sets) + 1, 3))
    header["ptrGEOl"] = geometry = file.add([0] * 80)

    numbers = sorted({element.number for element in elements})
    types = file.add([0] * len(numbers))
    for key, number in enumerate(numbers, 1):
        record = np.zeros(200)
        record[[0, 1, 4, 93]] = key, number, keyopt3, CORNERS[number]
        file.words[types + 1 + key] = file.add(record) - types
    nodes = [file.add([number, *point, 0, 0, 0], "<f8") for number, point in enumerate(points, 1)]
    table = file.add([0] * count, "<i8")
    for row, each in enumerate(elements):
        record = [1 + row % 2, numbers.index(each.number) + 1, 1, 1, each.frame, 0, 0, 0, 101 + row, 0, *each.nodes]
        file.words[table + 2 + 2 * row] = file.add(record) - table
    layout = {"maxety": len(numbers), "ptrETYl": types, "ptrLOCl": nodes[0], "ptrEIDl": table}
    file.fill(geometry, keys.geometry_header_keys, nnod=len(points), nelm=count, **layout)

    for step in range(sets):
        file.words[header["ptrDSIl"] + 2 + step] = start = file.add([0] * 200)
        table = file.add([0] * count, "<i8")
        file.fill(start, keys.solution_data_header_keys, nelm=count, rxtrap=1, ptrESLl=table - start)
        file.fill(start, keys.solution_data_header_keys, kcmplx=step % 2 if frequencies else 0)
        for row, each in enumerate(elements[::-1]):
            if each.stress[step] is not None:
                index = file.add([0] * 25)
                file.words[table + 2 + 2 * row] = index - table
                for place, values in ((2, each.stress[step]), (5, each.strain), (9, each.angles)):
                    if values is not None:
                        offset = file.add(values, precision) - index if np.any(values) else -np.size(values)
                        file.words[index + 2 + place] = offset
    file.fill(main, keys.result_header_keys, ptrend=len(file.words), **header)
    np.array(file.words, "<i4").tofile(path)
    return path

"""$InterpolationScheme: with one, a view's values may be the coefficients of any polynomial."""

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.cells import HEXAHEDRON, PYRAMID, QUAD, TETRA, TRIANGLE, WEDGE, Family
from fepost.readers.gmsh.sections import MshFile, faults_in
from fepost.readers.ragged import parse_numbers, whole_numbers

# Gmsh's number for each family, and which of its natural coordinates run from -1 to 1.
_FAMILIES = {TRIANGLE: (3, []), QUAD: (4, [0, 1]), TETRA: (5, []), WEDGE: (7, [2]), HEXAHEDRON: (8, [0, 1, 2])}


def is_nodal(file: MshFile, name: str, family: Family, natural: Floats) -> bool:
    """Whether the scheme makes each value the one at its place. Gmsh's pyramids are not polynomial, and pass."""
    if not name or family is PYRAMID:
        return True
    number, centred = _FAMILIES[family]
    with faults_in(file.path, "InterpolationScheme"), np.errstate(all="ignore"):
        matrices = _matrices(file, name).get(number, [])
        if len(matrices) < 2:
            return True
        coefficients, powers = matrices[:2]
        places = natural.copy()
        places[:, centred] = 2 * places[:, centred] - 1
        values = coefficients @ np.prod(places[:, : powers.shape[1]] ** powers[:, None, :3], axis=2)
    return values.shape == (len(places),) * 2 and np.allclose(values, np.eye(len(places)), atol=1e-6)


def _matrices(file: MshFile, name: str) -> dict[int, list[Floats]]:
    matrices: dict[int, list[Floats]] = {}
    for section in file.sections:
        if section.name != "InterpolationScheme":
            continue
        title, _, rest = file.content(section).partition(b"\n")
        if title.decode(errors="replace").strip().strip('"') != name:
            continue
        values = parse_numbers(rest)[1:]
        while values.size:
            family, count = whole_numbers(values[:2]).tolist()
            matrices[family], values = [], values[2:]
            for _ in range(count):
                rows, columns = whole_numbers(values[:2]).tolist()
                if min(rows, columns) < 1:
                    raise ValueError("a matrix is empty")
                matrices[family].append(values[2 : 2 + rows * columns].reshape(rows, columns))
                values = values[2 + rows * columns :]
    return matrices

"""The tables of a VMAP file's header: element types, integration rules, coordinate systems and units."""

import re
from dataclasses import dataclass, replace

import h5py
import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES, CellType
from fepost.mesh.mesh import Idealisation
from fepost.readers.abaqus.elements import is_auxiliary, is_one_point
from fepost.readers.hdf5 import read_dataset, text_of

_LINES = {2: CellType.LINE, 3: CellType.LINE3}
_FLAT = {3: CellType.TRIANGLE, 4: CellType.QUAD, 6: CellType.TRIANGLE6, 8: CellType.QUAD8, 9: CellType.QUAD9}
_SOLID = {
    4: CellType.TETRA,
    5: CellType.PYRAMID,
    6: CellType.WEDGE,
    8: CellType.HEXAHEDRON,
    10: CellType.TETRA10,
    13: CellType.PYRAMID13,
    15: CellType.WEDGE15,
    20: CellType.HEXAHEDRON20,
}
# A shell is declared with three dimensions, so the name of the shape counts first.
_BY_NAME = {"TETRA|PYRAMID|WEDGE|HEXA": _SOLID, "TRIANGLE|QUAD": _FLAT, "LINE": _LINES, "POLY|POINT|USER": {}}
_AXISYMMETRIC = 4
_BY_DIMENSION = {1: _LINES, 2: _FLAT, 3: _SOLID, _AXISYMMETRIC: _FLAT}
# By Abaqus's names for its elements, or by plain words.
_IDEALISATIONS = {
    r"\b(CPS|M3D)\d|PLANE.?STRESS": Idealisation.PLANE_STRESS,
    r"\bCPEG?\d|PLANE.?STRAIN": Idealisation.PLANE_STRAIN,
    r"\bCG?AX\d|_AX_|AXISYM": Idealisation.AXISYMMETRIC,
    r"\b(S|STRI)\d|SHELL": Idealisation.SHELL,
}
_NOT_MATERIAL = re.compile(r"ABAQUS: *(COH|GK|R3D|SFM|CIN)")  # cohesive, gasket, rigid, surface and infinite
_CARTESIAN = (1, 2)  # left-handed and right-handed
# Which natural coordinates the rules count from -1 rather than from 0, and the cell's centre.
_REFERENCE_CELLS = {
    "hexahedron": ((True, True, True), (1 / 2, 1 / 2, 1 / 2)),
    "quadrilateral": ((True, True, True), (1 / 2, 1 / 2, 1 / 2)),
    "wedge": ((False, False, True), (1 / 3, 1 / 3, 1 / 2)),
    "triangle": ((False, False, True), (1 / 3, 1 / 3, 1 / 2)),
    "tetrahedron": ((False, False, False), (1 / 4, 1 / 4, 1 / 4)),
}


@dataclass(frozen=True, eq=False)
class ElementKind:
    """Elements of one declared type and one number of nodes. `points` is 0 where their rule is not known."""

    cell_type: int
    idealisation: Idealisation
    nodes: int
    points: int = 0
    natural: Floats | None = None
    name: str = ""
    is_auxiliary: bool = False

    @property
    def is_one_point(self) -> bool:
        return self.points == 1 or self.cell_type == CellType.TETRA or is_one_point(self.name)


class System:
    """The group VMAP/SYSTEM."""

    def __init__(self, group: h5py.Group) -> None:
        def table(name: str) -> dict[int, np.void]:
            rows = read_dataset(group[name]).ravel() if name in group else ()
            return {int(row["myIdentifier"]): row for row in rows}

        self._types, self._rules = table("ELEMENTTYPES"), table("INTEGRATIONTYPES")
        self._frames, self._sections = table("COORDINATESYSTEM"), table("SECTION")
        self.units = [text_of(row["myUnitSymbol"]) for _, row in sorted(table("UNITSYSTEM").items())]
        stored = read_dataset(group["METADATA"]).tolist() if "METADATA" in group else ()
        pairs = np.array(stored, dtype=object).ravel()
        self.metadata = {text_of(key): text_of(value) for key, value in zip(pairs[::2], pairs[1::2], strict=False)}

    def element_kind(self, identifier: int, nodes: int) -> ElementKind:
        """The declared type says only whether an element is solid or flat: exporters declare too few types."""
        declared = self._types[identifier]
        name, dimension = text_of(declared["myTypeName"]).upper(), int(declared["myDimension"])
        words = f"{name} {text_of(declared['myTypeDescription']).upper()}"
        named = (types for pattern, types in _BY_NAME.items() if re.search(pattern, name))
        types = {} if _NOT_MATERIAL.search(words) else next(named, _BY_DIMENSION.get(dimension, {}))
        cell_type = types.get(nodes, CellType.EMPTY)
        idealisation = Idealisation.UNKNOWN
        if types is _FLAT:
            fallback = Idealisation.AXISYMMETRIC if dimension == _AXISYMMETRIC else Idealisation.UNKNOWN
            idealisation = next((each for key, each in _IDEALISATIONS.items() if re.search(key, words)), fallback)
        rule = self._rules.get(int(declared["myIntegrationType"]))
        solver_name = found[1] if (found := re.search(r"ABAQUS: *(\w+)", words)) else name
        is_other = bool(_NOT_MATERIAL.search(words)) or is_auxiliary(solver_name) or nodes == 1
        kind = ElementKind(cell_type, idealisation, nodes, is_auxiliary=is_other)
        if nodes != declared["myNumberOfNodes"]:
            return kind
        if rule is None:
            return replace(kind, name=solver_name)
        points = max(0, int(rule["myNumberOfPoints"]))
        return replace(kind, name=solver_name, points=points, natural=_places(cell_type, rule))

    def axes(self, identifier: int) -> Floats | None:
        """A coordinate system's unit vectors, as rows. None if it is not Cartesian, or is not in the file."""
        if identifier not in self._frames:
            return np.eye(3) if identifier <= 0 or (identifier == 1 and not self._frames) else None
        frame = self._frames[identifier]
        with np.errstate(all="ignore"):
            axes = np.reshape(frame["myAxisVectors"], (3, 3)).astype(float)
            axes /= np.linalg.norm(axes, axis=1, keepdims=True)
            return axes if frame["myType"] in _CARTESIAN and np.allclose(axes @ axes.T, np.eye(3), atol=1e-4) else None

    def is_global(self, identifier: int) -> bool:
        axes = self.axes(identifier)
        return axes is not None and np.allclose(axes, np.eye(3), rtol=0, atol=1e-9)

    def origin(self, identifier: int) -> Floats:
        return self._frames[identifier]["myReferencePoint"] if identifier in self._frames else np.zeros(3)

    def element_frames(self, elements: np.ndarray) -> Integers:
        """Each element's coordinate system: its own, or else its section's."""
        frames = elements["myCoordinateSystem"].astype(np.int64)
        for identifier, section in self._sections.items() if "mySectionType" in (elements.dtype.names or ()) else ():
            frames[(frames < 0) & (elements["mySectionType"] == identifier)] = section["myCoordinateSystem"]
        return frames


def _places(cell_type: int, rule: np.void) -> Floats | None:
    """A rule's points in natural coordinates, if its weights show that it is meant for the usual reference cell."""
    family = SHAPES[cell_type].family if cell_type in SHAPES else None
    count, abscissas, weights = int(rule["myNumberOfPoints"]), rule["myAbscissas"], rule["myWeights"]
    if family is None or family.name not in _REFERENCE_CELLS or count < 1 or len(weights) != count:
        return None
    if len(abscissas) not in (count * family.dimension, count * 3):
        return None
    places = np.reshape(abscissas, (count, -1))
    from_minus_one, centre = (each[: places.shape[1]] for each in _REFERENCE_CELLS[family.name])
    with np.errstate(all="ignore"):
        natural = np.where(from_minus_one, (places + 1) / 2, places)
        if not (
            np.abs(natural - 0.5).max() < 0.501 and np.allclose(weights @ natural / weights.sum(), centre, atol=1e-3)
        ):
            return None
    return np.pad(natural, ((0, 0), (0, 3 - places.shape[1])))

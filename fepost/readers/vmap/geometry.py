"""The parts of a VMAP file, joined into one mesh."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from fepost._core.arrays import Integers
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.readers.files import damaged
from fepost.readers.hdf5 import read_dataset, text_of
from fepost.readers.ids import IdIndex
from fepost.readers.vmap.system import ElementKind, System

_NODE_SET, _ELEMENT_SET = 0, 1
_SINGLE_INDEX = 1  # a set of pairs holds faces


@dataclass(frozen=True, eq=False)
class Numbering:
    """A part's nodes or elements. Each part counts its own, and they stand together in the mesh from `start`."""

    path: Path
    noun: str
    index: IdIndex
    start: int

    def positions(self, ids: np.ndarray) -> Integers:
        found = self.index.find(ids.astype(np.int64).ravel())
        if (found < 0).any():
            raise damaged(self.path, f"it names the {self.noun} {ids.ravel()[found.argmin()]}, which its part lacks")
        return found + self.start

    def every(self) -> Integers:
        return self.start + np.arange(len(self.index.ids))


@dataclass(frozen=True, eq=False)
class Part:
    nodes: Numbering
    elements: Numbering


@dataclass(frozen=True, eq=False)
class Assembly:
    """All parts. For each cell, `kind_of` holds its place in `kinds`, and `frames` its coordinate system."""

    mesh: Mesh
    parts: dict[str, Part]
    kinds: list[ElementKind]
    kind_of: Integers
    frames: Integers


def read_assembly(path: Path, geometry: h5py.Group, system: System) -> Assembly:
    parts: dict[str, Part] = {}
    points: list[np.ndarray] = []
    tables: list[np.ndarray] = []
    connectivity = []
    for key in sorted(geometry, key=lambda key: (len(key), key)):
        group = geometry[key]
        if "ELEMENTS/MYELEMENTS" not in group or not group["ELEMENTS/MYELEMENTS"].size:
            continue
        table = read_dataset(group["ELEMENTS/MYELEMENTS"]).ravel()
        point_ids = read_dataset(group["POINTS/MYIDENTIFIERS"])
        parts[key] = Part(
            _numbering(path, "node", point_ids, sum(map(len, points))),
            _numbering(path, "element", table["myIdentifier"], sum(map(len, tables))),
        )
        frame = int(group["POINTS"].attrs.get("MYCOORDINATESYSTEM", -1))
        if (axes := system.axes(frame)) is None:
            raise InputError(
                f"The nodes of part {key} of {path} are in coordinate system {frame}, which the file does not give "
                "as a Cartesian one. Export them in global axes."
            )
        stored = read_dataset(group["POINTS/MYCOORDINATES"]).reshape(point_ids.size, -1)
        with np.errstate(all="ignore"):
            points.append(stored @ axes[: stored.shape[1]] + system.origin(frame))
        connectivity.append(parts[key].nodes.positions(np.concatenate(table["myConnectivity"])))
        tables.append(table)
    if not tables:
        raise InputError(f"{path} has no elements. Export the mesh together with the results.")

    elements = np.concatenate(tables)
    sizes = np.fromiter(map(len, elements["myConnectivity"]), np.int64, len(elements))
    base = int(sizes.max()) + 1
    codes, kind_of = np.unique(elements["myElementType"].astype(np.int64) * base + sizes, return_inverse=True)
    kinds = [system.element_kind(*divmod(int(code), base)) for code in codes]
    mesh = Mesh(
        np.concatenate(points),
        np.array([kind.cell_type for kind in kinds], np.uint8)[kind_of],
        np.append(0, np.cumsum(sizes)),
        np.concatenate(connectivity),
        np.concatenate([part.nodes.index.ids for part in parts.values()]),
        np.concatenate([part.elements.index.ids for part in parts.values()]),
        _sets(geometry, parts, _ELEMENT_SET),
        elements["myMaterialType"].astype(np.int64),
        np.array([kind.idealisation for kind in kinds], np.uint8)[kind_of],
        node_sets=_sets(geometry, parts, _NODE_SET),
        element_names=np.array([kind.name for kind in kinds])[kind_of],
        one_point=np.array([kind.is_one_point for kind in kinds])[kind_of],
        auxiliary=np.array([kind.is_auxiliary for kind in kinds])[kind_of],
    )
    return Assembly(mesh, parts, kinds, kind_of, system.element_frames(elements))


def _numbering(path: Path, noun: str, ids: np.ndarray, start: int) -> Numbering:
    index = IdIndex(ids.astype(np.int64).ravel())
    if (repeated := index.repeated()).size:
        raise damaged(path, f"one part has two {noun}s with the number {repeated[0]}")
    return Numbering(path, noun, index, start)


def _sets(geometry: h5py.Group, parts: dict[str, Part], kind: int) -> dict[str, Integers]:
    """Several parts are element sets too. A name that parts share is written as PART.NAME."""
    titles = {key: text_of(geometry[key].attrs.get("MYNAME", b"")) or "part" for key in parts}
    uses = Counter(titles.values())
    titles = {key: title if uses[title] == 1 else f"{title}-{key}" for key, title in titles.items()}
    found = []
    for key, part in parts.items():
        numbering = part.elements if kind == _ELEMENT_SET else part.nodes
        for each in geometry[key]["GEOMETRYSETS"].values() if "GEOMETRYSETS" in geometry[key] else ():
            is_of_kind = (each.attrs["MYSETTYPE"], each.attrs["MYSETINDEXTYPE"]) == (kind, _SINGLE_INDEX)
            if is_of_kind and "MYGEOMETRYSETDATA" in each:
                members = np.unique(numbering.positions(read_dataset(each["MYGEOMETRYSETDATA"])))
                found.append((titles[key], text_of(each.attrs["MYSETNAME"]), members))
    sets = {
        titles[key]: part.elements.every() for key, part in parts.items() if len(parts) > 1 and kind == _ELEMENT_SET
    }
    uses = Counter([*sets, *(name for _, name, _ in found)])
    return sets | {name if uses[name] == 1 else f"{title}.{name}": members for title, name, members in found}

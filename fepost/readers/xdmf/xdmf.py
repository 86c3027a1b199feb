"""Reads an XDMF series, in the layouts of meshio, FElupe, OpenGeoSys, FEniCS and their like."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import Sites, sites_at_cells, sites_at_nodes
from fepost.readers.blocks import join_blocks
from fepost.readers.files import damaged
from fepost.readers.id_names import MATERIAL_IDS, plain
from fepost.readers.mixed import covers_solids
from fepost.readers.ragged import whole_numbers
from fepost.readers.results import Field, Results, Step
from fepost.readers.series import join_series
from fepost.readers.unneeded import left_unread
from fepost.readers.xdmf.document import Document, kind_of
from fepost.readers.xdmf.items import dimensions_of, read_item
from fepost.readers.xdmf.mesh import read_mesh
from fepost.readers.xdmf.steps import grids_by_instant
from fepost.tensors.arrays import COMPONENTS


@dataclass(frozen=True, eq=False)
class _Body:
    """A mesh, and its sites by the names that XDMF gives to them."""

    mesh: Mesh
    sites: dict[str, Sites]

    def equals(self, other: "_Body") -> bool:
        parts = ("cell_types", "connectivity", "points")
        return self is other or all(np.array_equal(getattr(self.mesh, p), getattr(other.mesh, p)) for p in parts)


def read(path: Path) -> Results:
    reader = _Reader(Document(path))
    results = join_series(reader.steps())
    paths, checks = (path, *reader.document.files), (*results.checks, *dict.fromkeys(reader.checks))
    return replace(results, paths=paths, checks=checks)


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.checks: list[Check] = []
        # OpenGeoSys signs its files. Other writers put any order under the label Tensor6.
        self._is_ogs = any(each.get("Name") == "OGS_VERSION" for each in document.root.iter("Information"))
        self._first_spelt: dict[bytes, Element] = {}
        self._body_of = lru_cache(maxsize=8)(self._read_body)

    def steps(self) -> Iterator[tuple[str, Results]]:
        instants, path = grids_by_instant(self.document), self.document.path
        if not instants:
            raise InputError(f"{path} has no grid. Check that the solver wrote its results.")
        timeless = instants.pop(None, [])
        timed = sorted(((key[0], grids) for key, grids in instants.items() if key), key=lambda step: step[0] or 0.0)
        if not timed:
            timed, timeless = [(None, [grid for grid in timeless if self._attributes(grid)] or timeless)], []
        timeless = [grid for grid in timeless if self._attributes(grid) or self.document.children(grid, "Set")]
        for number, (time, grids) in enumerate(timed, 1):
            yield f"step {number} of {path}", self._step(time, grids, timeless)

    def _attributes(self, grid: Element) -> list[Element]:
        return self.document.children(grid, "Attribute")

    def _step(self, time: float | None, grids: Sequence[Element], timeless: Sequence[Element]) -> Results:
        """Grids on one mesh pool their fields, and the others stand side by side."""
        bodies: dict[_Body, list[Element]] = {}
        for grid in grids:
            body = self._body(grid)
            bodies.setdefault(next(filter(body.equals, bodies), body), []).append(grid)
        constant: dict[_Body, list[Element]] = {body: [] for body in bodies}
        for grid in timeless:
            if same := next(filter(self._body(grid).equals, bodies), None):
                constant[same].append(grid)
            else:
                self.checks.append(
                    Check(
                        "unassessed",
                        "caution",
                        f"The grid '{grid.get('Name', '')}' is in no step and on another mesh; it is not read.",
                        "If it carries load, write it to a file of its own and assess that too.",
                    )
                )
        names = [each.get("Name", "") for grid in grids for each in self._attributes(grid)]
        step = Step(1, time, "harmonic" if any(name.startswith("imag_") for name in names) else "load")
        blocks = []
        for body, members in bodies.items():
            fields = self._fields(body, members)
            own = {field.name for field in fields}
            fields += [field for field in self._fields(body, constant[body]) if field.name not in own]
            mesh = self._with_regions(body.mesh, [*members, *constant[body]], fields)
            label = (members[0].attrib["Name"],) if len(bodies) > 1 and members[0].get("Name") else ()
            blocks.append((label, Results("xdmf", (self.document.path,), mesh, (step,), tuple(fields))))
        results = join_blocks(blocks)
        if not len(results.mesh.cell_types):
            raise InputError(f"{self.document.path} has no cells. Give the solver's mesh with its results.")
        return results

    def _body(self, grid: Element) -> _Body:
        parts = [self.document.children(grid, tag) for tag in ("Topology", "Geometry")]
        if any(len(each) != 1 for each in parts):
            raise damaged(self.document.path, f"the grid '{grid.get('Name', '')}' needs one Topology and one Geometry")
        # Many writers repeat the same words in every step. The mesh is then read once.
        return self._body_of(*(self._first_spelt.setdefault(tostring(each).strip(), each) for (each,) in parts))

    def _read_body(self, topology: Element, geometry: Element) -> _Body:
        mesh = read_mesh(self.document, topology, geometry)
        return _Body(mesh, {"node": sites_at_nodes(mesh), "cell": sites_at_cells(mesh)})

    def _fields(self, body: _Body, grids: Sequence[Element]) -> list[Field]:
        fields: dict[tuple[str, Sites], Field] = {}
        for attribute in dict.fromkeys(each for grid in grids for each in self._attributes(grid)):
            name, items = attribute.get("Name", ""), self.document.children(attribute, "DataItem")
            if attribute.get("ItemType") == "FiniteElementFunction":
                self.checks.append(
                    Check(
                        "unassessed",
                        "note",
                        f"{name} is a checkpoint of FEniCS, and is not read.",
                        "Save it with XDMFFile.write.",
                    )
                )
            elif sites := body.sites.get(attribute.get("Center", "Node").lower()):
                while (name, sites) in fields:  # two fields of one name stay two, for the user to choose from
                    name += "'"
                try:
                    fields[name, sites] = self._field(name, sites, items)
                except InputError as error:
                    self.checks.append(left_unread(name, error))
        return list(fields.values())

    def _field(self, name: str, sites: Sites, items: Sequence[Element]) -> Field:
        if len(items) != 1:
            raise damaged(self.document.path, f"the attribute {name} has {len(items)} arrays")
        item = items[0]
        shape = dimensions_of(self.document, item)
        size, leading = math.prod(shape), [math.prod(shape[:end]) for end in range(1, len(shape) + 1)]
        is_flat_list = size in shape and sites.count and size % sites.count == 0
        if not (sites.count in leading or is_flat_list):
            raise damaged(self.document.path, f"{name} has the shape {shape}, for {sites.count} {sites.location}")
        width = size // sites.count if sites.count else math.prod(shape[1:])
        field = Field(name, sites, width, partial(_load, self.document, item, (sites.count, width)))
        if self._is_ogs:
            return replace(field, engineering_shear=False, usual_order=COMPONENTS[:width] if width in (4, 6) else None)
        return replace(field, load=partial(_unpadded, field)) if width == 9 and not covers_solids(field) else field

    def _with_regions(self, mesh: Mesh, grids: Sequence[Element], fields: Sequence[Field]) -> Mesh:
        sets: dict[str, dict[str, Integers]] = {"cell": {}, "node": {}}
        materials = None
        named = [f for f in fields if f.sites.location == "cells" and f.width == 1 and plain(f.name) in MATERIAL_IDS]
        if named and np.array_equal(values := named[0].load(1)[:, 0], np.round(values)) and np.isfinite(values).all():
            materials = values.astype(np.int64)
        for each in (each for grid in grids for each in self.document.children(grid, "Set")):
            kind, name = kind_of(each), each.get("Name", "set")
            for item in self.document.children(each, "DataItem")[:1] if kind in sets else ():
                members = np.unique(read_item(self.document, item))
                if not np.isin(members, mesh.cell_ids if kind == "cell" else mesh.point_ids).all():
                    raise damaged(self.document.path, f"the set '{name}' names {kind}s that the mesh lacks")
                sets[kind][name] = whole_numbers(members)
        if materials is None and not any(sets.values()):
            return mesh
        return replace(mesh, cell_sets=sets["cell"], node_sets=sets["node"], material_ids=materials)


def _load(document: Document, item: Element, shape: tuple[int, int], step: int) -> Floats:
    values = read_item(document, item).reshape(shape)
    return np.ascontiguousarray(values, np.float32 if values.dtype == np.float32 else float)


def _unpadded(field: Field, step: int) -> Floats:
    """FEniCSx pads a 2 × 2 tensor to nine values by adding five zeros at its end, which is no 3 × 3 matrix.

    A true symmetric matrix passes this test only if it holds nothing but xx, and then it stays as it is.
    """
    values = field.load(step)
    if not values[:, 4:].any() and np.allclose(values[:, 1], values[:, 2], equal_nan=True):
        values[:, 3:5] = values[:, 2:4].copy()
        values[:, 2] = 0
    return values

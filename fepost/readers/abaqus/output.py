"""The element output of one increment of a .fil, and the sites that it stands at."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES
from fepost.mesh.gauss import gauss_points
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import ElementBlock, Location, Sites, sites_at_nodes
from fepost.readers.abaqus.points import PLACES_A_CELL, alike_cells, rows_to_global
from fepost.readers.abaqus.records import Words
from fepost.readers.ids import IdIndex

TENSORS = {11: "S", 21: "E", 25: "EE", 89: "LE", 90: "NE"}
DIRECTIONS = 85
_HEADER, _THICKNESS = 1, 27
# The header's code for a position. 3 is a reinforcing bar, and 5 a whole element.
GAUSS_POINTS, CENTROID, ELEMENT_NODES, AVERAGED = POSITIONS = 0, 1, 2, 4
# A place is a section point times this, plus the number of a Gauss point or of a node within the element.
_POINTS_A_LAYER = 1 << 8


@dataclass(frozen=True, eq=False)
class Output:
    """The records of one increment. Each belongs to the header before it, whose row is in `owners`."""

    mesh: Mesh
    keys: Integers
    words: Words
    owners: Integers
    # For each header: the cell (or, if averaged, the point), its place, its position, and the tensor's make-up.
    holders: Integers
    places: Integers
    positions: Integers
    direct: Integers
    shear: Integers

    @classmethod
    def of(cls, keys: Integers, words: Words, mesh: Mesh) -> "Output":
        headers = words[keys == _HEADER]
        numbers, points, layers, positions = headers.integers(4).T
        headers.label()
        direct, shear = headers.integers(2).T
        is_averaged = positions == AVERAGED
        holders = IdIndex(mesh.cell_ids).find(numbers)
        holders[is_averaged] = IdIndex(mesh.point_ids).find(numbers[is_averaged])
        if (holders < 0).any():
            raise ValueError(f"it has results for element or node {numbers[holders.argmin()]}, which is not listed")
        is_used = is_averaged & (direct > 1)
        is_used[~is_averaged] = np.isin(mesh.cell_types[holders[~is_averaged]], list(SHAPES))
        positions = np.where(is_used & np.isin(positions, POSITIONS), positions, -1)
        at_nodes = np.flatnonzero(positions == ELEMENT_NODES)
        points[at_nodes] = _node_in_element(mesh, holders[at_nodes], points[at_nodes])
        points[(positions == CENTROID) | is_averaged] = 1
        is_odd = (
            (points < 1) | (points >= _POINTS_A_LAYER) | (layers < 0) | (layers >= PLACES_A_CELL // _POINTS_A_LAYER)
        )
        if (is_odd & (positions >= 0)).any():
            raise ValueError("an integration point or section point has an impossible number")
        owners = np.cumsum(keys == _HEADER) - 1
        return cls(mesh, keys, words, owners, holders, layers * _POINTS_A_LAYER + points, positions, direct, shear)

    def _select(self, key: int, position: int) -> tuple[Integers, Words]:
        rows = np.flatnonzero((self.keys == key) & (self.owners >= 0))
        rows = rows[self.positions[self.owners[rows]] == position]
        return self.owners[rows], self.words[rows]

    def row_keys(self, key: int, position: int) -> Integers:
        headers, _ = self._select(key, position)
        return self.holders[headers] * PLACES_A_CELL + self.places[headers]

    def is_complex(self) -> bool:
        """Whether imaginary parts follow the real ones."""
        selected = (self._select(11, position) for position in POSITIONS)
        return any((words.left == 2 * (self.direct + self.shear)[headers]).any() for headers, words in selected)

    def tensors(self, key: int, position: int) -> Floats:
        """Six components a record, in global axes where directions are given. Of a complex value, the real part."""
        headers, words = self._select(key, position)
        direct, shear = self.direct[headers], self.shear[headers]
        if ((direct < 2) | (direct > 3) | (shear < 1) | (shear > 3)).any():
            raise ValueError("a tensor has an impossible number of components")
        values = np.zeros((len(headers), 6))
        for make_up in np.unique(4 * direct + shear).tolist():
            rows = np.flatnonzero(4 * direct + shear == make_up)
            columns = [*range(make_up // 4), *range(3, 3 + make_up % 4)]
            values[np.ix_(rows, columns)] = words[rows].floats(len(columns))

        turned, directions = self._select(DIRECTIONS, position)
        found = IdIndex(turned).find(headers)
        if (found >= 0).any():
            axes = directions[found[found >= 0]].floats(6).reshape(-1, 2, 3)
            if not (np.abs(axes) < 2).all() or not np.allclose(axes @ axes.transpose(0, 2, 1), np.eye(2), atol=1e-3):
                raise ValueError("the local directions of a point are not unit vectors at right angles")
            axes = np.concatenate([axes, np.cross(axes[:, :1], axes[:, 1:])], axis=1)
            values[found >= 0] = rows_to_global(values[found >= 0], axes, engineering_shear=TENSORS[key] != "S")
        return values

    def thickness(self) -> Floats:
        """The mean of each cell's STH, or NaN."""
        totals, counts = np.zeros((2, len(self.mesh.cell_ids)))
        for position in (GAUSS_POINTS, CENTROID, ELEMENT_NODES):
            headers, words = self._select(_THICKNESS, position)
            np.add.at(totals, self.holders[headers], words.floats(1)[:, 0])
            np.add.at(counts, self.holders[headers], 1)
        return np.where(totals > 0, totals / np.maximum(counts, 1), np.nan)


def _node_in_element(mesh: Mesh, cells: Integers, node_ids: Integers) -> Integers:
    """Which node of its cell each is, from 1. A node that a collapsed cell repeats counts as its first."""
    found = np.zeros(len(cells), np.int64)
    sizes = mesh.offsets[cells + 1] - mesh.offsets[cells]
    for node in reversed(range(sizes.max(initial=0))):
        ids = mesh.point_ids[mesh.connectivity.take(mesh.offsets[cells] + node, mode="clip")]
        found[(ids == node_ids) & (node < sizes)] = node + 1
    if not found.all():
        raise ValueError(f"element {mesh.cell_ids[cells[found.argmin()]]} has results at a node that is not its own")
    return found


def sites_of(mesh: Mesh, is_usual: Integers, position: int, keys: Integers) -> tuple[Sites, Integers]:
    """The sites of these sorted, distinct keys, and the row of each key."""
    holders, places = np.divmod(keys, PLACES_A_CELL)
    if position == AVERAGED:
        return sites_at_nodes(mesh, np.bincount(holders, minlength=len(mesh.points)) > 0), holders
    is_one_a_cell = position == CENTROID and (np.diff(holders) > 0).all()
    element_blocks = []
    for cells, rows, places in alike_cells(keys, 2 * mesh.cell_types.astype(np.int64) + is_usual, mesh.cell_types):
        cell_type = int(mesh.cell_types[cells[0]])
        layers, points = np.divmod(places, _POINTS_A_LAYER)
        natural: Floats | None
        if position == ELEMENT_NODES:
            natural = SHAPES[cell_type].nodes[points - 1]
        elif len(places) != points.max() * len(set(layers)):
            raise ValueError(f"element {mesh.cell_ids[cells[0]]} lacks some of its integration points")
        else:
            rule = gauss_points(cell_type, points.max()) if is_usual[cells[0]] or points.max() == 1 else None
            natural = None if rule is None else rule[points - 1]
        if np.ptp(layers) and natural is not None:
            if SHAPES[cell_type].family.dimension == 2:
                natural[:, 2] = (layers - layers.min()) / np.ptp(layers)
            else:  # a layered solid
                natural = None
        element_blocks.append(ElementBlock(cell_type, cells, cells[:, None] if is_one_a_cell else rows, natural))
    if is_one_a_cell:
        return Sites("cells", len(mesh.cell_ids), tuple(element_blocks)), holders
    location: Location = "element_nodes" if position == ELEMENT_NODES else "gauss_points"
    return Sites(location, len(keys), tuple(element_blocks)), np.arange(len(keys))


def lacks_a_face(keys: Integers) -> bool:
    """Whether a section's points plainly do not run from its bottom face, which is point 1, to another."""
    holders, places = np.divmod(keys, PLACES_A_CELL)
    layers, starts = places // _POINTS_A_LAYER, np.flatnonzero(np.diff(holders, prepend=-1))
    return bool(starts.size and ((layers[starts] > 1) | (np.maximum.reduceat(layers, starts) == 1)).any())

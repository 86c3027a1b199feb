"""The cells that touch a hot spot, and the stress at their nodes, wherever the solver gave it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.cells import SHAPES
from fepost.mesh.incidence import Incidence
from fepost.mesh.sites import ElementBlock
from fepost.model.model import CriticalPoint, Model
from fepost.model.probes import site_weights
from fepost.tensors.arrays import hydrostatic_stress, rotated, von_mises

# Roughly what the criteria make of a hydrostatic stress, and of a mean, beside von Mises' amplitude.
_HYDROSTATIC_WEIGHT, _MEAN_WEIGHT = 0.4, 0.3
_MOST_INSTANTS = 1000


def _tensor_size(tensors: Floats) -> Floats:
    return von_mises(tensors) + _HYDROSTATIC_WEIGHT * np.abs(hydrostatic_stress(tensors))


def size_of(stress: Floats) -> Floats:
    """One number for each amplitude and mean (..., 2, 6), which falls from a peak as any criterion's does."""
    return _tensor_size(stress) @ np.array([1, _MEAN_WEIGHT])


@dataclass(frozen=True, eq=False)
class Patch:
    """The `cells` at the spot's `node`. `stress` (places, 2, 6) is the amplitude and mean at their sorted `places`.

    `skin_node` is the node itself, or under the skin the worst one of these cells that lies on it. `lift` is the log of
    the stress at the node over the file's at the spot, and is 0 for nodal stress.
    """

    model: Model
    cells: Integers
    node: int
    skin_node: int | None
    places: Integers
    stress: Floats
    lift: float

    def stress_at(self, nodes: int | Integers) -> Floats:
        return self.stress[np.searchsorted(self.places, self.model.mesh.places[nodes])]

    @cached_property
    def corners(self) -> list[Integers]:
        """Those of each cell."""
        mesh = self.model.mesh
        counts = [len(SHAPES[each].family.corners) for each in mesh.cell_types[self.cells]]
        return [
            mesh.connectivity[start:][:count] for start, count in zip(mesh.offsets[self.cells], counts, strict=True)
        ]

    @cached_property
    def size(self) -> float:
        return max(float(size_of(self.stress_at(self.node))), 1e-300)

    @cached_property
    def drop(self) -> float:
        """The part of the spot's stress that is lost at the least stressed corner."""
        return max(1 - float(size_of(self.stress_at(np.concatenate(self.corners))).min()) / self.size, 0.0)

    @cached_property
    def variation(self) -> float:
        """The largest change of the tensor from the spot to a corner, over its size. It is 2 where it reverses."""
        changes = self.stress_at(np.concatenate(self.corners)) - self.stress_at(self.node)
        return float(size_of(changes).max()) / self.size

    def bending(self, behind: int, normal: Floats) -> float:
        """The change across a wall of the stress in its plane, over the spot's size."""
        in_plane = np.eye(3) - np.outer(normal, normal)
        return float(size_of(rotated(self.stress_at(behind) - self.stress_at(self.node), in_plane))) / self.size

    @property
    def tensor(self) -> Floats:
        """The spot's amplitude, or its mean where that counts for more."""
        amplitude, mean = self.stress_at(self.node)
        return amplitude if _tensor_size(amplitude) >= _MEAN_WEIGHT * _tensor_size(mean) else mean


class Patches:
    """Finds the patch at any point, provided that the five rings of cells round its cell are among `cells`."""

    def __init__(self, model: Model, cells: Mask) -> None:
        self.model, self.incidence = model, Incidence(model.mesh, cells & model.assessed)
        self._block, self._row = np.zeros((2, len(cells)), dtype=np.int32)
        for number, block in enumerate(model.element_blocks):
            self._block[block.cells], self._row[block.cells] = number, np.arange(len(block.cells))

    def block_of(self, cell: int) -> ElementBlock:
        return self.model.element_blocks[self._block[cell]]

    def at(self, point: CriticalPoint) -> Patch:
        model, mesh, block = self.model, self.model.mesh, self.block_of(point.cell)
        # Another material's stress jumps, and so does a shell's beside a solid.
        alike = model.zone_of(point.cell).cells & (mesh.dimensions == mesh.dimensions[point.cell])

        def cells_at(node: int) -> Integers:
            cells = self.incidence.cells_at(mesh.places[[node]])
            return cells[alike[cells]]

        if model.is_nodal:
            ring = cells_at(point.site)
        else:
            ring = self.incidence.around(self.incidence.around(np.array([point.cell])))
        column = int((block.sites[self._row[point.cell]] == point.site).argmax())
        face = 0.0 if block.natural is None else round(block.natural[column, 2])
        places, stress, at_site = self._means(ring[alike[ring]], point.site, face)

        def worst_of(nodes: Integers) -> int:
            return int(nodes[size_of(stress[np.searchsorted(places, mesh.places[nodes])]).argmax()])

        node = point.site if model.is_nodal else worst_of(mesh.nodes_of(np.array([point.cell]))[0])
        cells, on_faces = cells_at(node), model.surface.on_faces
        nodes = np.concatenate([mesh.nodes_of(members).ravel() for _, members in mesh.by_type(cells)])
        skin_node = node if on_faces[node] or model.surface.shells[point.cell] else None
        if skin_node is None and on_faces[nodes].any():
            skin_node = worst_of(nodes[on_faces[nodes]])
        sizes = size_of(stress[np.searchsorted(places, mesh.places[node])]), size_of(at_site)
        lift = float(np.log(sizes[0] / sizes[1])) if min(sizes) > 0 and not model.is_nodal else 0.0
        return Patch(model, cells, node, skin_node, places, stress, lift)

    def _means(self, cells: Integers, site: int, face: float) -> tuple[Integers, Floats, Floats]:
        """The places of these cells, the mean of the cells' own values at each, and the value at the site.

        A shell's are those of one `face`: 0 for the bottom and 1 for the top.
        """
        mesh, places, values = self.model.mesh, [], []
        groups = [cells[self._block[cells] == number] for number in np.unique(self._block[cells])]
        own_sites = [self.block_of(group[0]).sites[self._row[group]] for group in groups]
        sites = np.unique(np.concatenate([each.ravel() for each in own_sites]))
        at_sites = _amplitude_and_mean(self.model, sites, int(np.searchsorted(sites, site)))
        for group, own in zip(groups, own_sites, strict=True):
            block = self.block_of(group[0])
            shape = SHAPES[block.cell_type]
            natural = shape.nodes + np.array([0, 0, face]) if shape.family.dimension == 2 else shape.nodes
            weights = np.round(site_weights(block, natural), 12)
            values.append((weights @ at_sites[np.searchsorted(sites, own)].reshape(*own.shape, 12)).reshape(-1, 2, 6))
            places.append(mesh.places[mesh.nodes_of(group)].ravel())
        distinct, rows, counts = np.unique(np.concatenate(places), return_inverse=True, return_counts=True)
        sums = np.zeros((len(distinct), 2, 6))
        np.add.at(sums, rows, np.concatenate(values))
        return distinct, sums / counts[:, None, None], at_sites[np.searchsorted(sites, site)]


def _amplitude_and_mean(model: Model, sites: Integers, leader: int) -> Floats:
    """(sites, 2, 6), between the two instants that lie farthest apart at the site in the row `leader`."""
    block = model.history.block(sites)
    cases, weights = block.cases, block.weights
    if weights is not None and len(weights) > _MOST_INSTANTS:
        extremes = [weights[each(axis=0)] for each in (weights.argmin, weights.argmax)]
        weights = np.concatenate([weights[:: len(weights) // _MOST_INSTANTS], *extremes])
    path = cases[:, leader] if weights is None else weights @ cases[:, leader]
    one = _tensor_size(path - path.mean(axis=0)).argmax()
    pair = [one, _tensor_size(path - path[one]).argmax()]
    first, second = cases[pair].astype(float) if weights is None else np.tensordot(weights[pair], cases, axes=1)
    mean = (first + second) / 2 + (0 if block.constant is None else block.constant)
    return np.stack([(first - second) / 2, mean], axis=1)

"""Numbers the connected volumes that the regions of cells above a level make up."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.kernel import kernel
from fepost.mesh.cube import GRID, grid_points_of_nodes
from fepost.mesh.islands import root_of
from fepost.mesh.mesh import Mesh
from fepost.mesh.winding import wound_backwards
from fepost.weakest_link.boxes import Integral
from fepost.weakest_link.lattice import nearest_point
from fepost.weakest_link.regions import Regions


class _Contacts(NamedTuple):
    """Regions, and the amplitude (regions, nodes) at their cells' nodes: −1 at a node of another region.

    A region's nodes start at `offsets[region]` in `connectivity`, and `places` says which nodes coincide.
    """

    regions: Integers
    at_nodes: Floats
    offsets: Integers
    connectivity: Integers
    places: Integers


def label_regions(mesh: Mesh, regions: Regions, level: float, volume: Integral) -> Integers:
    """0 for none. Regions are joined by nodes at which both are above the level, so facing skins stay apart."""
    peaks = np.zeros(len(regions.cells))
    box_peaks = regions.boxes.peaks(volume.boxes)
    inside = (volume.values > 0) | (box_peaks >= level)
    np.maximum.at(peaks, regions.of(volume.boxes[inside]), box_peaks[inside])
    cell_count = len(regions.rows)
    if peaks[cell_count:].any():
        contacts, place_count = list(_contacts_of_parts(mesh, regions, peaks > 0, level)), 2 * len(mesh.points)
    else:
        whole = (mesh.offsets, mesh.connectivity, mesh.places)
        contacts = [_Contacts(each.cells, each.at_nodes, *whole) for each in regions.boxes.whole_cells]
        place_count = len(mesh.points)
    islands, at_places = np.arange(len(peaks)), np.full((2, place_count), -1)
    for is_second_pass in (False, True) if inside.any() else ():
        for each in contacts:
            _join(*each, peaks, level, is_second_pass, at_places, islands)
    return _number(islands, peaks)


def _contacts_of_parts(mesh: Mesh, regions: Regions, is_hot: Mask, level: float) -> Iterator[_Contacts]:
    """Each node goes to the region on whose slope it lies. A parted shell's node is two places, one on each face."""
    hot = np.flatnonzero(is_hot)
    hot_counts = np.bincount(regions.cells[hot], minlength=len(regions.rows))
    has_two_faces = _two_faced_places(mesh, regions, hot_counts > 1, level)
    # Stress at nodes names its faces alike for all cells. A cell's own stress names them by the cell's winding.
    is_upside_down = np.zeros(len(hot_counts), bool)
    if has_two_faces.any() and not regions.boxes.share_sites:
        is_upside_down = wound_backwards(mesh, np.flatnonzero(hot_counts))
    every_place = np.arange(2 * len(mesh.points))
    for each in regions.boxes.whole_cells:
        rows = np.full(len(hot_counts), -1)
        rows[each.cells] = np.arange(len(each.cells))
        own = hot[rows[regions.cells[hot]] >= 0]
        if not len(own):
            continue
        cells = regions.cells[own]
        on_faces = each.on_faces[rows[cells]]
        parted = np.flatnonzero(regions.rows[cells] >= 0)
        points = nearest_point(GRID[grid_points_of_nodes(each.cell_type)[:, ::2]])
        at_nodes = regions.on_lattice[regions.rows[cells[parted], None, None], points]
        on_faces[parted] = np.where(at_nodes == own[parted, None, None], on_faces[parted], -1)

        places = mesh.places[mesh.nodes_of(cells)][:, :, None]
        is_top = (np.arange(points.shape[1]) == 1) ^ is_upside_down[cells, None, None]
        places = places + np.where(is_top & has_two_faces[places], len(mesh.points), 0)
        offsets = np.zeros(len(regions.cells), mesh.offsets.dtype)
        offsets[own] = np.arange(len(own)) * points.size
        connectivity = places.ravel().astype(mesh.connectivity.dtype)
        yield _Contacts(own, np.ascontiguousarray(on_faces.reshape(len(own), -1)), offsets, connectivity, every_place)


def _two_faced_places(mesh: Mesh, regions: Regions, is_parted: Mask, level: float) -> Mask:
    """The places of parted flat cells, but for those where a solid above the level joins the faces."""
    on_parted, in_solid = np.zeros((2, len(mesh.points)), bool)
    flat = [each for each in regions.boxes.whole_cells if each.on_faces.shape[2] == 2]
    for each in flat:
        on_parted[mesh.places[mesh.nodes_of(each.cells)[is_parted[each.cells]]]] = True
    for each in regions.boxes.whole_cells if flat else ():
        if each.on_faces.shape[2] == 1:
            in_solid[mesh.places[mesh.nodes_of(each.cells)[each.at_nodes >= level]]] = True
    return on_parted & ~in_solid


@kernel
def _join(
    regions: Integers,
    at_nodes: Floats,
    offsets: Integers,
    connectivity: Integers,
    places: Integers,
    peaks: Floats,
    level: float,
    is_second_pass: bool,
    at_places: Integers,
    islands: Integers,
) -> None:
    """A V* can bulge into a cell between its nodes. In the second pass, that follows the worst at its warmest node."""
    first_hot, worst = at_places[0], at_places[1]
    for row, region in enumerate(regions):
        if not peaks[region]:
            continue
        warmest = 0.0
        for node in range(at_nodes.shape[1] if is_second_pass else 0):
            warmest = max(warmest, at_nodes[row, node])
        if is_second_pass and warmest >= level:
            continue
        own = root_of(islands, region)
        for node in range(at_nodes.shape[1]):
            amplitude, place, other = at_nodes[row, node], places[connectivity[offsets[region] + node]], region
            if amplitude < 0:
                continue
            if is_second_pass:
                other = worst[place] if amplitude == warmest else region
            else:
                if worst[place] < 0 or peaks[region] >= peaks[worst[place]]:
                    worst[place] = region
                if amplitude >= level:
                    other = first_hot[place] = region if first_hot[place] < 0 else first_hot[place]
            if islands[other] != own:
                other = root_of(islands, other)
                islands[max(own, other)] = own = min(own, other)


@kernel
def _number(islands: Integers, peaks: Floats) -> Integers:
    labels, count = np.zeros(len(peaks), np.int64), 0
    for region in range(len(peaks)):
        if peaks[region]:
            count += islands[region] == region
            labels[region] = count if islands[region] == region else labels[root_of(islands, region)]
    return labels

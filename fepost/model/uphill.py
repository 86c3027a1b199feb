"""The gradient of the stress at points that are no peak, as those just under a notch are."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock, blocks_within
from fepost.model.model import Model, Zone

_PAIRS_AT_ONCE = 200_000
_SAME_PLACE = 1e-6  # of the cell's size


def uphill_gradients(model: Model, zone: Zone, sites: Integers, stress: Floats) -> Floats:
    """The steepest relative rise, in 1/mm, from each of these sites to one nearby. `stress` covers all sites.

    It is 0 at a peak, and in a uniform stress.
    """
    wanted, slopes = np.zeros(model.site_count, dtype=bool), np.zeros(model.site_count)
    wanted[sites] = True
    cells = np.zeros_like(zone.cells)
    for block in zone.element_blocks:
        cells[block.cells] = wanted[block.sites].any(axis=1)
    blocks = blocks_within(zone.element_blocks, cells)
    summits = None if model.is_nodal else _summits(model, blocks, stress)
    for whole in blocks:
        for rows in np.array_split(np.arange(len(whole.cells)), whole.sites.size // _PAIRS_AT_ONCE + 1):
            block = ElementBlock(whole.cell_type, whole.cells[rows], whole.sites[rows], whole.natural)
            positions, heights = _positions(model, block), stress[block.sites]
            if summits is not None:  # the next site uphill may be in the next cell
                beside = summits[model.mesh.places[model.mesh.nodes_of(block.cells)]]
                positions, heights = np.hstack([positions, beside[..., :3]]), np.hstack([heights, beside[..., 3]])
            cell, column = np.nonzero(wanted[block.sites])
            distances = np.linalg.norm(positions[cell] - positions[cell, column, None], axis=2)
            rises = heights[cell] / np.maximum(heights[cell, column, None], 1e-300) - 1
            is_apart = distances > _SAME_PLACE * distances.max(axis=1, keepdims=True)
            steepest = np.divide(rises, distances, out=np.zeros_like(rises), where=is_apart).max(axis=1)
            np.maximum.at(slopes, block.sites[cell, column], steepest)
    return slopes[sites] / model.units.millimetres


def _positions(model: Model, block: ElementBlock) -> Floats:
    """(cells, sites, 3). Sites with no known place stand at the centre."""
    shape, natural = SHAPES[block.cell_type], block.natural
    if natural is None:
        natural = np.tile(np.mean(shape.family.corners, axis=0), (block.sites.shape[1], 1))
    return shape.family.interpolation(shape.nodes, natural) @ model.geometry.coordinates(block.cells)


def _summits(model: Model, blocks: tuple[ElementBlock, ...], stress: Floats) -> Floats:
    """For each place, the position and the stress of the highest site of its cells."""
    summits = np.zeros((len(model.mesh.points), 4))
    for block in blocks:
        heights, rows = stress[block.sites], np.arange(len(block.cells))
        top = heights.argmax(axis=1)
        own = np.column_stack([_positions(model, block)[rows, top], heights[rows, top]])
        order = np.argsort(own[:, 3])
        places = model.mesh.places[model.mesh.nodes_of(block.cells[order])]
        cell, node = np.nonzero(own[order, 3, None] > summits[places, 3])
        summits[places[cell, node]] = own[order[cell]]  # the highest is written last
    return summits

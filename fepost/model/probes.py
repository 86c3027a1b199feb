"""The stress between the sites, as sparse matrices (points, sites) that weigh the sites' values."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.loading.block import Block
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock
from fepost.model.model import Model

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def site_weights(block: ElementBlock, natural: Floats) -> Floats:
    """(points, sites of a cell): what each site weighs at these natural coordinates."""
    if block.natural is None:
        return np.full((len(natural), block.sites.shape[1]), 1 / block.sites.shape[1])
    return SHAPES[block.cell_type].family.interpolation(block.natural, natural)


def probes_from(columns: Integers, weights: Floats, width: int) -> "csr_array":
    """A matrix with a row for each of (points, n) `columns` and their `weights`."""
    from scipy.sparse import csr_array

    starts = np.arange(len(columns) + 1) * columns.shape[1]
    return csr_array((np.ravel(weights), columns.ravel(), starts), shape=(len(columns), width))


def probes_in(model: Model, cells: Integers, natural: Floats) -> "csr_array":
    """At natural coordinates of cells that have stress, assessed or not."""
    blocks, row_of = model.stress.sites.element_blocks, np.empty(len(model.mesh.cell_types), np.int64)
    shape = (len(cells), max(block.sites.shape[1] for block in blocks))
    columns, weights = np.full(shape, model.sites[0]), np.zeros(shape)
    for block in blocks:
        row_of[:] = -1
        row_of[block.cells] = np.arange(len(block.cells))
        points, width = np.flatnonzero(row_of[cells] >= 0), block.sites.shape[1]
        columns[points, :width] = block.sites[row_of[cells[points]]]
        weights[points, :width] = site_weights(block, natural[points])
    return probes_from(columns, weights, model.site_count)


def means_at_places(model: Model, blocks: Sequence[ElementBlock], wanted: Mask) -> tuple["csr_array", Floats]:
    """At the `wanted` places, the mean of the cells' own values, and the position that each mean stands for.

    That is the node itself where a cell's sites can be extrapolated, and else the mean of the cells' centres.
    """
    from scipy.sparse import csr_array

    mesh, count = model.mesh, len(model.mesh.points)
    entries, positions, cell_counts = [], np.zeros((count, 3)), np.zeros(count)
    for block in blocks:
        shape, nodes = SHAPES[block.cell_type], mesh.nodes_of(block.cells)
        rows, columns = np.nonzero(wanted[mesh.places[nodes]])
        places, weights = mesh.places[nodes[rows, columns]], np.round(site_weights(block, shape.nodes), 12)
        some, at = np.nonzero(weights[columns])
        entries.append((weights[columns[some], at], places[some], block.sites[rows[some], at]))

        centres = np.tile(np.mean(shape.family.corners, axis=0), (block.sites.shape[1], 1))
        of_nodes = weights @ shape.family.interpolation(
            shape.nodes, centres if block.natural is None else block.natural
        )
        touched, cell = np.unique(rows, return_inverse=True)
        np.add.at(positions, places, (of_nodes @ mesh.points[nodes[touched]])[cell, columns])
        cell_counts += np.bincount(places, minlength=count)
    weights, places, sites = map(np.concatenate, zip(*entries, strict=True))
    means = csr_array((weights / cell_counts[places], (places, sites)), shape=(count, model.site_count))
    return means, positions / np.maximum(cell_counts, 1)[:, None]


def probed_history(model: Model, probes: "csr_array", every_instant: bool = False) -> Block:
    """The history at the probes' points. By default it has only the instants that a convex measure needs."""
    from scipy.sparse import csr_array

    is_used = np.bincount(probes.indices, minlength=model.site_count) > 0
    sites, columns = np.flatnonzero(is_used), np.cumsum(is_used)[probes.indices] - 1
    compact = csr_array((probes.data, columns, probes.indptr), shape=(len(probes.indptr) - 1, len(sites)))

    def weigh(cases: Floats) -> Floats:
        by_site = cases.swapaxes(0, 1).reshape(len(sites), -1)
        return (compact @ by_site).reshape(-1, len(cases), 6).swapaxes(0, 1)

    return model.history.block(sites, with_corners=not every_instant).at_corners().map(weigh)

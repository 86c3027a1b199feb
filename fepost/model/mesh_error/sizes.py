"""The sizes of cells that would settle a result: balls along its notches, each with a size."""

from dataclasses import dataclass

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.incidence import node_uses
from fepost.model.mesh_error.part import QUIET, MeshError
from fepost.model.mesh_error.spot import WANTED_COARSENESS, SpotError
from fepost.model.mesh_error.supports import highest_in_cells

_MOST_BALLS = 300
# Of a cell's size. A kink in a coarse skin may be any radius, so one refinement goes no further than this.
_FINEST = 0.1
_REACH = 0.6  # of a cell's diagonal, so that the balls at neighbouring corners overlap


@dataclass(frozen=True, eq=False)
class SizeField:
    """Lengths are in the mesh's unit. Far from every ball the size is free, up to the part's `extent`."""

    centres: Floats
    radii: Floats
    sizes: Floats
    extent: float


def wanted_size(spot: SpotError) -> float:
    """Of quadratic cells at a spot: ten to a quarter circle, and finer than now in any case."""
    return spot.cell_size * float(np.clip(WANTED_COARSENESS / max(spot.coarseness, 1e-9), _FINEST, 0.5))


def size_field(error: MeshError) -> SizeField:
    """A notch may be hot along its whole length, and have only one hot spot."""
    model, mesh, spot = error.model, error.model.mesh, error.widest
    heat = highest_in_cells(model, error.severity)
    is_hot = (heat >= QUIET * error.severity[error.real[0].point.site]) & model.surface.touches
    is_hot[spot.point.cell] = True

    cells, nodes = node_uses(mesh, is_hot)
    lowest, highest = np.full((len(heat), 3), np.inf), np.full((len(heat), 3), -np.inf)
    np.minimum.at(lowest, cells, mesh.points[nodes])
    np.maximum.at(highest, cells, mesh.points[nodes])
    diagonals, heats = np.full(len(mesh.points), np.inf), np.zeros(len(mesh.points))
    np.minimum.at(diagonals, mesh.places[nodes], np.linalg.norm(highest[cells] - lowest[cells], axis=1))
    np.maximum.at(heats, mesh.places[nodes], heat[cells])
    positions = np.empty((len(mesh.points), 3))
    positions[mesh.places] = mesh.points

    sheets = model.surface.sheets(heats > 0)
    sizes = WANTED_COARSENESS / np.maximum(sheets.concavity, 1e-100)
    rows = np.flatnonzero(sizes < diagonals[sheets.places] / 2)
    rows = rows[np.argsort(-heats[sheets.places[rows]], kind="stable")]
    places, own_size = sheets.places[rows], wanted_size(spot)
    own_diagonal = np.linalg.norm(highest[spot.point.cell] - lowest[spot.point.cell])
    centres = np.vstack([spot.point.position, positions[places]])
    radii = _REACH * np.append(own_diagonal, diagonals[places])
    sizes = np.append(own_size, np.maximum(sizes[rows], own_size))
    kept = _thinned(centres, radii)
    return SizeField(centres[kept], radii[kept], sizes[kept], float(np.linalg.norm(np.ptp(mesh.points, axis=0))))


def _thinned(centres: Floats, radii: Floats) -> list[int]:
    """The first balls, without those whose centre lies deep in an earlier one."""
    kept: list[int] = []
    is_open = np.ones(len(radii), dtype=bool)
    while is_open.any() and len(kept) < _MOST_BALLS:
        kept.append(row := int(is_open.argmax()))
        is_open &= np.linalg.norm(centres - centres[row], axis=1) > radii[row] / 2
    return kept

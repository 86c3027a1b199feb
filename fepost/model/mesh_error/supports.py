"""Finds the cells whose stress is an artefact of a support or a point load, and the worst real point beside them."""

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost.mesh.incidence import Incidence
from fepost.model.mesh_error.patch import Patches
from fepost.model.mesh_error.spot import SpotError, spot_error

_MOST_LAYERS = 8
# A layer belongs to the peak while it stands this far above the straight line through the next two.
_BULGE = 1.1
_MOST_SUPPORTS = 200


def peel_supports(patches: Patches, spots: list[SpotError], severity: Floats) -> tuple[Mask, SpotError | None]:
    """Take away the worst point's surroundings for as long as it is a support. The cells at real `spots` stay."""
    model, incidence = patches.model, patches.incidence
    by_cell = np.zeros(len(model.assessed))
    for block in model.element_blocks:
        by_cell[block.cells] = severity[block.sites].max(axis=1)
    taken, stays = np.zeros((2, len(by_cell)), dtype=bool)
    for spot in spots:
        if spot.singular != "support":
            stays[patches.at(spot.point).cells] = True

    pending = [spot for spot in spots if spot.singular == "support"]
    for _ in range(_MOST_SUPPORTS):
        for spot in pending:
            taken[_surroundings(incidence, patches.at(spot.point).cells, by_cell)] = True
        taken &= ~stays
        left = np.flatnonzero(model.assessed & ~taken)
        if not left.size:
            return np.zeros_like(taken), None
        worst = spot_error(patches, model.worst_point(left[by_cell[left].argmax()], severity))
        if worst.singular != "support" or stays[worst.point.cell]:
            break
        pending = [worst]
    return taken, worst


def _surroundings(incidence: Incidence, first: Integers, by_cell: Floats) -> Integers:
    """The first layer, and those in which the stress still falls like a power of the distance.

    A stress that falls in a straight line, as along a cantilever, is real.
    """
    within, peaks = [first], []
    for _ in range(_MOST_LAYERS + 2):
        grown = incidence.around(within[-1])
        peaks.append(by_cell[np.setdiff1d(grown, within[-1])].max(initial=0))
        within.append(grown)
        if len(peaks) >= 3:
            own, following, last = peaks[-3:]
            if not (own > following > last > 0 and own > _BULGE * (2 * following - last)):
                break
    return within[-4]

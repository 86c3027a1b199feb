"""The uniaxial cycle that stands for a multiaxial one, in methods that take a single stress."""

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.threads import map_slices
from fepost.criteria.criterion import Tile
from fepost.criteria.path import PathNeeds
from fepost.model.model import Model
from fepost.tensors.deviators import ROOT_3

_TENSORS_A_TILE = 25_000


def amplitude_and_mean(model: Model) -> tuple[Floats, Floats]:
    """At every site, in MPa: von Mises' amplitude, from the longest chord, and the middle of the trace's range."""
    amplitude, mean = np.full((2, model.site_count), np.nan)

    def fill(some: slice) -> None:
        sites = model.sites[some]
        path = Tile(model.history.block(sites, with_corners=True), slice(0, len(sites)), PathNeeds(chord=True)).path
        amplitude[sites] = ROOT_3 * path.half_chord
        mean[sites] = 3 * (path.mid_hydrostatic + path.constant_hydrostatic)

    map_slices(fill, len(model.sites), max(_TENSORS_A_TILE // model.history.case_count, 1))
    return amplitude, mean

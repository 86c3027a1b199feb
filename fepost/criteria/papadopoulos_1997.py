"""Papadopoulos' criterion of 1997, a mean over all planes.

    √(2.5·⟨Ta²⟩) + α·p_max < t,    α = 3t/f − √3

On a plane, Ta² is twice the mean square, over all directions, of the shear's amplitude along them. ⟨ ⟩ is the mean over
all planes, and p_max the greatest hydrostatic stress. f and t are the fully reversed limits. All are in MPa.

Papadopoulos and others (1997), as the library multifat quotes it.
"""

import math

import numpy as np

from fepost._core.arrays import Floats
from fepost.criteria.criterion import Criterion, Tile
from fepost.criteria.planes.measure import PlaneLimits, PlaneMeasure
from fepost.criteria.planes.search import search_planes


class _Papadopoulos(PlaneMeasure):
    ratios = (1 / math.sqrt(3), 1.0)

    def utilisation(self, tile: Tile, limits: PlaneLimits) -> Floats:
        alpha = 3 * limits.t / limits.f - math.sqrt(3)
        means, _ = search_planes(tile.plane_cycles, (), with_resolved_shear=True)
        equivalent_stress = np.sqrt(2.5 * means.Ta2) + alpha * tile.path.max_hydrostatic
        allowable_stress = limits.t - alpha * tile.path.constant_hydrostatic
        return np.where(allowable_stress > 0, np.maximum(equivalent_stress, 0) / np.abs(allowable_stress), np.inf)


PAPADOPOULOS_1997 = Criterion(
    name="papadopoulos_1997",
    measure=_Papadopoulos(),
    line=None,
    valid_for="Metals with t/f of 0.577 or more. It is blind to a mean shear, and to the phase of bending and torsion.",
    convex=True,
)

"""Dang Van's mesoscopic shear: Tresca's shear of the deviator less the centre of the smallest ball, at each instant."""

import math

from fepost._core.arrays import Floats
from fepost._core.kernel import routine
from fepost.tensors.deviators import Vector, at, minus, tresca_shear


@routine
def worst_instant(
    path: Floats, centre: Vector, hydrostatic: Floats, alpha: float, beta: float, shear: Floats
) -> tuple[int, float, float]:
    """The instant with the greatest τ/(β − αp), the greatest τ + αp, and the greatest τ. `shear` takes each τ."""
    for t in range(path.shape[1]):
        shear[t] = tresca_shear(minus(at(path, t), centre))
    worst = tightest = 0
    equivalent_stress, max_shear, least_allowable, max_utilisation = -math.inf, 0.0, math.inf, 0.0
    for t in range(path.shape[1]):
        allowable_shear = beta - alpha * hydrostatic[t]
        equivalent_stress = max(equivalent_stress, shear[t] + alpha * hydrostatic[t])
        max_shear = max(max_shear, shear[t])
        tightest = t if allowable_shear < least_allowable else tightest
        least_allowable = min(least_allowable, allowable_shear)
        utilisation = shear[t] / allowable_shear if allowable_shear > 0.0 else 0.0
        worst = t if utilisation > max_utilisation else worst
        max_utilisation = max(max_utilisation, utilisation)
    # Past the pole, and where there is no shear, the hydrostatic stress alone tells the instants apart.
    return (worst if least_allowable > 0.0 and max_shear > 0.0 else tightest), equivalent_stress, max_shear


@routine
def envelope(shear: Floats, hydrostatic: Floats, slopes: Floats, greatest: Floats) -> None:
    """The greatest τ + slope·p over the cycle, for each slope."""
    for row in range(len(slopes)):
        greatest[row] = -math.inf
    for t in range(len(hydrostatic) if len(slopes) else 0):
        tau, p = shear[t], hydrostatic[t]
        for row in range(len(slopes)):
            own, so_far = tau + slopes[row] * p, greatest[row]
            greatest[row] = own if own > so_far else so_far

"""The instants at the corners of a load path's convex hull.

Under superposition every τ and p is convex in the loads, so no other instant can change a stress criterion.
"""

import numpy as np

from fepost._core.arrays import Floats, Integers

# A shorter path costs less than the search would.
_FEWEST_INSTANTS = 200
# Beyond this many independent channels a hull has too many facets, and most instants are its corners.
_MOST_DIMENSIONS = 5
_PROBE = 1000


def corner_instants(weights: Floats) -> Integers | None:
    """The rows of `weights` (instants, channels) to keep, in order, or None for all."""
    if len(weights) < _FEWEST_INSTANTS:
        return None
    # Each channel is measured by its own range, since a small load may go with a large unit stress.
    spans = np.ptp(weights, axis=0)
    if not spans.any():
        return np.arange(2)
    scaled = (weights - weights.mean(axis=0))[:, spans > 0] / spans[spans > 0]
    axes, sizes, _ = np.linalg.svd(scaled, full_matrices=False)
    path = axes[:, sizes > 1e-13 * sizes[0]]  # dependent channels add no dimension
    if path.shape[1] == 1:
        return np.sort([path.argmin(), path.argmax()])
    if path.shape[1] > _MOST_DIMENSIONS:
        return None
    from scipy.spatial import ConvexHull, QhullError

    try:
        probe = path[:: max(len(path) // _PROBE, 1)]
        if path.shape[1] > 3 and len(ConvexHull(probe, qhull_options="QJ").vertices) > len(probe) / 2:
            return None
        return np.sort(ConvexHull(path).vertices)
    except QhullError:
        return None

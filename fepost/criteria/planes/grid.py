"""The planes that give the means, and start the climbs: Gauss's rule in cos θ, by 32 azimuths on the half sphere."""

import numpy as np

from fepost.mesh.cube import gauss_line

AZIMUTHS = 32
_COSINES, RING_WEIGHTS = gauss_line(8)
_ANGLES = 2 * np.pi * (np.arange(AZIMUTHS) + 0.5 * (np.arange(8)[:, None] % 2)) / AZIMUTHS
_SINES = np.sqrt(1 - _COSINES**2)[:, None]
GRID = np.array([_SINES * np.cos(_ANGLES), _SINES * np.sin(_ANGLES), _COSINES[:, None] + 0 * _ANGLES]).reshape(3, -1)
PLANES = GRID.shape[1]
# Starts are farther apart than this cosine. The grid misses no peak by more than this share of it.
APART, WORTH_A_CLIMB = np.float32(0.94), np.float32(0.88)

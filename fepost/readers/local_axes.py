"""Turns the tensors that a solver wrote in local axes to global ones."""

import numpy as np

from fepost._core.arrays import Floats
from fepost.tensors.arrays import rotated


def to_global(tensors: Floats, axes: Floats, engineering_shear: bool = False) -> Floats:
    """Tensors (..., 6), in fepost's order, from local axes (..., 3, 3) whose rows are unit vectors.

    Engineering shears stay doubled. A value that is not finite spreads through its tensor, with no warning.
    """
    scale = np.repeat([1, 2 if engineering_shear else 1], 3)
    with np.errstate(all="ignore"):
        return rotated(tensors / scale, np.swapaxes(axes, -1, -2)) * scale

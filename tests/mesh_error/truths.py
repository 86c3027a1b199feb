"""The true answers of the shapes, for 30NiCrMo16 at a load ratio of -1. `converge.py` prints the solved ones."""

import numpy as np
from mesh_error.shapes import SHAPES

MATERIAL, TORSION, BENDING = "30NiCrMo16", 428.0, 658.0
TRUE_FACTOR = 0.95

# The peak of `crossland_stress` under 1 MPa, where there is no closed form: from converge.py's meshes of C3D20R
# (S8R for the plate), carried to a cell size of zero as its square. Beside each are those meshes' own peaks.
SOLVED = {
    "u_notch": 2.771,  # 2.7888, 2.7842, 2.7758
    "bracket": 1.337,  # 1.3445, 1.3420, 1.3395
    "stepped_bar": 1.2765,  # 1.2798, 1.2773
    # S4 and S6 converge to this too. S3 does not: CalculiX 2.20 gives its nodes about a third of a bending stress.
    "bent_plate": 1.2885,  # 1.2890, 1.2886
}
# The risk and the median load factor of the modelled piece at TRUE_FACTOR, on the finest of those meshes.
# The coarsest differs by 0.1% at most.
WEAKEST_LINK = {
    "ellipse": (0.002286, 1.9647),
    "u_notch": (0.0008892, 2.2048),
    "bracket": (0.002597, 1.8942),
}


def crossland_stress(stress):
    """√J₂ + α·p of amplitudes (xx, yy, zz, xy, yz, xz). The safety factor is the torsion limit over it."""
    normal, shear = stress[..., :3], stress[..., 3:]
    hydrostatic = normal.mean(axis=-1)
    second_invariant = ((normal - hydrostatic[..., None]) ** 2).sum(axis=-1) / 2 + (shear**2).sum(axis=-1)
    return np.sqrt(second_invariant) + (3 * TORSION / BENDING - np.sqrt(3)) * np.abs(hydrostatic)


def load_for(shape, factor=TRUE_FACTOR):
    """The load in MPa at which the shape of this name has this true Crossland factor."""
    peak = SOLVED.get(shape) or crossland_stress(np.array([*SHAPES[shape].peak(), 0, 0, 0]))
    return float(TORSION / (factor * peak))

"""Finds the displacements among a result's fields."""

import re
from collections.abc import Sequence

import numpy as np

from fepost._core.arrays import Floats
from fepost.readers import Results
from fepost.readers.results import Field

# The last is code_aster's, after the result's own name.
_DISPLACEMENT = re.compile(r"u|(nodal.?|total.?)?(disp|displ|displacements?)_?|(.{8})?depl", re.IGNORECASE)
_AXES = ("x", "y", "z")


def displacement_fields(results: Results) -> list[Field]:
    """One field, or one for each component, as Exodus has them."""
    nodal = [each for each in results.fields if each.sites.location == "nodes"]
    if whole := [each for each in nodal if each.width > 1 and _DISPLACEMENT.fullmatch(each.name)]:
        return whole[:1]
    parts = {each.name[-1:].lower(): each for each in nodal if _DISPLACEMENT.fullmatch(each.name[:-1].rstrip("_ "))}
    return [parts[axis] for axis in _AXES if axis in parts] if parts.keys() >= {"x", "y"} else []


def displacements_at(parts: Sequence[Field], step: int) -> Floats:
    """(points, 3). Further columns are a shell's rotations."""
    values = np.hstack([each.load(step) for each in parts])[:, :3].astype(float)
    values[~np.isfinite(values)] = np.nan
    return np.pad(values, [(0, 0), (0, 3 - values.shape[1])])

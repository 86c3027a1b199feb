"""The checks `mesh` and `singularity`."""

import math
from dataclasses import dataclass

from fepost._core.checks import Check
from fepost._core.words import position_in_words
from fepost.model.mesh_error.part import MeshError
from fepost.model.mesh_error.sizes import wanted_size
from fepost.model.mesh_error.spot import SpotError

SIZE_FIELD = "refine.geo"
# A stress that may be this much too low is worth a caution, even to a part with margin.
_NOTABLE = 0.1
# A real clamp seldom doubles the stress beside it, and a real corner has some radius.
_MOST_AT_A_SUPPORT, _MOST_AT_A_CORNER = 2.0, 10.0


@dataclass(frozen=True)
class Standing:
    """What an analysis makes of the band over the real spots.

    `band` says it, as "the true safety factor likely lies from 0.9 to 1.1", and `real_value` is the worst real spot's
    figure. It `is_open` where the band reaches across the verdict or the requirement. The part `may_pass` at its top.
    """

    band: str
    real_value: str
    is_open: bool
    may_pass: bool


def check_mesh(error: MeshError, standing: Standing) -> list[Check]:
    return [*_check_corners(error), *_check_supports(error, standing), *_check_band(error, standing)]


def wants_refining(error: MeshError, standing: Standing) -> bool:
    spot = error.widest
    return not spot.singular and (standing.is_open or spot.high > _NOTABLE)


def _where(spot: SpotError) -> str:
    return f"cell {spot.point.cell_id} at {position_in_words(spot.point.position)}"


def _check_corners(error: MeshError) -> list[Check]:
    if not (corners := error.corners):
        return []
    others = f", and {len(corners) - 1} more," if len(corners) > 1 else ""
    text = f"The hot spot in {_where(corners[0])}{others} lies in a sharp corner, where the stress has no finite peak."
    remedy = "Model the corner's real radius. If it is judged another way, leave it out with [[exclude]]."
    return [Check("singularity", "blocks", text, remedy, at_worst=_MOST_AT_A_CORNER)]


def _check_supports(error: MeshError, standing: Standing) -> list[Check]:
    if left_out := error.model.supports:
        text = f"The part is judged without {left_out.cells.sum():,} cells at supports and loads."
        return [Check("singularity", "caution", text, "Check the real grip or contact another way.", accepted=True)]
    if error.support is None:
        return []
    text = f"The hot spot in {_where(error.support)} lies on a support or a load, where the stress is set by the mesh."
    if not error.support_governs:
        return [Check("singularity", "note", text, "Nothing is needed, since a real spot is worse.")]
    text += f" The worst real spot is in {_where(error.real[0])}, with {standing.real_value}."
    remedy = "Model the grip or the contact, or judge the part without such spots by --accept singularity."
    return [Check("singularity", "blocks", text, remedy, either_way=standing.may_pass, at_worst=_MOST_AT_A_SUPPORT)]


def _check_band(error: MeshError, standing: Standing) -> list[Check]:
    if not wants_refining(error, standing):
        return []
    spot = error.widest
    if spot.high == math.inf:
        text = f"In {_where(spot)}, {spot.lack}, so the true stress has no known bound."
    else:
        count = spot.cells_per_quarter_circle
        notch = f", where the notch has {count:.1f} cells a quarter circle" if count and count < 100 else ""
        text = f"On this mesh {standing.band}. The doubt is greatest in {_where(spot)}{notch}."
    order = ", with quadratic cells" if spot.has_linear_cells else ""
    remedy = (
        f"Refine the mesh there to a size of {wanted_size(spot):.2g} {error.model.units.length}{order}. "
        f"{SIZE_FIELD} in the output folder tells Gmsh so."
    )
    if error.model.stress.sites.location in ("gauss_points", "cells"):
        remedy += " Write the stress at nodes or element nodes."
    return [Check("mesh", "blocks" if standing.is_open else "caution", text, remedy, either_way=standing.may_pass)]

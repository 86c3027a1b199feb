"""Deperrois' double-diameter criterion.

    ½·√(D1² + D2²) + α·p_max < β,    with Crossland's α and β

D1 is the longest chord of the deviator's path, measured as √J2, and D2 the longest chord of that path as seen along
the first. p_max is the greatest hydrostatic stress of the cycle. All are in MPa.

Deperrois, Bignonnet and Merrien (1996), eqs. 8 and 9.
"""

from fepost.criteria.criterion import Criterion
from fepost.criteria.crossland import crossland_line
from fepost.criteria.line_measure import OnPath
from fepost.criteria.path import PathNeeds

DOUBLE_DIAMETER = Criterion(
    name="double_diameter",
    measure=OnPath(
        PathNeeds(chord=True, second_chord=True),
        shear=lambda path: path.half_double_diameter,
        hydrostatic=lambda path: path.max_hydrostatic,
    ),
    line=crossland_line("double_diameter"),
    valid_for="Metals with t/f of 0.577 or more, under loads in or out of phase.",
    convex=True,
    by_default=True,
)

"""Papadopoulos' criterion.

    R + α·p_max < β,    with Crossland's α and β

R is the radius of the smallest ball round the deviator's path, measured as √J2, and p_max the greatest hydrostatic
stress of the cycle. Both are in MPa.

Papadopoulos (1987), as in Deperrois, Bignonnet and Merrien (1996).
"""

from fepost.criteria.criterion import Criterion
from fepost.criteria.crossland import crossland_line
from fepost.criteria.line_measure import OnPath
from fepost.criteria.path import PathNeeds

PAPADOPOULOS = Criterion(
    name="papadopoulos",
    measure=OnPath(
        PathNeeds(ball=True), shear=lambda path: path.ball_radius, hydrostatic=lambda path: path.max_hydrostatic
    ),
    line=crossland_line("papadopoulos"),
    valid_for="Metals with t/f of 0.577 or more. Out of phase it is as unsafe as Crossland's.",
    convex=True,
    by_default=True,
)

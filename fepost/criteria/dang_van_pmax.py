"""Dang Van's criterion, with the greatest shear and the greatest hydrostatic stress taken apart.

    τ_max + α·p_max < β,    with Dang Van's α and β

τ_max is the greatest mesoscopic shear of the cycle, and p_max its greatest hydrostatic stress, both in MPa. It is never
less severe than Dang Van's own form.

Deperrois, Bignonnet and Merrien (1996), eq. 3.
"""

from fepost.criteria.criterion import Criterion
from fepost.criteria.dang_van import dang_van_line
from fepost.criteria.line_measure import OnPath
from fepost.criteria.path import PathNeeds

DANG_VAN_PMAX = Criterion(
    name="dang_van_pmax",
    measure=OnPath(
        PathNeeds(ball=True, mesoscopic=True),
        shear=lambda path: path.max_mesoscopic_shear,
        hydrostatic=lambda path: path.max_hydrostatic,
    ),
    line=dang_van_line("dang_van_pmax"),
    valid_for="Metals with t/f of 0.5 or more, under loads in phase.",
    convex=True,
)

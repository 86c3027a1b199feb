"""What a deck says of large displacements: NLGEOM, and the rotations that it prescribes."""

import math
from contextlib import suppress

from fepost.readers.calculix.deck import Deck, number
from fepost.readers.results import Kinematics

# With these CalculiX may solve for large displacements unasked.
_MAY_BE_NONLINEAR = ("HYPERELASTIC", "HYPERFOAM", "DEFORMATIONPLASTICITY", "USERMATERIAL", "RESTART", "MPC")


def kinematics_of(deck: Deck) -> Kinematics:
    steps = deck.named("STEP")
    if any("NLGEOM" in card.options and card.option("NLGEOM") != "NO" for card in steps):
        return Kinematics(True, math.degrees(_largest_rotation(deck)))
    return Kinematics(None if deck.fault or not steps or deck.named(*_MAY_BE_NONLINEAR) else False)


def _largest_rotation(deck: Deck) -> float:
    """In radians: on the degrees of freedom 4 to 6, or on the node that stands for a rigid body's rotation."""
    turning = {card.option("ROTNODE") for card in deck.named("RIGIDBODY")} - {""}
    if turning:
        members = ((card.option("NSET"), card.lines()) for card in deck.named("NSET", "NODE"))
        turning |= {name for name, lines in members if next(lines, "").partition(",")[0].strip() in turning}
    largest = 0.0
    for card in deck.named("BOUNDARY"):
        for line in card.lines():
            node, first, _, value, *_ = [*line.upper().replace(" ", "").split(","), "", "", ""]
            if first in ("4", "5", "6") or (node in turning and first in ("1", "2", "3")):
                with suppress(ValueError):
                    largest = max(largest, abs(number(value)))
    return largest

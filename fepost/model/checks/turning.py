"""What is said of a part that turns within its cycle."""

from fepost._core.checks import Check
from fepost.mesh.deformation import LEAST_TURN
from fepost.readers import Results

_WRITE_DISPLACEMENTS = (
    "Write the displacements of all nodes beside the stress in every step (in CalculiX, U on *NODE FILE)."
)


def turned_back(degrees: float, displacement: str) -> Check:
    text = (
        f"The material turns by up to {degrees:.0f}° within the cycle. Each step's stress is turned back into the "
        f"undeformed part's axes, by the rotation that '{displacement}' gives."
    )
    return Check(
        "axes", "note", text, "If the stress is in axes that turn already, write it without the displacements."
    )


def not_turned_back(degrees: float) -> Check:
    text = (
        f"The part turns by {degrees:.0f}°, and displacements that would turn its stress back are missing. So that "
        "turning is counted as a change of stress, and may hide a real one."
    )
    return Check("axes", "blocks", text, _WRITE_DISPLACEMENTS, either_way=True)


def check_without_displacements(results: Results) -> list[Check]:
    kinematics = results.kinematics
    if kinematics.prescribed_turn > LEAST_TURN:
        return [not_turned_back(kinematics.prescribed_turn)]
    text = f"{results.name} is geometrically nonlinear and has no displacements. The part is taken not to turn."
    return [Check("axes", "note", text, _WRITE_DISPLACEMENTS)] if kinematics.is_nonlinear else []

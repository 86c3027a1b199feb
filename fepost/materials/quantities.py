"""Number types of material data that refuse a value in the wrong unit."""

from typing import Annotated

from pydantic import AfterValidator

from fepost._input.settings import Number, Positive

# Above the strongest steel wire, in MPa.
STRONGEST_METAL = 6000.0


def _in_megapascals(stress: float) -> float:
    if abs(stress) > STRONGEST_METAL:
        raise ValueError(f"{stress:g} MPa is more than any metal bears. Is it in Pa or psi? Give it in MPa.")
    return stress


def _stiffness_in_megapascals(modulus: float) -> float:
    if not 1e3 <= modulus <= 1.3e6:
        unit = "GPa" if modulus < 1e3 else "Pa or psi"
        raise ValueError(f"{modulus:g} is no solid's modulus in MPa. Is it in {unit}? Steel has about 210000.")
    return modulus


Stress = Annotated[Number, AfterValidator(_in_megapascals)]
Strength = Annotated[Positive, AfterValidator(_in_megapascals)]
Modulus = Annotated[Number, AfterValidator(_stiffness_in_megapascals)]

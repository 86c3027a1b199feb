"""The keys that describe a random strength and a random stress."""

from typing import Self

from pydantic import Field, model_validator

from fepost._input.distribution import Correlation, Uncertain
from fepost._input.settings import Many, Settings
from fepost.materials import NamedMaterial
from fepost.reliability.estimate import Method


class Stress(Settings):
    """Whichever pair is independent in service."""

    min: Uncertain | None = None
    max: Uncertain | None = None
    mean: Uncertain | None = None
    amplitude: Uncertain | None = None

    @model_validator(mode="after")
    def _is_one_pair(self) -> Self:
        if (self.min or self.max) and (self.mean or self.amplitude):
            raise ValueError("give min and max, or mean and amplitude: whichever pair is independent.")
        return self


class InterferenceSettings(Settings):
    """A `material` gives the means of the strengths that have none of their own."""

    material: NamedMaterial | None = None
    fatigue_limit: Uncertain | None = None
    ultimate_strength: Uncertain | None = None
    factors: dict[str, Uncertain] = Field(default_factory=dict)
    stress: Stress = Field(default_factory=Stress)
    correlation: Many[Correlation] = ()
    method: Method = Field(default_factory=Method)

"""The [scatter] table of a job."""

from typing import Self

from pydantic import model_validator

from fepost._input.distribution import Correlation, Uncertain
from fepost._input.settings import Count, InputPath, Many, Number, Settings
from fepost.reliability.estimate import Sampling

LIMIT_KEYS = ("rotating_bending", "tension", "torsion", "repeated_tension", "ultimate_strength")


class Channel(Settings):
    """A factor on one unit load case, or on one constant load."""

    step: Count
    factor: Uncertain


class Dimension(Settings):
    """A dimension, with the stress's derivative by it as a `field`, or with `results` solved at a `changed` value."""

    name: str
    nominal: Number
    value: Uncertain
    field: str | None = None
    results: Many[InputPath] = ()
    changed: Number | None = None

    @model_validator(mode="after")
    def _has_a_sensitivity(self) -> Self:
        if (self.field is None) != bool(self.results) or bool(self.results) != (self.changed is not None):
            raise ValueError("give either the sensitivity's field, or a second file as results with its changed value.")
        if self.changed == self.nominal:
            raise ValueError("changed equals nominal. Give the value at which the second result was solved.")
        return self


class Scatter(Sampling):
    """What scatters. A spread without a mean lies round the material's value, 1 for a load, or a nominal dimension."""

    criterion: str | None = None
    load: Uncertain | None = None
    channel: Many[Channel] = ()
    dimension: Many[Dimension] = ()
    fatigue_limits: Uncertain | None = None
    rotating_bending: Uncertain | None = None
    tension: Uncertain | None = None
    torsion: Uncertain | None = None
    repeated_tension: Uncertain | None = None
    ultimate_strength: Uncertain | None = None
    alpha: Uncertain | None = None
    beta: Uncertain | None = None
    correlation: Many[Correlation] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        has_limits = any(getattr(self, key) for key in ("fatigue_limits", *LIMIT_KEYS))
        if has_limits and (self.alpha or self.beta):
            raise ValueError("the fatigue limits settle alpha and beta. Let either those or these scatter.")
        if not (has_limits or self.alpha or self.beta or self.load or self.channel or self.dimension):
            raise ValueError("nothing scatters. Give load, fatigue_limits, [[scatter.channel]] or another variable.")
        return self

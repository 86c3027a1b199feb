"""The load cycle: which steps make it, and with what weight at each instant."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost._input.settings import Count, Number, Positive, Settings
from fepost.loading.hull import corner_instants
from fepost.readers.results import Step
from fepost.readers.tensors import imaginary_part

# A sampled sine misses its peak by at most 0.024%. The risk magnifies that some twenty times.
_INSTANTS_A_PERIOD = 144
# With several frequencies the ball's centre moves in step with the spacing itself, not with its square.
_INSTANTS_A_MIXED_PERIOD = 1440
_MOST_MIXED_INSTANTS = 2880
_MOST_PERIODS = 100
_MOST_NAMED = 6


class Load(Settings):
    """A unit load case, times mean + amplitude·sin(frequency·ωt − phase). A constant one ignores every load factor."""

    step: Count
    amplitude: Number = 0.0
    mean: Number = 0.0
    phase: Number = 0.0
    frequency: Positive = 1.0
    constant: bool = False

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.constant and (self.amplitude or "mean" not in self.model_fields_set):
            raise ValueError("a constant load has a mean and no amplitude. Give mean = 1 for the step as it is.")
        if not self.model_fields_set & {"amplitude", "mean"}:
            raise ValueError(f"step {self.step} has neither an amplitude nor a mean. Give one.")
        return self


@dataclass(frozen=True, eq=False)
class Cycle:
    """`weights` is (instants, steps), or None where the steps are the instants. `constant` maps steps to factors.

    The `load_factor` multiplies all but the constant loads. The steps are `listed` where the user chose them.
    `bases` maps the instants that are perturbations to the steps that are added to them.
    In a harmonic `response`, that step stands twice in `steps`: for its real and for its imaginary part.
    """

    steps: tuple[int, ...]
    weights: Floats | None
    constant: Mapping[int, float] = field(default_factory=dict)
    is_harmonic: bool = False
    load_factor: float = 1.0
    checks: Sequence[Check] = ()
    listed: bool = False
    load_ratio: float | None = None
    bases: Mapping[int, int] = field(default_factory=dict)
    response: Step | None = None

    @property
    def cases(self) -> tuple[int, ...]:
        """What a tensor loads for each of `steps`."""
        return (self.response.number, imaginary_part(self.response.number)) if self.response else self.steps

    @property
    def words(self) -> str:
        """The cycle in a few words, such as "steps 2 to 9 in turn"."""
        count = len(self.steps)
        if self.response:
            frequency = "" if self.response.time is None else f" at {self.response.time:g} Hz"
            words = f"the harmonic response{frequency} (step {self.response.number})"
        elif self.weights is None:
            words = f"{name_steps(self.steps)} in turn"
            if self.bases:
                words += f", on the base state of {name_steps(sorted(set(self.bases.values())))}"
        elif self.load_ratio is not None:
            words = f"{name_steps(self.steps)} at a load ratio of {self.load_ratio:g}"
        elif not self.is_harmonic:
            words = f"{self.instants:,} instants of {count} {'channel' if count == 1 else 'channels'}"
        elif count == 1:
            words = f"{name_steps(self.steps)} as a harmonic load"
        elif self.instants == 2:
            words = f"{count} loads in phase"
        else:
            words = f"{count} loads {'at several frequencies' if self.waves is None else 'out of phase'}"
        return f"{words}, on a constant load" if self.constant else words

    @property
    def instants(self) -> int:
        return len(self.steps if self.weights is None else self.weights)

    @cached_property
    def waves(self) -> Floats | None:
        """For harmonic loads at one frequency and out of phase: their means, and their parts along cos and sin."""
        if not self.is_harmonic or self.weights is None or len(self.weights) != _INSTANTS_A_PERIOD:
            return None
        angles = 2 * np.pi * np.arange(_INSTANTS_A_PERIOD) / _INSTANTS_A_PERIOD
        return np.array([np.ones_like(angles), 2 * np.cos(angles), 2 * np.sin(angles)]) @ self.weights / len(angles)

    @cached_property
    def corners(self) -> Integers | None:
        """The instants on the load path's convex hull, where it pays to find them."""
        return None if self.weights is None else corner_instants(self.weights)


def name_steps(numbers: Sequence[int]) -> str:
    """Such as "step 2", "steps 6 and 8" or "steps 2 to 9 and 12". A long list is only counted."""
    runs: list[list[int]] = []
    for number in numbers:
        if not runs or number != runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(number)
    parts: list[str] = []
    for run in runs:
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if len(parts) > _MOST_NAMED:
        return f"{len(numbers):,} steps between {min(numbers)} and {max(numbers)}"
    listing = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"step {listing}" if len(numbers) == 1 else f"steps {listing}"


def parse_steps(text: str, last: int) -> list[int]:
    """The numbers in a list such as "2-9,12". An open range, "2-", runs to the `last` step.

    The list may return to a step, as in "1,2,1,3". A step that follows itself, or ranges that overlap, are slips.
    """
    numbers: list[int] = []
    in_ranges: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,9})\s*(-\s*(\d{0,9}))?\s*", part)
        if not found:
            raise InputError(f"--steps is '{text}'. Give numbers and ranges, such as 2-9,12.")
        start = int(found[1])
        end = int(found[3] or max(last, start)) if found[2] else start
        if end < start:
            raise InputError(f"The range {part.strip()} in --steps runs backwards. Write {end}-{start}.")
        named = range(start, min(end, max(last + 1, start)) + 1)  # one too many is enough for the message
        twice = {start} & set(numbers[-1:])
        if len(named) > 1:
            twice |= in_ranges.intersection(named)
            in_ranges.update(named)
        if twice:
            raise InputError(f"--steps {text} names step {min(twice)} twice. Name it once.")
        numbers += named
    return numbers


def harmonic_weights(loads: Sequence[Load]) -> tuple[tuple[int, ...], Floats]:
    """The steps that the loads name, and their weights over one period of them all."""
    moving = [load for load in loads if load.amplitude]
    periods = _whole_periods([load.frequency for load in moving])
    lead = math.radians(moving[0].phase) if moving else 0.0
    if len(set(periods)) <= 1 and all(abs(math.sin(math.radians(load.phase) - lead)) < 1e-12 for load in moving):
        count = 2  # a straight path needs only its ends
    elif len(set(periods)) == 1:
        count = _INSTANTS_A_PERIOD
    else:
        finest = min(_INSTANTS_A_MIXED_PERIOD * max(periods), _MOST_MIXED_INSTANTS)
        count = max(finest, _INSTANTS_A_PERIOD * max(periods))
    # The first instant is a peak of the first load, so that the time origin changes nothing.
    angles = 2 * np.pi * np.arange(count) / count + (lead + np.pi / 2) / (periods[0] if periods else 1)

    steps = tuple(dict.fromkeys(load.step for load in loads))
    weights = np.zeros((count, len(steps)))
    for load in loads:
        weights[:, steps.index(load.step)] += load.mean
    for load, period in zip(moving, periods, strict=True):
        weights[:, steps.index(load.step)] += load.amplitude * np.sin(period * angles - math.radians(load.phase))
    return steps, weights


def response_weights() -> Floats:
    """The weights of a real and an imaginary part over one period: Re·cos ωt − Im·sin ωt."""
    angles = 2 * np.pi * np.arange(_INSTANTS_A_PERIOD) / _INSTANTS_A_PERIOD
    return np.column_stack([np.cos(angles), -np.sin(angles)])


def _whole_periods(frequencies: list[float]) -> list[int]:
    """How many periods of each load fit in the shortest cycle that closes them all."""
    exact = [frequency / max(frequencies) for frequency in frequencies]
    ratios = [Fraction(ratio).limit_denominator(_MOST_PERIODS) for ratio in exact]
    common = math.lcm(*(ratio.denominator for ratio in ratios))
    if common > _MOST_PERIODS or any(
        abs(near - ratio) > 1e-5 * ratio for near, ratio in zip(ratios, exact, strict=True)
    ):
        raise InputError(
            f"The frequencies {', '.join(f'{each:g}' for each in frequencies)} close no cycle within {_MOST_PERIODS} "
            "periods. Give them as small whole numbers, such as 1 and 3, or give the history with --loads."
        )
    return [int(ratio * common) for ratio in ratios]

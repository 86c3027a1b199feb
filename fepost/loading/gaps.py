"""Notices an instant that is missing from a series, by the numbers of its files or by its times."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepost._core.checks import Check, Level
from fepost.readers.results import Results
from fepost.readers.tensors import Tensor

_TIME_ROUNDING = 1e-3
_EFFECT = "The cycle may lack a peak."


def check_gaps(results: Results, stress: Tensor, listed: bool) -> list[Check]:
    """For a cycle whose instants are the steps. A user who has `listed` them has seen what there is."""
    level: Level = "caution" if listed else "blocks"
    if missing := _missing_file(results.series):
        if missing.exists():  # so it was left out on purpose
            level = "caution"
        text = f"{missing.name} is missing from the series. {_EFFECT}"
        return [Check("cycle", level, text, "Give every file of the cycle.")]
    steps = [step for step in stress.steps if step.is_load]
    times = [step.time for step in steps if step.time is not None]
    # A solver's own increments grow and shrink as it sees fit.
    if listed or len(times) < max(len(steps), 4) or any(step.solver_step for step in steps):
        return []
    gap = _first_gap(times)
    if gap is None or (gap in (0, len(times) - 2) and results.format not in ("pvd", "series")):
        return []
    text = (
        f"The times are evenly spaced, but a step is missing between {times[gap]:g} and {times[gap + 1]:g}. {_EFFECT}"
    )
    return [Check("cycle", "blocks", text, "Write the stress at every instant, or list the steps with --steps.")]


def _missing_file(paths: Sequence[Path]) -> Path | None:
    """Where the names differ in one counter only."""
    names = [re.split(r"(\d{1,15})", str(path)) for path in paths]
    if len(names) < 3 or len({len(name) for name in names}) > 1:
        return None
    differing = [place for place, parts in enumerate(zip(*names, strict=True)) if len(set(parts)) > 1]
    if len(differing) != 1 or differing[0] % 2 == 0:
        return None
    place = differing[0]
    numbers = [int(name[place]) for name in names]
    gap, stride = _first_gap(numbers), min(np.diff(numbers))
    if gap is None or (stride > 1 and len(numbers) < 4):
        return None
    name = names[gap]
    name[place] = str(numbers[gap] + stride).zfill(len(name[place]))
    return Path("".join(name))


def _first_gap(values: Sequence[float]) -> int | None:
    """The position before the first gap in values that are otherwise evenly spaced."""
    strides = np.diff(values)
    if not strides.min() > 0:
        return None
    multiples = strides / strides.min()
    is_gap = multiples > 1.5
    is_even = np.allclose(multiples, np.round(multiples), rtol=_TIME_ROUNDING, atol=0)
    # Wide strides one after another are a change of pace.
    if not is_even or not 0 < is_gap.mean() <= 0.5 or (is_gap[1:] & is_gap[:-1]).any():
        return None
    return int(is_gap.argmax())

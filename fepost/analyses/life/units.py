"""The units in which a job wants its life."""

from collections.abc import Sequence

from fepost._core.errors import InputError
from fepost.analyses.life.settings import Event, LifeJob, LifeUnit

SECONDS_AN_HOUR = 3600
_NEEDS_TIME = "needs every record's duration. Give it a time column, or add duration (s) or sample_rate (Hz)."


def event_duration(event: Event, samples: int, from_file: float | None) -> float | None:
    """In seconds."""
    return event.duration or (samples / event.sample_rate if event.sample_rate else from_file)


def life_units(job: LifeJob, durations: Sequence[float | None]) -> dict[str, float]:
    """How many of each unit of life there are in one repeat of the duty cycle."""
    units = {"repeats": 1.0}
    if all(durations):
        seconds = sum((time or 0) * each.repeats for time, each in zip(durations, job.events, strict=True))
        units["hours"] = seconds / SECONDS_AN_HOUR
    units |= {name: _size(name, unit, units.get("hours")) for name, unit in job.life_units.items()}
    if job.requirement and (name := job.requirement.unit) not in units:
        remedy = _NEEDS_TIME if name == "hours" else f"needs the unit {name}. Define it in [life_units]."
        raise InputError(f"In [requirement], life_{name} {remedy}")
    return units


def _size(name: str, unit: LifeUnit, hours: float | None) -> float:
    if unit.repeats or unit.per_repeat:
        return unit.per_repeat or 1 / (unit.repeats or 1)
    if hours is None:
        raise InputError(f"The unit {name} {_NEEDS_TIME}")
    return hours * (unit.per_hour or 1 / (unit.hours or 1))

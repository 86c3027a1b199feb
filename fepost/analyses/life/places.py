"""The places whose life counts: the one of a signal, and what any of them hands on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost.analyses.life.curves import LifeCurve, life_curve, needed
from fepost.analyses.life.settings import Event, LifeJob, LifeUnit
from fepost.life.damage import StressSpectrum
from fepost.life.distribution import Spectrum
from fepost.life.strain import StrainSpectrum, stress_at_turns
from fepost.loading.rainflow import Cycles, count_events
from fepost.loading.signal import Signal, in_base_unit, read_signal
from fepost.materials import Material
from fepost.materials.curves import MansonCoffin
from fepost.mesh.mesh import Mesh
from fepost.mesh.units import Units
from fepost.model.fields import Fields


@dataclass(frozen=True, eq=False)
class Place:
    """`sizes` holds how many of the spectrum's cycles each event has, and last how many close between events."""

    spectrum: Spectrum
    curve: LifeCurve
    sizes: list[int]


@dataclass(frozen=True, eq=False)
class Found:
    """The places that may govern, with the most damaged first. `units` holds how many of each make one repeat."""

    places: list[Place]
    units: dict[str, float]
    warnings: list[str]
    summary: dict[str, Any] = field(default_factory=dict)
    files: Sequence[Path] = ()
    mesh: Mesh | None = None
    fields: Fields = field(default_factory=Fields)


def count_place(signals: Sequence[Floats], job: LifeJob, curve: LifeCurve, is_strain: bool = False) -> Place:
    """Count the events' signals, in MPa or m/m."""
    repeats = [event.repeats for event in job.events]
    if is_strain:
        assert isinstance(curve.curve, MansonCoffin)
        signals = stress_at_turns(signals, repeats, curve.curve)
    counted = count_events(signals, repeats, job.residue, 0.0 if is_strain else curve.rules.gate)
    cycles = counted[0] if len(counted) == 1 else Cycles(*np.hstack([np.array(each) for each in counted]))
    sizes = [len(each.range) for each in counted]
    if is_strain and isinstance(curve.curve, MansonCoffin):
        return Place(StrainSpectrum(cycles, curve.curve, curve.rules), curve, sizes)
    return Place(StressSpectrum(cycles, curve.basquin, curve.rules), curve, sizes)


def event_duration(event: Event, samples: int, from_file: float | None) -> float | None:
    """In seconds."""
    return event.duration or (samples / event.sample_rate if event.sample_rate else from_file)


def life_units(job: LifeJob, durations: Sequence[float | None]) -> dict[str, float]:
    """How many of each unit of life there are in one repeat of the duty cycle."""
    units = {"repeats": 1.0}
    if all(durations):
        units["hours"] = (
            sum((time or 0) * each.repeats for time, each in zip(durations, job.events, strict=True)) / 3600
        )

    def size(name: str, unit: LifeUnit) -> float:
        if unit.repeats or unit.per_repeat:
            return unit.per_repeat or 1 / (unit.repeats or 1)
        if "hours" not in units:
            raise InputError(f"The unit {name} {_NEEDS_TIME}")
        return units["hours"] * (unit.per_hour or 1 / (unit.hours or 1))

    units |= {name: size(name, unit) for name, unit in job.life_units.items()}
    if job.requirement and (name := job.requirement.unit) not in units:
        remedy = _NEEDS_TIME if name == "hours" else f"needs the unit {name}. Define it in [life_units]."
        raise InputError(f"In [requirement], life_{name} {remedy}")
    return units


_NEEDS_TIME = "needs every record's duration. Give it a time column, or add duration (s) or sample_rate (Hz)."


def strength_warnings(material: Material, peak: float) -> list[str]:
    """For a stress, in MPa, that is past the elastic range."""
    for name, strength in (("ultimate", material.ultimate_strength), ("yield", material.yield_strength)):
        if strength and peak > strength:
            return [
                f"The stress reaches {peak:.4g} MPa, above the {name} strength of {material.name} ({strength:g} MPa). "
                "A stress-life curve assumes elastic cycling, and static strength is not checked."
            ]
    return []


def assess_signals(job: LifeJob) -> Found:
    """The one place where the job's signals were measured."""
    if unused := sorted(job.model_fields_set & {"region", "exclude", "steps", "field", "equivalent_stress", "loads"}):
        raise InputError(f"The key {unused[0]} is for a mesh, and this job has no results. Add them, or leave it out.")
    events, material = job.events, job.material or Material()
    records = [_read(event) for event in events]
    kinds = {record.looks_like_strain or job.strain_unit is not None for record in records}
    if job.quantity is None and len(kinds) > 1:
        raise InputError("Some events look like strain and others like stress. Give them all alike, and set quantity.")
    is_strain = job.quantity == "strain" if job.quantity else kinds.pop()
    stated = job.strain_unit if is_strain else job.stress_unit
    signals = [
        in_base_unit(record.values, record.unit, stated, is_strain, _name(event)) * event.load_factor
        for record, event in zip(records, events, strict=True)
    ]
    curve, warnings = life_curve(job, material, is_strain), []
    if is_strain and not isinstance(curve.curve, MansonCoffin):
        modulus = needed(material, "youngs_modulus", "A strain signal")
        signals, is_strain = [modulus * signal for signal in signals], False
        curve = LifeCurve(curve.curve, curve.tests, curve.rules._replace(gate=modulus * job.gate), material)
    peak = max(float(np.abs(signal).max()) for signal in signals)
    if not is_strain:
        warnings = _check_peak(peak, job) + strength_warnings(material, peak)
    durations = [
        event_duration(*each) for each in zip(events, map(len, signals), (r.duration for r in records), strict=True)
    ]
    summary = {"samples": sum(map(len, signals))}
    return Found([count_place(signals, job, curve, is_strain)], life_units(job, durations), warnings, summary)


def _check_peak(peak: float, job: LifeJob) -> list[str]:
    try:
        vanishes = Units.given(job.stress_unit, None).check_peak(peak, "")
    except InputError:
        raise InputError(
            f"The signal reaches {peak:.3g} MPa, which no metal could bear. Give its unit with the key stress_unit; "
            "or, if it is a strain, with strain_unit."
        ) from None
    remedy = 'If it is a strain, say quantity = "strain"; if it is in another unit, give stress_unit.'
    return [f"The signal never passes {peak:.3g} MPa. {remedy}"] if vanishes else []


def _name(event: Event) -> str:
    return str(event.signal) if isinstance(event.signal, Path) else "The signal"


def _read(event: Event) -> Signal:
    if event.signal is None:
        raise InputError('There is nothing to count. Give signal = "stress.csv", or results with their loads.')
    if isinstance(event.signal, Path):
        signal = read_signal(event.signal, event.column, bool(event.duration or event.sample_rate))
    elif event.signal.shape[1] == 1:
        signal = Signal(event.signal[:, 0])
    else:
        raise InputError(f"The signal has {event.signal.shape[1]} columns. Give one number a sample.")
    if len(signal.values) < 2:
        raise InputError(f"{_name(event)} has one sample, which is no record. Give a row for each.")
    return signal

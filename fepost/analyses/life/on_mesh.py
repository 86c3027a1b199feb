"""Life at every point of a result, under channel histories."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost._core.threads import map_slices
from fepost._input.table import read_table
from fepost.analyses.life.curves import LifeCurve, life_curve
from fepost.analyses.life.places import Found, count_place, event_duration, life_units
from fepost.analyses.life.settings import Event, LifeJob
from fepost.life.field import Duty, PointDamage
from fepost.life.scalar import FAR_FROM_PROPORTIONAL
from fepost.loading.choice import channel_weights, checked_weights, chosen_steps
from fepost.loading.cycle import Cycle, channels_of
from fepost.loading.history import History
from fepost.loading.signal import duration_of
from fepost.materials import Material
from fepost.model.build import build_model, find_stress
from fepost.model.fields import Fields, OutputField
from fepost.model.hotspots import hot_cells
from fepost.model.model import Model
from fepost.readers import Results

# Colour maps and JSON need finite numbers.
LONGEST_LIFE = 1e20
MOST_DAMAGE = 1e20
_SAMPLES_A_BLOCK = 20_000_000
_CANDIDATES = 4


def assess_mesh(job: LifeJob, results: Results) -> Found:
    """The fields, and the points that may govern the life at any probability."""
    if any(event.signal is not None for event in job.events):
        raise InputError("The job has both a signal and results. Keep one; unit load cases take loads, not a signal.")
    rest = job.material or (Material() if job.sn or not job.region else None)
    stress = find_stress(results, job)
    steps, step_warnings = chosen_steps(results, stress, job.steps)
    duty, durations = _duty(job, steps)
    units = life_units(job, durations)
    if duty.channels is None:
        cycle = Cycle(steps, None, load_factor=job.load_factor, warnings=step_warnings)
    else:
        cycle = Cycle(steps, duty.channels.T, warnings=step_warnings)
    model = build_model(results, stress, cycle, job.model_copy(update={"material": rest}))
    history, warnings = model.history, list(model.warnings)
    life = job.requirement.life / units[job.requirement.unit] if job.requirement else None

    fields, places = Fields(), []
    damage, spread, across = np.zeros((3, model.stress.sites.count))
    for zone in model.zones:
        material, sites = zone.material, zone.sites
        # The job's own curve is for the cells that no region gives another.
        has_own = material is not rest and (material.sn or material.strain_life)
        curve = life_curve(
            job.model_copy(update={"sn": None, "strain_life": None}) if has_own else job, material, False
        )
        found = _at_sites(history, sites, duty, curve, life)
        values = _fields(found, sites, len(damage), curve, units, life is not None)
        fields.add_at_sites(
            model,
            zone.element_blocks,
            {
                OutputField(name, worse="lower" if name.startswith("life") else "higher", shown=True): each
                for name, each in values.items()
            },
        )
        damage[sites] = np.maximum(damage[sites], found.damage)
        spread[sites], across[sites] = found.spread, found.nonproportionality
        rankings = (found.damage, found.shift, found.damage * np.exp(_sensitivity(found, curve)))
        for site in sites[np.unique([np.argsort(-each, kind="stable")[:_CANDIDATES] for each in rankings])]:
            places.append(count_place(duty.signals(history.block(np.array([site])).cases), job, curve))
    warnings += _proportionality_warnings(model, damage, spread, across)
    places.sort(key=lambda place: -place.spectrum.damage())

    spots = _hot_spots(model, fields, damage, places[0].curve.rules.slope)
    summary: dict[str, Any] = {
        **{key: spots[0][key] for key in ("cell_id", "position", "point_id") if key in spots[0]},
        "samples": duty.bounds[-1],
        "units": {"stress": model.units.stress, "length": model.units.length},
        "hotspots": spots,
        "model": {"name": results.name, "cells": len(model.assessed), "set_aside": model.set_aside},
    }
    return Found(places, units, warnings, summary, results.paths, model.mesh, fields)


def _sensitivity(found: PointDamage, curve: LifeCurve) -> Floats:
    """The log of how much more a high mean stress raises the damage on a curve of two thirds the strength."""
    ratio = np.clip(found.highest_mean / curve.rules.coefficient, -1, 0.66)
    return curve.rules.slope * np.log((1 - ratio) / (1 - 1.5 * ratio))


def _duty(job: LifeJob, steps: tuple[int, ...]) -> tuple[Duty, list[float | None]]:
    events, channels = job.events, None
    if job.event or job.loads is not None:
        tables = [_channels(event, steps) for event in events]
        channels = np.concatenate(
            [weights * event.load_factor for (weights, _), event in zip(tables, events, strict=True)]
        ).T
        sizes, timed = [len(weights) for weights, _ in tables], [time for _, time in tables]
    elif len(steps) < 2:
        raise InputError(
            'One step is no history. Give loads = "channels.csv", with a row an instant and a column a step.'
        )
    else:
        sizes, timed = [len(steps)], [None]
    repeats = np.array([event.repeats for event in events])
    principal = job.equivalent_stress == "absolute_principal"
    duty = Duty(channels, np.cumsum([0, *sizes]), repeats, job.residue == "repeat", principal)
    return duty, [event_duration(*each) for each in zip(events, sizes, timed, strict=True)]


def _channels(event: Event, steps: tuple[int, ...]) -> tuple[Floats, float | None]:
    if event.loads is None:
        raise InputError('An [[event]] has no loads. Give each one loads = "channels.csv".')
    if not isinstance(event.loads, Path) or event.loads.suffix.lower() == ".npy":
        return channel_weights(event.loads, steps), None
    table = read_table(event.loads, "load table", width=len(steps))
    weights = checked_weights(channels_of(table, steps), steps, f"The load table {event.loads}")
    return weights, duration_of(table, bool(event.duration or event.sample_rate))


def _at_sites(history: History, sites: Integers, duty: Duty, curve: LifeCurve, life: float | None) -> PointDamage:
    size = int(np.clip(_SAMPLES_A_BLOCK // (duty.bounds[-1] * (6 if duty.channels is None else 1)), 16, 2000))

    def work(part: slice) -> PointDamage:
        return duty.damage(history.block(sites[part]).cases, curve.rules, life)

    return PointDamage(*np.concatenate(map_slices(work, len(sites), size, "Counting"), axis=1))


def _fields(
    found: PointDamage, sites: Integers, count: int, curve: LifeCurve, units: dict[str, float], is_required: bool
) -> dict[str, Floats]:
    with np.errstate(divide="ignore", over="ignore"):
        lives = {"life" if name == "repeats" else f"life_{name}": size / found.damage for name, size in units.items()}
    values = {"damage": np.minimum(found.damage, MOST_DAMAGE)}
    values |= {name: np.minimum(life, LONGEST_LIFE) for name, life in lives.items()}
    if is_required and (std := curve.curve.log_life_std) is not None:
        values["failure_probability"] = ndtr(found.shift / std) if std else (found.shift > 0).astype(float)
    values["nonproportionality"] = found.nonproportionality
    whole = {name: np.full(count, np.nan) for name in values}
    for name, each in values.items():
        whole[name][sites] = each
    return whole


def _proportionality_warnings(model: Model, damage: Floats, spread: Floats, across: Floats) -> list[str]:
    # The scalar's own damage cannot say which points matter: it is too low just where the scalar fails.
    matters = (spread >= 0.7 * spread[damage.argmax()]) | (damage >= 0.1 * damage.max())
    doubtful = np.flatnonzero(matters & (spread > 0) & (across > FAR_FROM_PROPORTIONAL))
    if not doubtful.size:
        return []
    site = int(doubtful[spread[doubtful].argmax()])
    return [
        f"The loading is far from proportional at {len(doubtful):,} highly stressed points, such as "
        f"{model.name_site(site)} (nonproportionality {across[site]:.2f}). A scalar stress cannot be trusted there, "
        "and the life may be too long. Check them with the multiaxial criteria of `fepost run`."
    ]


def _hot_spots(model: Model, fields: Fields, damage: Floats, slope: float) -> list[dict[str, Any]]:
    spots = []
    for rank, cell in enumerate(hot_cells(model.mesh, fields.cells["damage"] ** (1 / slope)), 1):
        spot = {"rank": rank, **model.worst_point(cell, damage).summary()}
        spots.append(spot | {name: values[cell] for name, values in fields.cells.items()})
    return spots

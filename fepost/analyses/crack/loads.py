"""Reads a crack job's load, and chooses the model of it."""

import math
import re
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError
from fepost._input.settings import as_word
from fepost._input.table import read_table
from fepost.analyses.crack.section import Section
from fepost.analyses.crack.settings import CrackLoad
from fepost.crack import loads
from fepost.crack.law import Law
from fepost.crack.loads import Loads, Spectrum, cycle_ends
from fepost.loading.rainflow import count_cycles
from fepost.loading.signal import in_base_unit, read_signal
from fepost.reliability.variable import Variable, make_variable

_MOST_BLOCKS = 10_000
_DEFAULT_BLOCKS = 1000
_COLUMNS = {
    "range": r"((stress|pressure)_)?range",
    "amplitude": r"((stress|pressure)_)?amplitude",
    "max": r"max(imum)?",
    "min": r"min(imum)?",
    "mean": r"mean",
    "load_ratio": r"load_ratio|ratio|r",
    "cycles": r"cycles|count|n",
    "note": r"damage|note|name|comment",
}


def crack_loads(
    load: CrackLoad, name: str, law: Law, section: Section | None
) -> tuple[Loads, Variable, float, list[str]]:
    """The loads, the variable called `name` that scales them, a typical peak, and warnings."""
    length, unit = load.correlation_length, Variable(name, value=1.0)
    if path := load.sequence or load.spectrum or load.signal:
        spectrum = _count(path, load) if load.signal else _read_spectrum(path, load.load_ratio)
        peak = float(np.maximum(spectrum.high, -spectrum.low).max())
        if not length:
            return loads.fixed(spectrum, law, in_turn=bool(load.sequence)), unit, peak, []
        return loads.process(spectrum, law, _block(load), length), unit, peak, []

    given = load.stress_range or load.pressure_range
    if given is None and section is None:
        raise InputError(f"There is no load. Give [load] a {name}, sequence, spectrum or signal; or add a [hotspot].")
    default = section.stress_range if section else None
    size = make_variable(name, given, default) if given else Variable(name, value=default or 0.0)
    if size.mean <= 0:
        raise InputError(f"In [load], {name} is {size.mean:g}. It is max less min, and must be above 0.")
    if load.load_ratio is None and section is None:
        raise InputError("In [load], load_ratio is missing. Give min/max: 0 is on and off, and -1 fully reversed.")
    ratio = section.load_ratio if load.load_ratio is None and section else load.load_ratio or 0.0
    peak = size.mean * max(1, -ratio) / (1 - ratio)
    if size.is_fixed or length == math.inf:
        return loads.constant(ratio, law), size, peak, []
    if length is None:
        doubt = (
            f"With no correlation_length, each part has one {name} all its life. A load that changes a few times in "
            "a life can be worse: sweep load.correlation_length."
        )
        return loads.constant(ratio, law), size, peak, [doubt]
    if length == 0:
        return loads.mean_approximation(size, ratio, law, service_life(load)), unit, peak, list(size.warnings)
    return loads.process((size, ratio), law, _block(load), length), unit, peak, list(size.warnings)


def service_life(load: CrackLoad) -> float:
    if load.cycles is None:
        raise InputError("A probability of failure needs the service life. Give cycles in [load].")
    return load.cycles


def _block(load: CrackLoad) -> float:
    cycles = service_life(load)
    if load.correlation_length == math.inf:
        return cycles
    if load.block and cycles / load.block > _MOST_BLOCKS:
        raise InputError(
            f"In [load], cycles/block is {cycles / load.block:,.0f}, and each block is a random variable. "
            f"Give a block of {math.ceil(cycles / _MOST_BLOCKS):,} or more."
        )
    return min(load.block or max(cycles / _DEFAULT_BLOCKS, 1.0), cycles)


def _count(path: Path, load: CrackLoad) -> Spectrum:
    signal = read_signal(path, load.column, timed=False)
    if signal.looks_like_strain:
        raise InputError(f"{path} holds a strain. Give the stress, or the pressure, in MPa.")
    cycles = count_cycles(in_base_unit(signal.values, signal.unit, None, False, str(path)))
    if not len(cycles.range):
        return Spectrum(signal.values[:1], signal.values[:1], np.ones(1))
    return Spectrum(cycles.mean + cycles.range / 2, cycles.mean - cycles.range / 2, cycles.count)


def _read_spectrum(path: Path, ratio: float | None) -> Spectrum:
    table = read_table(path, "load table", width=2)
    columns: dict[str, int] = {}
    for column in table.filled_columns:
        key = next((key for key, words in _COLUMNS.items() if re.fullmatch(words, as_word(table.names[column]))), None)
        if key is None or (key in columns and key != "note"):
            raise InputError(
                f"{path}: column {column + 1} ('{table.names[column]}') is not understood. Head each with one of: "
                f"{', '.join(_COLUMNS)}."
            )
        columns[key] = column

    def stress(key: str) -> Floats:
        return in_base_unit(table.numbers(columns[key]), table.units[columns[key]], None, False, str(path))

    def refuse(bad: np.ndarray, key: str, problem: str) -> None:
        if bad.any():
            raise InputError(f"{table.where(int(bad.argmax()), columns[key])} {problem}. Correct it.")

    given = columns.keys() - {"cycles", "note"}
    sized = next(iter(given & {"range", "amplitude"}), "max")
    if (
        "cycles" not in columns
        or given not in ({"max", "min"}, {sized, "mean"}, {sized, "load_ratio"}, {sized})
        or given & {"max", "min"} not in (set(), {"max", "min"})
    ):
        raise InputError(f"{path} needs the column cycles, and either max and min, or range with mean or load_ratio.")
    if (len(given) == 1) != (ratio is not None):
        raise InputError(f"Give the load ratio once: as a column of {path}, or as load_ratio in [load].")
    size = stress("max") - stress("min") if sized == "max" else stress(sized) * (2 if sized == "amplitude" else 1)
    refuse(size < 0, sized, "gives a negative range")
    cycles = table.numbers(columns["cycles"])
    refuse((cycles < 0) | (not cycles.any()), "cycles", "is no count of cycles")
    if "load_ratio" in given:
        refuse(table.numbers(columns["load_ratio"]) >= 1, "load_ratio", "is an R of 1 or more, which opens no crack")
    if given & {"max", "mean"}:
        high = stress("max") if sized == "max" else stress("mean") + size / 2
    else:
        high = cycle_ends(size, table.numbers(columns["load_ratio"]) if ratio is None else ratio)[0]
    return Spectrum(high[cycles > 0], (high - size)[cycles > 0], cycles[cycles > 0])

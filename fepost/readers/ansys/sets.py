"""From the sets of an Ansys result to steps. A harmonic response has two sets a frequency: real, then imaginary."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.errors import InputError
from fepost.readers.files import damaged
from fepost.readers.results import Step, StepKind, step_numbers

# By the header's analysis type: 1 is buckling, 5 and 6 are by mode superposition, and 8 is a spectrum.
_KINDS: dict[int, StepKind] = {
    0: "static",
    1: "mode",
    2: "mode",
    3: "harmonic",
    4: "transient",
    5: "transient",
    6: "harmonic",
    8: "mode",
}


@dataclass(frozen=True)
class Sets:
    """`real` and `imaginary` map the numbers of steps to their sets, counted from 0."""

    steps: tuple[Step, ...]
    real: dict[int, int]
    imaginary: dict[int, int]


def sort_sets(path: Path, header: dict[str, Any], sets: list[dict[str, Any]]) -> Sets:
    kind = _kind(path, header)
    times = np.asarray(header["time_values"], dtype=float).tolist()
    if len(times) != len(header["rpointers"]) or not np.isfinite(times).all():
        raise damaged(path, "its sets lack their times")
    load_steps = np.asarray(header["ls_table"])[:, 0].tolist()
    if len(load_steps) != len(times):
        raise damaged(path, "its sets lack their load steps")
    seconds = {index for index, each in enumerate(sets) if kind == "harmonic" and each["kcmplx"]}
    if any(index == 0 or index - 1 in seconds or times[index] != times[index - 1] for index in seconds):
        raise damaged(path, "an imaginary set does not follow its real one")
    firsts = [index for index in range(len(times)) if index not in seconds]
    real = dict(zip(step_numbers([index + 1 in seconds for index in firsts]), firsts, strict=True))
    steps = tuple(Step(number, times[index], kind, load_steps[index]) for number, index in real.items())
    return Sets(steps, real, {number: index + 1 for number, index in real.items() if index + 1 in seconds})


def _kind(path: Path, header: dict[str, Any]) -> StepKind:
    kind = _KINDS.get(int(header["kan"]))
    if kind is None:
        raise InputError(
            f"{path} is of analysis type {header['kan']}, whose sets may not be states of the part. "
            "Give the result of a static, transient or harmonic analysis."
        )
    if header["cpxrst"] and kind != "mode":
        kind = "harmonic"
    if header["nSector"] > 1 and kind != "mode" and np.any(header.get("hindex", 0)):
        raise InputError(
            f"{path} is a cyclic sector under a load that differs between sectors: its sets are harmonic indices, "
            "not states of the part. Solve the whole part."
        )
    return kind

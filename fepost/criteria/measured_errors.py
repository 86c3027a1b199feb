"""How far each criterion is off at measured fatigue limits, for each kind of load."""

import csv
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from fepost.loading.block import Block

# tests/validation/remake.py writes it, with the tables of docs/validation.md.
TABLE = Path(__file__).with_name("measured_errors.csv")
BEST_ESTIMATE = "best_estimate"

LoadKind = Literal["in", "in_mean", "out", "out_mean"]
# A width of the path, or a mean, below this part of the amplitude counts as none.
_SLIGHT = 0.1


class MeasuredError(NamedTuple):
    """In per cent of the load, over so many `tests`. The `lowest` is the most unsafe."""

    tests: int
    rms: float
    lowest: float


@cache
def measured_errors(kind: str) -> dict[str, MeasuredError]:
    """By the criterion's name."""
    rows = csv.DictReader(TABLE.read_text("ascii").splitlines())
    return {
        row["criterion"]: MeasuredError(int(row["tests"]), float(row["rms"]), float(row["lowest"]))
        for row in rows
        if row["load"] == kind
    }


def load_kind(block: Block) -> LoadKind:
    """Of the one point of a block."""
    path = block.at_corners().instants()[:, 0].astype(float)
    middle = (path.max(axis=0) + path.min(axis=0)) / 2
    offsets = path - middle
    farthest = offsets[np.linalg.norm(offsets, axis=1).argmax()]
    amplitude = float(np.linalg.norm(farthest))
    across = offsets - np.outer(offsets @ farthest, farthest) / (amplitude**2 or 1)
    has_mean = np.linalg.norm(middle) > _SLIGHT * amplitude
    if np.linalg.norm(across, axis=1).max() > _SLIGHT * amplitude:
        return "out_mean" if has_mean else "out"
    return "in_mean" if has_mean else "in"

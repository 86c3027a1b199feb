"""What a result file holds, and how fepost reads it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost._core.progress import report_progress
from fepost.mesh.cells import cell_type_name
from fepost.mesh.sites import used_sites
from fepost.readers.candidates import choose_field
from fepost.readers.results import Results
from fepost.readers.tensors import Tensor, find_tensor, imaginary_part
from fepost.tensors.arrays import von_mises


def describe(
    results: Results, field: str | None = None, component_order: str | Sequence[str] | None = None
) -> tuple[dict[str, Any], list[Check]]:
    """The summary of `fepost info`, in the file's own units, and its checks.

    A file whose stress is absent or in doubt is still described, with the reason among the warnings.
    A `field` or `component_order` that does not fit raises `InputError`.
    """
    mesh = results.mesh
    checks = list(results.checks)
    stress = _stress(results, field, component_order, checks)
    peaks = _peaks(stress, len(mesh.cell_types), checks) if stress else {}
    no_peak = {"max_von_mises": None, "peak_stress": None}
    body = {
        "format": results.format,
        "points": len(mesh.points),
        "cells": len(mesh.cell_types),
        "cell_types": {cell_type_name(cell_type): len(cells) for cell_type, cells in mesh.by_type()},
        "bounds": {"min": mesh.points.min(axis=0).tolist(), "max": mesh.points.max(axis=0).tolist()},
        "sets": {name: len(cells) for name, cells in mesh.cell_sets.items()},
        "node_sets": {name: len(nodes) for name, nodes in mesh.node_sets.items()},
        "element_types": mesh.element_names_of(np.arange(len(mesh.cell_types))),
        "material_ids": [] if mesh.material_ids is None else np.unique(mesh.material_ids).tolist(),
        "fields": list(dict.fromkeys(each.name for each in results.fields)),
        "stress_field": stress.name if stress else None,
        "location": stress.sites.location if stress else None,
        "steps": [
            {"number": step.number, "time": step.time, "kind": step.kind, **peaks.get(step.number, no_peak)}
            for step in results.steps
        ],
    }
    return body, checks


def _stress(
    results: Results, field: str | None, order: str | Sequence[str] | None, checks: list[Check]
) -> Tensor | None:
    if field is not None:
        choose_field(results, "stress", field)  # a wrong name is an error, not a warning
    try:
        stress = find_tensor(results, "stress", field, order)
    except InputError as error:
        if order is not None:
            raise
        checks.append(Check("unassessed", "caution", str(error), "Nothing can be assessed until the stress is found."))
        return None
    checks += stress.checks
    return stress


def _at_peak(real: Floats, imaginary: Floats) -> Floats:
    """Each site's Re·cos ωt − Im·sin ωt, at the phase where its von Mises stress is greatest."""
    real, imaginary = real.astype(float), imaginary.astype(float)
    with np.errstate(invalid="ignore", over="ignore"):
        along, across, between = (von_mises(each) ** 2 for each in (real, imaginary, real - imaginary))
        phase = np.arctan2(between - along - across, along - across)[:, None] / 2
        return real * np.cos(phase) - imaginary * np.sin(phase)


def _peaks(stress: Tensor, cells: int, checks: list[Check]) -> dict[int, dict[str, Any]]:
    """Each step's largest von Mises stress. A step with any value that is not finite has none."""
    if left_out := cells - sum(len(block.cells) for block in stress.sites.element_blocks):
        checks.append(
            Check(
                "unassessed",
                "note",
                f"{left_out} of {cells} cells have no stress, or are of a type that fepost sets aside.",
                "If they carry load, have the solver write their stress.",
            )
        )
    rows = used_sites(stress.sites.element_blocks, stress.sites.count)
    peaks, not_finite = {}, []
    for done, step in enumerate(stress.steps if rows.size else (), 1):
        tensors = stress.load(step.number)
        if step.kind == "harmonic" and stress.is_complex:
            tensors = _at_peak(tensors, stress.load(imaginary_part(step.number)))
        equivalent = von_mises(tensors)[rows]
        if np.isfinite(equivalent).all():
            peak = equivalent.argmax()
            peaks[step.number] = {"max_von_mises": float(equivalent[peak]), "peak_stress": tensors[rows[peak]].tolist()}
        else:
            not_finite.append(step.number)
        report_progress("Reading steps", done, len(stress.steps))
    if not_finite:
        others = f" and {len(not_finite) - 1} more" if len(not_finite) > 1 else ""
        checks.append(
            Check(
                "unassessed",
                "caution",
                f"{stress.name} is missing, NaN or infinite in some cells in step {not_finite[0]}{others}.",
                "Check that the solver converged.",
            )
        )
    return peaks

"""Writes the stress of each load step as a .vtu file, for the plugin's reader, and prints their listing as JSON.

    python -m fepost.paraview.convert FOLDER RESULT FIELD COMPONENT_ORDER

The last two may be empty. Stress is never averaged across cells.
"""

import json
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check, gravest_first
from fepost._core.errors import InputError
from fepost.loading.choice import chosen_steps
from fepost.mesh.cells import SHAPES
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import ElementBlock
from fepost.model.fields import Fields
from fepost.output.vtu import write_vtu
from fepost.readers import Results, read
from fepost.readers.tensors import Tensor, find_tensor
from fepost.tensors.arrays import von_mises

# fepost never takes a field with such a name for the stress, even once ParaView has saved it to another file.
_WORST = "stress_at_max_mises"


def convert(source: Path, folder: Path, field: str | None, component_order: str | None) -> dict[str, Any]:
    """The steps written, the checks, and what an assessment needs that the files lack."""
    results = read(source)
    stress = find_tensor(results, "stress", field, component_order)
    numbers, checks = chosen_steps(results, stress, None)
    mesh, element_blocks, location = results.mesh, stress.sites.element_blocks, stress.sites.location
    lacks = _lacks(results, stress)
    name, at_points = "stress", location in ("nodes", "element_nodes") and all(map(_is_at_nodes, element_blocks))
    if at_points and location == "element_nodes":
        mesh = _with_own_points(mesh)
    elif not at_points and (location != "cells" or any(block.sites.shape[1] > 1 for block in element_blocks)):
        name = _WORST
        lacks.append("the stress at each of a cell's sites")
        checks.append(
            Check(
                "mesh",
                "note",
                f"Each cell shows {name}: the stress at its site with the highest von Mises in that step.",
                "Assess the result file itself to use every site.",
            )
        )

    times = [step.time for step in stress.steps if step.number in numbers]
    if None in times or any(later <= earlier for earlier, later in pairwise(times)):  # type: ignore[operator]
        times = [float(number) for number in numbers]
    steps = []
    for number, time in zip(numbers, times, strict=True):
        shown = (_at_points if at_points else _worst_of_cells)(mesh, element_blocks, stress.load(number))
        steps.append({"number": number, "time": time, "file": f"step_{number}.vtu"})
        _write_step(folder / f"step_{number}.vtu", mesh, name, shown, number, at_points)
    listed = [check.summary() for check in gravest_first([*results.checks, *stress.checks, *checks])]
    return {"steps": steps, "array": name, "checks": listed, "lacks": lacks}


def _lacks(results: Results, stress: Tensor) -> list[str]:
    mesh = results.mesh
    flat = [block.cells for block in stress.sites.element_blocks if SHAPES[block.cell_type].family.dimension == 2]
    is_idealised = mesh.idealisations is not None and any(mesh.idealisations[cells].any() for cells in flat)
    losses = {
        f"the other {results.copies - 1} sectors of the part": results.copies > 1,
        "what its flat cells stand for": is_idealised,
        "the base state of its perturbation steps": any(step.is_perturbation for step in stress.steps),
        "the stress along z": not stress.has_zz,
    }
    return [words for words, is_lost in losses.items() if is_lost]


def _is_at_nodes(block: ElementBlock) -> bool:
    """Whether the sites are the cell's nodes, or its corners."""
    shape, count = SHAPES[block.cell_type], block.sites.shape[1]
    if block.natural is None or count not in (len(shape.nodes), len(shape.family.corners)):
        return False
    return np.allclose(block.natural, shape.nodes[:count])


def _with_own_points(mesh: Mesh) -> Mesh:
    nodes = mesh.connectivity
    return replace(mesh, points=mesh.points[nodes], point_ids=mesh.point_ids[nodes], connectivity=np.arange(len(nodes)))


def _at_points(mesh: Mesh, element_blocks: tuple[ElementBlock, ...], values: Floats) -> Floats:
    """Mid-side nodes with no stress of their own take it from their corners."""
    shown = np.full((len(mesh.points), 6), np.nan)
    for block in element_blocks:
        shape, count = SHAPES[block.cell_type], block.sites.shape[1]
        if count < len(shape.nodes):
            weights = shape.family.interpolation(shape.nodes[:count], shape.nodes[count:])
            shown[mesh.nodes_of(block.cells)[:, count:]] = weights @ values[block.sites]
    for block in element_blocks:
        shown[mesh.nodes_of(block.cells)[:, : block.sites.shape[1]]] = values[block.sites]
    return shown


def _worst_of_cells(mesh: Mesh, element_blocks: tuple[ElementBlock, ...], values: Floats) -> Floats:
    shown, equivalent = np.full((len(mesh.cell_types), 6), np.nan), von_mises(values)
    for block in element_blocks:
        worst = equivalent[block.sites].argmax(axis=1)  # NaN wins
        shown[block.cells] = values[block.sites[np.arange(len(worst)), worst]]
    return shown


def _write_step(path: Path, mesh: Mesh, name: str, stress: Floats, number: int, at_points: bool) -> None:
    arrays = {"von_mises": von_mises(stress), name: stress}
    write_vtu(path, mesh, Fields(points=arrays) if at_points else Fields(cells=arrays), {"step": np.array([number])})


if __name__ == "__main__":
    folder, source, field, order = sys.argv[1:]
    try:
        print(json.dumps(convert(Path(source), Path(folder), field or None, order or None)))
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

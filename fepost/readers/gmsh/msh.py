"""Reads a .msh file: one mesh, and views over several steps."""

from pathlib import Path

import numpy as np

from fepost._core.checks import Check
from fepost.readers.files import damaged
from fepost.readers.gmsh.elements import PYRAMID14
from fepost.readers.gmsh.mesh import read_mesh
from fepost.readers.gmsh.sections import MshFile
from fepost.readers.gmsh.views import LOCATIONS, Data, field_of, read_header
from fepost.readers.results import Results, Step


def read(path: Path) -> Results:
    file = MshFile(path)
    model = read_mesh(file)
    headers = [read_header(file, section) for section in file.sections if section.name in LOCATIONS]
    instants = sorted({(data.index, data.time) for data in headers})
    if len({index for index, _ in instants}) < len(instants):  # some writers number every step 0
        instants.sort(key=lambda instant: instant[1])
    numbers = {instant: number for number, instant in enumerate(instants, 1)}
    views: dict[tuple[str, str], dict[int, list[Data]]] = {}
    for data in headers:
        views.setdefault((data.name, data.section.name), {}).setdefault(numbers[data.index, data.time], []).append(data)
    for (name, _), steps in views.items():
        if len({(data.width, data.scheme) for parts in steps.values() for data in parts}) > 1:
            raise damaged(path, f"the steps of '{name}' differ in their components or interpolation")
    checks = []
    if pyramids := np.count_nonzero(model.types == PYRAMID14):
        checks.append(
            Check(
                "mesh",
                "note",
                f"{pyramids} pyramids of 14 nodes are read without the node in the middle of their base.",
                "Write pyramids of 13 nodes to have every value used.",
            )
        )
    return Results(
        "msh",
        (path,),
        model.mesh,
        tuple(Step(number, time) for (_, time), number in numbers.items()),
        tuple(field_of(file, model, steps) for steps in views.values()),
        tuple(checks),
    )

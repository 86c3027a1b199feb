"""Reads Exodus II, as MOOSE, Sierra and Albany write it. The layout is that of the SEACAS "Exodus" manual."""

import glob
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Idealisation
from fepost.readers.exodus.blocks import read_mesh
from fepost.readers.exodus.fields import element_fields, nodal_fields
from fepost.readers.exodus.netcdf import NetCdf, opened_netcdf
from fepost.readers.files import damaged
from fepost.readers.names import is_derived, quantity_of, without_place
from fepost.readers.results import Field, Results, Step, StepKind

# MOOSE echoes its input into the file's information records.
_SETTING = re.compile(r"\s*(coord_type|rz_coord_axis|rz_coord_blocks|planar_formulation)\s*=([^#]*)")
_PLANAR = {
    "PLANE_STRAIN": Idealisation.PLANE_STRAIN,
    "GENERALIZED_PLANE_STRAIN": Idealisation.PLANE_STRAIN,
    "WEAK_PLANE_STRESS": Idealisation.PLANE_STRESS,
}
_MODAL_VARIABLE = re.compile(r"eigen_?(frequency|value)|mode_?number", re.IGNORECASE)


def read(path: Path) -> Results:
    checks: list[Check] = []
    with opened_netcdf(path) as file:
        if not file.size("num_nodes") or not file.size("num_elem"):
            raise InputError(f"{path} is netCDF, but holds no Exodus II mesh. Give the solver's result file.")
        if file.size("num_elems_global") > file.size("num_elem"):
            raise InputError(f"{path} is one processor's piece of a result. Join the pieces with SEACAS's epu.")
        idealisation, swap_axes = _idealisation(file, checks)
        mesh, blocks = read_mesh(file, idealisation, swap_axes)
        steps = _steps(file)
        fields = nodal_fields(file, mesh, blocks) + element_fields(file, mesh, blocks, checks) if steps else []
    if swap_axes:
        fields = [replace(each, components=_swapped(each.components)) for each in fields]
    if sequels := sorted(path.parent.glob(glob.escape(path.name) + "-s[0-9]*")):
        checks.append(
            Check(
                "cycle",
                "blocks",
                f"The solution goes on in {sequels[0].name}, on another mesh. Only {path.name} is read.",
                "Solve the cycle on one mesh, without adaptivity.",
            )
        )
    return Results("exodus", (path,), mesh, steps, tuple(fields), (*checks, *_projections(fields)))


def _steps(file: NetCdf) -> tuple[Step, ...]:
    times = file.floats("time_whole").ravel() if "time_whole" in file else np.empty(0)
    if not np.isfinite(times).all():
        raise damaged(file.path, f"step {np.isfinite(times).argmin() + 1} has no time")
    kind: StepKind = "mode" if any(map(_MODAL_VARIABLE.fullmatch, file.texts("name_glo_var"))) else "load"
    return tuple(Step(number, time, kind) for number, time in enumerate(times.tolist(), 1))


def _idealisation(file: NetCdf, checks: list[Check]) -> tuple[Idealisation, bool]:
    """What plane cells stand for, and whether x and y must change places to make y the axis."""
    settings: dict[str, set[str]] = {}
    for match in filter(None, map(_SETTING.match, file.texts("info_records"))):
        value = " ".join(sorted(set(re.findall(r"\w+", match[2].upper()))))
        if value not in ("", "INVALID", "NONE", "XYZ"):
            settings.setdefault(match[1], set()).add(value)
    if "coord_type" not in settings:
        found = {_PLANAR.get(each, Idealisation.UNKNOWN) for each in settings.get("planar_formulation", ())}
        return found.pop() if len(found) == 1 else Idealisation.UNKNOWN, False
    if settings["coord_type"] != {"RZ"} or "rz_coord_blocks" in settings:
        checks.append(
            Check(
                "mesh",
                "caution",
                f"The blocks of {file.path.name} are not all Cartesian, nor all symmetric about x or y. No "
                "--idealisation gives their true volume.",
                "Write the blocks of each coordinate system to a file of their own.",
            )
        )
        return Idealisation.UNKNOWN, False
    if about_x := "X" in settings.get("rz_coord_axis", ()):
        checks.append(
            Check(
                "axes",
                "note",
                f"{file.path.name} is symmetric about x. Its x and y are exchanged, so that y is the axis.",
                "Give and read positions in the exchanged axes.",
            )
        )
    return Idealisation.AXISYMMETRIC, about_x


def _swapped(components: tuple[str, ...] | None) -> tuple[str, ...] | None:
    return components and tuple(each.translate(str.maketrans("xy", "yx")) for each in components)


def _projections(fields: list[Field]) -> list[Check]:
    """Says so where the nodal stress, which is the default, is a smoothed copy of one in the elements."""
    stresses = [each for each in fields if each.width > 1 and quantity_of(each.name) == "stress"]
    return [
        Check(
            "averaged",
            "note",
            f"The nodal field {nodal.name} is smoothed across elements, and is read unless --field names another.",
            f"The elements' own values are {other.name}@{other.sites.location}.",
        )
        for nodal in stresses
        for other in stresses
        if nodal.sites.location == "nodes" != other.sites.location
        and without_place(nodal.name) == without_place(other.name)
        and not is_derived(nodal.name)
    ]

"""Reads Exodus II, as MOOSE, Sierra and Albany write it. The layout is that of the SEACAS "Exodus" manual."""

import glob
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.mesh import Idealisation
from fepost.mesh.sites import Location
from fepost.readers.blocks import join_blocks
from fepost.readers.exodus.blocks import read_mesh
from fepost.readers.exodus.fields import element_fields, nodal_fields
from fepost.readers.exodus.netcdf import NetCdf, opened_netcdf
from fepost.readers.files import damaged
from fepost.readers.names import is_derived, quantity_of, without_place
from fepost.readers.registry import exodus_pieces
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
    """A whole file, or all the pieces of a parallel run of which it is one."""
    checks: list[Check] = []
    paths = [_existing_piece(path, each) for each in exodus_pieces(path)]
    with opened_netcdf(paths[0]) as file:
        idealisation, swap_axes = _idealisation(file, checks)
        expected = file.size("num_elems_global")
    pieces = [piece for each in paths if (piece := _read_piece(each, idealisation, swap_axes, checks))]
    if not pieces:
        raise InputError(f"{path} is netCDF, but holds no Exodus II mesh. Give the solver's result file.")
    if (count := sum(len(piece.mesh.cell_types) for piece in pieces)) < expected:
        raise InputError(
            f"{path} is a piece of a result with {expected:,} elements, of which {count:,} were found. Keep all the "
            "pieces in one folder under the solver's names (out.e.4.0 to out.e.4.3), or join them with SEACAS's epu."
        )
    results = join_blocks([((), piece) for piece in _at_like_sites(pieces)])
    whole = path.name.rsplit(".", 2)[0] if len(paths) > 1 else path.name
    if sequels := sorted(path.parent.glob(glob.escape(whole) + "-s[0-9]*")):
        checks.append(
            Check(
                "cycle",
                "blocks",
                f"The solution goes on in {sequels[0].name}, on another mesh. Only {path.name} is read.",
                "Solve the cycle on one mesh, without adaptivity.",
            )
        )
    return replace(results, paths=tuple(paths), checks=(*dict.fromkeys(checks), *_projections(results.fields)))


def _existing_piece(given: Path, piece: Path) -> Path:
    if not piece.exists():
        raise InputError(f"{given} is one piece of a result, and {piece.name} is missing. Copy every piece.")
    return piece


def _read_piece(path: Path, idealisation: Idealisation, swap_axes: bool, checks: list[Check]) -> Results | None:
    """None for a processor that had no elements."""
    with opened_netcdf(path) as file:
        if not file.size("num_nodes") or not file.size("num_elem"):
            return None
        mesh, blocks = read_mesh(file, idealisation, swap_axes)
        steps = _steps(file)
        fields = nodal_fields(file, mesh, blocks) + element_fields(file, mesh, blocks, checks) if steps else []
    if swap_axes:
        fields = [replace(each, components=_swapped(each.components)) for each in fields]
    return Results("exodus", (path,), mesh, steps, tuple(fields))


def _at_like_sites(pieces: list[Results]) -> Iterator[Results]:
    """A piece that has only one-point blocks joins the integration points of the others, as within one file."""

    def at(location: Location, fields: Iterable[Field]) -> dict[tuple[str, Hashable], Field]:
        return {(each.name, each.layout): each for each in fields if each.sites.location == location}

    anywhere = at("gauss_points", (each for piece in pieces for each in piece.fields))
    for piece in pieces:
        lacking = anywhere.keys() - at("gauss_points", piece.fields).keys()
        moved = [
            replace(each, sites=replace(each.sites, location="gauss_points"))
            for key, each in at("cells", piece.fields).items()
            if key in lacking
        ]
        yield replace(piece, fields=(*piece.fields, *moved))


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


def _projections(fields: Sequence[Field]) -> list[Check]:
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

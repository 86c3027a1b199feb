"""Reads VMAP files."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.sites import Location
from fepost.readers.files import Stamp
from fepost.readers.hdf5 import opened_hdf5, read_dataset, text_of
from fepost.readers.names import quantity_of
from fepost.readers.results import Field, Results, Step, StepKind
from fepost.readers.unneeded import is_stress, left_unread
from fepost.readers.vmap.geometry import read_assembly
from fepost.readers.vmap.system import System
from fepost.readers.vmap.variables import LOCATIONS, UnknownLayoutError, Variable

_REAL = 1
_MODAL = re.compile(r"(?<![a-z])(modes?(?![a-z])|modal(?!.?(dyn|trans))|eigen|frequenc|buckl)", re.IGNORECASE)
_HARMONIC = re.compile(r"harmonic|steady.?state.?dyn|frequency.?resp", re.IGNORECASE)


def read(path: Path) -> Results:
    stamp = Stamp.of(path)
    with opened_hdf5(path) as file:
        # Newer versions keep a simulation's groups apart from those of measurements.
        root = "VMAP/SIMULATION" if "VMAP/SIMULATION/GEOMETRY" in file else "VMAP"
        if f"{root}/GEOMETRY" not in file:
            raise InputError(f"{path} holds no VMAP geometry. Export the mesh together with the results.")
        system = System(file[f"{root}/SYSTEM" if f"{root}/SYSTEM" in file else "VMAP/SYSTEM"])
        assembly = read_assembly(path, file[f"{root}/GEOMETRY"], system)
        steps, fields, checks = [], [], _header_checks(path, system)
        stored: dict[tuple[str, Location], dict[int, dict[str, str]]] = {}
        for number, state in enumerate(_states(file[root]), 1):
            is_complex = False
            for part, name, location, group in _variables(state, assembly.parts):
                stored.setdefault((name, location), {}).setdefault(number, {})[part] = group.name
                is_complex |= group.attrs.get("MYENTITY", _REAL) > _REAL
            time = float(state.attrs.get("MYTOTALTIME", np.nan))
            steps.append(Step(number, time if np.isfinite(time) else None, _kind(state, system, is_complex)))
        for (name, location), places in stored.items():
            for part in _never_loaded(file, places) if quantity_of(name) else ():
                checks.append(
                    Check(
                        "unassessed",
                        "note",
                        f"Part {part} has no {name} in some steps and only zeros in the rest, so it is left out.",
                        "If it carries load, export it in every step.",
                    )
                )
                for each in places.values():
                    each.pop(part, None)
            try:
                fields.append(Variable(stamp, system, assembly, name, location, places).field(file))
            except (InputError, KeyError, ValueError) as error:
                checks.append(left_unread(name, error))
            except UnknownLayoutError:
                if quantity_of(name):
                    checks.append(
                        Check(
                            "unassessed",
                            "note",
                            f"{name} at {location.replace('_', ' ')} is not read: its number of values does not fit "
                            "the elements and their declared types.",
                            "Export it at element nodes.",
                        )
                    )
    mesh = replace(assembly.mesh, thickness=_thickness(fields, len(assembly.kind_of)))
    return Results("vmap", (path,), mesh, tuple(steps), tuple(fields), tuple(checks))


def _states(root: h5py.Group) -> list[h5py.Group]:
    """In the order of the numbers in their names: STATE-2 before STATE-10."""
    states = dict(root["VARIABLES"].items()) if "VARIABLES" in root else {}
    return [states[key] for key in sorted(states, key=lambda key: [int(n) for n in re.findall(r"\d+", key)])]


def _variables(state: h5py.Group, parts: Iterable[str]) -> Iterator[tuple[str, str, Location, h5py.Group]]:
    """The part, name, location and group of each variable that has values on the mesh."""
    for part in filter(state.__contains__, parts):
        for name, group in state[part].items():
            if "MYLOCATION" not in group.attrs and not is_stress(name):
                continue
            location = LOCATIONS.get(int(group.attrs["MYLOCATION"]))
            if location and "MYVALUES" in group:
                yield part, name, location, group


def _never_loaded(file: h5py.File, places: Mapping[int, Mapping[str, str]]) -> list[str]:
    """Parts that were exported only in the unloaded state, beside others that are in every step."""
    parts = sorted(set().union(*places.values()))
    lacking = [part for part in parts if not all(part in each for each in places.values())]
    return [
        part
        for part in (lacking if lacking != parts else ())
        if not any(read_dataset(file[each[part]]["MYVALUES"]).any() for each in places.values() if part in each)
    ]


def _kind(state: h5py.Group, system: System, is_complex: bool) -> StepKind:
    words = f"{text_of(state.attrs.get('MYSTATENAME', b''))}; {system.metadata.get('Analysis Type', '')}"
    if is_complex or _HARMONIC.search(words):
        return "harmonic"
    return "mode" if _MODAL.search(words) else "load"


def _thickness(fields: Sequence[Field], cells: int) -> Floats | None:
    """A section has no thickness of its own: a variable holds it. Each cell gets its mean in the first step."""
    field = next((each for each in fields if each.name.upper() == "THICKNESS" and each.width == 1), None)
    if field is None or not field.steps:
        return None
    values, thickness = field.load(min(field.steps))[:, 0], np.full(cells, np.nan)
    for block in field.sites.element_blocks:
        thickness[block.cells] = values[block.sites].mean(axis=1)
    return thickness


def _header_checks(path: Path, system: System) -> list[Check]:
    checks = []
    if system.units[:3] == ["m", "kg", "s"]:
        checks.append(
            Check(
                "units",
                "note",
                f"{path.name} declares SI units, as exporters do whatever the model's units are, so this is not "
                "trusted.",
                "If the stress really is in Pa and the lengths in m, give --stress-unit Pa.",
            )
        )
    if system.metadata.get("ExporterName") == "pyLife":
        checks.append(
            Check(
                "axes",
                "caution",
                "The last two shears are read as yz, xz, which is VMAP's order. pyLife writes S13, S23 there.",
                "Unless it had the stress from another VMAP file, give --component-order xx,yy,zz,xy,xz,yz.",
            )
        )
    return checks

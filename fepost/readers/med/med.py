"""Reads MED files of version 3 and later."""

from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from fepost._core.checks import Check
from fepost._core.errors import InputError
from fepost.mesh.cells import CellType
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.files import Stamp
from fepost.readers.hdf5 import opened_hdf5, text_of
from fepost.readers.med.fields import FieldReader, component_names
from fepost.readers.med.harmonic import with_complex_fields
from fepost.readers.med.mesh import read_mesh
from fepost.readers.med.steps import read_states, time_of
from fepost.readers.names import quantity_of
from fepost.readers.results import Field, Results, Step


def read(path: Path) -> Results:
    stamp, checks = Stamp.of(path), list[Check]()
    with opened_hdf5(path) as file:
        if "INFOS_GENERALES" not in file or "ENS_MAA" not in file:
            raise InputError(f"{path} holds no MED mesh. Write the mesh and the fields to one file, with IMPR_RESU.")
        if (version := int(file["INFOS_GENERALES"].attrs["MAJ"])) < 3:
            raise InputError(f"{path} is a MED {version} file. Convert it to version 3 or later with medimport.")
        groups = dict(file["CHA"].items()) if "CHA" in file else {}
        mesh_name = _mesh_name(path, file, groups)
        model = read_mesh(path, file, mesh_name)
        groups = {name: group for name, group in groups.items() if text_of(group.attrs["MAI"]) == mesh_name}
        states = read_states(groups, checks)
        numbers = {state: number for number, state in enumerate(sorted(set().union(*states.values())), 1)}
        reader = FieldReader(stamp, file, model, checks)
        fields = [
            field
            for name, places in states.items()
            for field in reader.read(name, {numbers[state]: place for state, place in places.items()})
        ]
    steps = tuple(Step(number, time_of(state), state.kind) for state, number in numbers.items())
    mesh = replace(
        _with_one_point(model.mesh, fields),
        idealisations=np.where(reader.shells, Idealisation.SHELL, Idealisation.UNKNOWN).astype(np.uint8),
        element_names=np.where(reader.beams, "beam", ""),
    )
    fields = with_complex_fields(fields, path.name)
    return Results("med", (path,), mesh, steps, tuple(fields), tuple(dict.fromkeys(checks)))


def _with_one_point(mesh: Mesh, fields: list[Field]) -> Mesh:
    """MED names no element, but a stress at the Gauss points shows how many each has."""
    one_point = mesh.cell_types == CellType.TETRA
    for field in fields:
        if field.sites.location == "gauss_points" and quantity_of(field.name) == "stress":
            for block in field.sites.element_blocks:
                one_point[block.cells] = block.sites.shape[1] == 1
    return replace(mesh, one_point=one_point)


def _mesh_name(path: Path, file: h5py.File, fields: dict[str, h5py.Group]) -> str:
    """The mesh that has the stress, or else the first that has any field."""
    meshes = {name: text_of(group.attrs["MAI"]) for name, group in fields.items()}
    stresses = [name for name in fields if quantity_of(name) == "stress" or "SIXX" in component_names(fields[name])]
    stressed = sorted({meshes[name] for name in stresses})
    if len(stressed) > 1:
        raise InputError(f"{path} has stress on several meshes: {', '.join(stressed)}. Write each to its own file.")
    return [*stressed, *meshes.values(), *file["ENS_MAA"]][0]

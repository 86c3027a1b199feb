"""Field files other than fields.vtu. Each format's module is imported only when it is asked for."""

from collections.abc import Sequence
from importlib import import_module

from fepost._core.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.model.fields import Fields
from fepost.output.folder import Writer

FORMATS = ("vtkhdf", "xdmf", "csv", "frd")


def field_writers(formats: Sequence[str], mesh: Mesh, fields: Fields) -> dict[str, Writer]:
    """The writer of each file of these formats, by the file's final name."""
    writers: dict[str, Writer] = {}
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"There is no field format '{name}'. Choose from {', '.join(FORMATS)}.")
        writers |= import_module(f"{__name__}.{name}").writers(mesh, fields)
    return writers

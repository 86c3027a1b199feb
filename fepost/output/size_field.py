"""Writes the sizes that would settle a result as a script for Gmsh."""

from pathlib import Path

from fepost.model.mesh_error.checks import SIZE_FIELD
from fepost.model.mesh_error.sizes import SizeField

_FIRST = 1001  # above the numbers of a geometry's own fields
_GROWTH = 0.6  # of the size, with the distance from a ball


def write_size_field(path: Path, field: SizeField) -> None:
    lines = [
        "// Cell sizes at the hot spots, in the length unit and the axes of the result.",
        f"// Mesh again with: gmsh part.geo {SIZE_FIELD} -3",
        "// It takes the place of any other background field.",
    ]
    balls = zip(field.centres, field.radii, field.sizes, strict=True)
    for number, ((x, y, z), radius, size) in enumerate(balls, _FIRST):
        values = {"XCenter": x, "YCenter": y, "ZCenter": z, "Radius": radius, "VIn": size}
        values |= {"VOut": size + field.extent, "Thickness": field.extent / _GROWTH}
        settings = " ".join(f"Field[{number}].{key} = {value:.9g};" for key, value in values.items())
        lines.append(f"Field[{number}] = Ball; {settings}")
    least = _FIRST + len(field.sizes)
    lines += [
        f"Field[{least}] = Min; Field[{least}].FieldsList = {{{_FIRST}:{least - 1}}};",
        f"Background Field = {least};",
        f"Mesh.MeshSizeMin = Min(Mesh.MeshSizeMin, {field.sizes.min():.9g});",
        "Mesh.ElementOrder = 2;",
    ]
    path.write_text("\n".join(lines) + "\n", encoding="ascii")

"""What to tell someone whose file is of a format that fepost does not read."""

from collections.abc import Iterable
from pathlib import Path

from fepost._core.errors import InputError

_PARAVIEW = "Open it in ParaView and save it as .pvd, with all time steps."
_OP2 = "Solve with PARAM,POST,-1 and STRESS(PLOT)=ALL, and give the .op2 file."
_RST = "Give the .rst file in the solver's folder."

_ADVICE = {
    ".odb": ("an Abaqus database, which only Abaqus can open", "Export it as docs/abaqus.md describes."),
    ".sim": (
        "a database of Abaqus or Simcenter, which only they can open",
        "From Abaqus, export as docs/abaqus.md describes. From Simcenter Nastran, give the .op2 file.",
    ),
    ".cae": ("an Abaqus model, with no results", "Solve it, and export the result as docs/abaqus.md describes."),
    ".rpt": ("an Abaqus report, with no mesh", "Export the result as docs/abaqus.md describes."),
    ".inp": (
        "an input deck, with no results",
        "Solve it. From CalculiX give the .frd file, and from Abaqus see docs/abaqus.md. "
        "If it is an AVS UCD file, rename it to .avs.",
    ),
    ".h3d": ("an Altair result, whose format is closed", "Add OUTPUT,OP2 to the deck, and give the .op2 file."),
    ".xdb": ("a Nastran database, whose format is closed", _OP2),
    ".f06 .pch": ("a Nastran listing", _OP2),
    ".bdf .nas .fem": ("a Nastran deck, with no results", _OP2),
    ".k .key .dyn": ("an LS-DYNA deck, with no results", "Solve it, and give the file d3plot."),
    ".case .encas": ("an EnSight case", _PARAVIEW),
    ".cgns .plt .szplt .bp": ("of a format that ParaView reads", _PARAVIEW),
    ".mph .mphbin .mphtxt": ("a COMSOL file", "Export the six stress components with Results > Export > Data as .vtu."),
    ".cdb .db .mechdb .mechdat .wbpj .wbpz": ("an Ansys model or project", _RST),
    ".rth": ("an Ansys thermal result, with no stress", "Solve the structural analysis, and give its .rst file."),
    ".xplt": ("an FEBio plot file", "Export it from FEBio Studio as VTK, with all states."),
    ".t16 .t19": ("a Marc post file", "Export the result as VMAP or VTK."),
    ".h5 .hdf5": (
        "an HDF5 file, which many programs write",
        "Give the .xdmf file that belongs to it. From Nastran give the .op2 file, and name a VTKHDF file .vtkhdf.",
    ),
    ".stl .step .stp .iges .igs .obj .geo": ("a geometry, with no results", "Mesh and solve it, and give the result."),
    ".gz .zip .bz2 .xz .7z .tar .tgz": ("an archive", "Unpack it, and give the result file in it."),
}


def unknown_format(path: Path, readable: Iterable[str]) -> InputError:
    suffix = path.suffix.lower()
    for suffixes, (what, remedy) in _ADVICE.items():
        if suffix in suffixes.split():
            return InputError(f"fepost does not read {path}: it is {what}. {remedy}")
    return InputError(
        f"{path} is not of a format that fepost reads. Give the solver's result file, "
        f"whose name ends in one of: {', '.join(readable)}."
    )

"""Opens the output folder of a job on a mesh."""

from pathlib import Path
from typing import Any

import pyvista as pv
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from fepost._core.errors import InputError
from fepost.output.folder import SUMMARY, read_summary
from fepost.output.saved_fields import saved_fields
from fepost.output.tables.verdict import check_label
from fepost.readers.vtk.datasets import run_reader


def open_folder(folder: Path) -> tuple[pv.UnstructuredGrid, dict[str, Any]]:
    """The grid and the summary."""
    try:
        for name in ("fields.vtu", SUMMARY):
            if not (folder / name).is_file():
                cause = f"holds no {name}" if folder.is_dir() else "is not a folder"
                raise InputError(f"{folder} {cause}. Give an output folder of `fepost run`, or of `life` on a mesh.")
            (folder / name).open("rb").close()  # a file that may not be read is not a damaged one
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check its name and permissions.") from None
    summary = read_summary(folder)
    if summary is None or not _can_be_shown(summary):
        raise InputError(f"{folder / SUMMARY} is damaged, or not that of a job on a mesh. Run the job again.")
    return pv.wrap(run_reader(vtkXMLUnstructuredGridReader(), folder / "fields.vtu")), summary


def _can_be_shown(summary: dict[str, Any]) -> bool:
    try:
        described = summary.get("output_fields")
        saved_fields([] if described is None else described.keys(), described)
        has_spots = all(spot["rank"] and len(spot["position"]) == 3 for spot in summary["hotspots"])
        has_checks = all(check_label(check) and check["text"] + check["remedy"] for check in summary.get("checks", ()))
        return has_spots and has_checks and bool(summary["verdict"]["text"].strip())
    except (ValueError, LookupError, TypeError, AttributeError):
        return False

"""The command that shows an output folder."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fepost._core.errors import InputError


def view(
    folder: Annotated[Path, Argument(metavar="DIR", help="An output folder of `run`, or of `life` on a mesh.")],
    field: Annotated[
        str | None, Option(metavar="NAME", help="The field to show. Default: the worst criterion's Cs, or the life.")
    ] = None,
    screenshot: Annotated[
        Path | None, Option(metavar="FILE.png", help="Save a picture instead of opening a window.")
    ] = None,
) -> None:
    """Show a result in a 3D window, with its verdict and hot spots."""
    from fepost.cli.terminal import say
    from fepost.output.viewer import plot

    plot(*_read_folder(folder), field, screenshot)
    if screenshot is not None:
        say(f"The picture is in {screenshot}.")


def _read_folder(folder: Path) -> tuple[Any, dict[str, Any]]:
    """The grid and the summary of an output folder."""
    import pyvista as pv
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    from fepost.output.folder import SUMMARY
    from fepost.readers.vtk.datasets import run_reader

    try:
        for name in ("fields.vtu", SUMMARY):
            if not (folder / name).is_file():
                cause = f"holds no {name}" if folder.is_dir() else "is not a folder"
                raise InputError(f"{folder} {cause}. Give an output folder of `fepost run`, or of `life` on a mesh.")
        summary = json.loads((folder / SUMMARY).read_bytes())
        spots = summary["hotspots"]
        if not summary["verdict"]["text"].strip() or not all(s["rank"] and len(s["position"]) == 3 for s in spots):
            raise ValueError
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check its name and permissions.") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{folder / SUMMARY} is damaged, or not that of a job on a mesh. Run the job again.") from None
    return pv.wrap(run_reader(vtkXMLUnstructuredGridReader(), folder / "fields.vtu")), summary

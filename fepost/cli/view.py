"""The command that shows an output folder."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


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
    from fepost.output.saved import open_folder
    from fepost.output.viewer import plot

    plot(*open_folder(folder), field, screenshot)
    if screenshot is not None:
        say(f"The picture is in {screenshot}.")

"""`fepost info` and `fepost material`: they show, and write nothing."""

from pathlib import Path
from typing import Annotated

import typer

from fepost.cli import options


def info(
    sources: Annotated[list[Path], typer.Argument(metavar="RESULT...", show_default=False)],
    field: options.Field = None,
    component_order: options.ComponentOrder = None,
    as_json: options.Json = False,
) -> None:
    """What a result file holds, and how fepost reads it."""
    from fepost.analyses.info import describe
    from fepost.analyses.summary import make_summary
    from fepost.cli.terminal import show, working
    from fepost.output.tables.info import outline
    from fepost.readers import read

    with working():
        results = read(sources[0] if len(sources) == 1 else sources)
        body, checks = describe(results, field, component_order)
    settings = {"field": field, "component_order": component_order}
    show(make_summary("info", body, checks, results.paths, settings), outline, as_json)


def material(
    name: Annotated[str | None, typer.Argument(metavar="[NAME_OR_FILE]", show_default=False)] = None,
    as_json: options.Json = False,
) -> None:
    """List the library, or show one material with every derived constant."""
    from fepost.analyses.material import describe_library, describe_material
    from fepost.cli.terminal import show
    from fepost.materials import Material
    from fepost.output.tables.material import library_outline, outline

    if name is None:
        show(describe_library(), library_outline, as_json)
    else:
        show(describe_material(Material.load(name)), outline, as_json)

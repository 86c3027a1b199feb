"""`fepost batch`."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

import fepost
from fepost.cli import options
from fepost.cli.run import run


def batch(
    sources: Annotated[list[Path], typer.Argument(metavar="RESULT_OR_JOB...", show_default=False)],
    baseline: Annotated[
        str | None, typer.Option(metavar="NAME", help="The variant that changes are taken from. Default: the first.")
    ] = None,
    output: options.Output = None,
    as_json: options.Json = False,
    **flags: Any,
) -> None:
    """Rank design variants.

    Each argument is one variant, and a job with a [sweep] gives one for each case. Flags override every job file.
    Run again, it skips the variants that are finished and unchanged.
    """
    from fepost.cli.terminal import complain, exit_if_missed, show, working
    from fepost.output.tables.batch import outline

    folder = output or options.default_folder(sources[0] if len(sources) == 1 else Path("variants"))
    with working():
        summary = fepost.compare(sources, folder, baseline=baseline, **options.as_settings(flags)).summary
    show(summary, outline, as_json, folder)
    failed = [each for each in summary["variants"] if each["status"] == "failed"]
    for each in failed:
        complain(f"{each['name']}: {each['error']}")
    if failed:  # a failure outranks a missed requirement
        raise typer.Exit(2)
    exit_if_missed(summary)


def _take_flags_of_run() -> None:
    """Typer reads a command's flags from its signature, so those of `run` stand in for **flags."""
    own = {name: each for name, each in inspect.signature(batch).parameters.items() if name != "flags"}
    parameters = [*own.values(), *(each for name, each in inspect.signature(run).parameters.items() if name not in own)]
    batch.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    batch.__annotations__ = {each.name: each.annotation for each in parameters}


_take_flags_of_run()

"""The commands that take a job file alone."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import fepost
from fepost.cli import options
from fepost.output.tables import crack as crack_tables
from fepost.output.tables import interference as interference_tables
from fepost.output.tables import life as life_tables
from fepost.output.tables.table import Outline, Summary

JobFile = Annotated[Path, typer.Argument(metavar="JOB.toml", show_default=False)]


def life(
    job: JobFile,
    output: options.Output = None,
    accept: options.Accept = None,
    field_formats: options.FieldFormats = None,
    threads: options.Threads = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Life distribution under variable amplitude, for a signal or a whole mesh."""
    flags = {"accept": accept, "field_formats": field_formats, "threads": threads, "no_report": no_report}
    _work(fepost.assess_life, life_tables.outline, job, output, as_json, flags)


def crack(
    job: JobFile,
    output: options.Output = None,
    accept: options.Accept = None,
    threads: options.Threads = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Growth of a surface crack, and the failure probability of parts that start with a flaw."""
    flags = {"accept": accept, "threads": threads, "no_report": no_report}
    _work(fepost.assess_crack, crack_tables.outline, job, output, as_json, flags)


def interference(
    job: JobFile,
    output: options.Output = None,
    accept: options.Accept = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Failure probability of a scattered stress against a scattered fatigue strength."""
    flags = {"accept": accept, "no_report": no_report}
    _work(fepost.assess_interference, interference_tables.outline, job, output, as_json, flags)


def _work(
    assess: Callable[..., "fepost.Assessment"],
    outline: Callable[[Summary], Outline],
    job: Path,
    output: Path | None,
    as_json: bool,
    flags: Mapping[str, Any],
) -> None:
    from fepost.cli.terminal import exit_if_missed, show, working
    from fepost.output.folder import SUMMARY, check_folder

    folder = output or options.default_folder(job)
    check_folder(folder, [SUMMARY], [job])
    with working():
        assessment = assess(job, **options.as_settings(flags))
        assessment.save(folder)
    show(assessment.summary, outline, as_json, folder)
    exit_if_missed(assessment.summary)

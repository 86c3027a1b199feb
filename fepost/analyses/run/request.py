"""Turns what the user gave, a job file or results with settings, into one checked job."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError
from fepost._input.settings import as_word, paths_in, read_toml, validate
from fepost.analyses.run.settings import RunJob
from fepost.loading.cycle import Load
from fepost.readers import Results, read

NO_MATERIAL = "No material is given. Name a file or one of the library with -m; `fepost material` lists them."


@dataclass(frozen=True, eq=False)
class Request:
    """A checked job with its results."""

    job: RunJob
    results: Results
    job_file: Path | None

    @property
    def files(self) -> list[Path]:
        """Every file that the run reads."""
        named = filter(Path.is_file, paths_in(self.job))  # results may be patterns
        return [*filter(None, [self.job_file]), *self.results.paths, *named]


def is_job_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".toml"


def make_request(source: Any, settings: Mapping[str, Any]) -> Request:
    """`source` is a job file or anything that `read` takes. `settings` override the job file; None means not given."""
    if isinstance(source, list | tuple) and any(map(is_job_file, source)):
        if len(source) > 1:
            raise InputError("A job file names its own results. Give either one job file or result files, not both.")
        source = source[0]
    if settings.get("sweep") is not None:
        raise InputError("One assessment takes no sweep. Use `fepost.compare` to rank its cases.")
    given = with_load_tables({key: value for key, value in settings.items() if value is not None})
    job, source, job_file = _with_job_file(source, validate(RunJob, given, ""))
    if job.material is None and not job.region:
        raise InputError(NO_MATERIAL)
    return Request(job, read(source), job_file)


def open_request(source: Any, flags: RunJob) -> Request:
    """As `make_request`, for settings that are checked already and need no material."""
    job, source, job_file = _with_job_file(source, flags)
    return Request(job, read(source), job_file)


def _with_job_file(source: Any, flags: RunJob) -> tuple[RunJob, Any, Path | None]:
    """The job, what to read for it, and its file."""
    if not is_job_file(source):
        return flags, source, None
    keys = read_toml(Path(source), "job file")
    if "sweep" in map(as_word, keys):
        raise InputError(f"{source} has a [sweep]. Run it with `fepost batch` to compare its cases.")
    job = overridden(validate(RunJob, keys, str(Path(source)), Path(source).parent), flags)
    if not job.results:
        raise InputError(f'{source} names no result file. Add results = "part.frd". A material goes after -m.')
    return job, list(job.results), Path(source)


def with_load_tables(settings: dict[str, Any]) -> dict[str, Any]:
    """In Python, `loads` may also hold what a job file has as [[load]] tables."""
    loads = settings.get("loads")
    if "load" not in settings and isinstance(loads, Sequence) and loads and isinstance(loads[0], Mapping | Load):
        settings["load"] = settings.pop("loads")
    return settings


def overridden(job: RunJob, flags: RunJob) -> RunJob:
    update = {key: getattr(flags, key) for key in flags.model_fields_set}
    if update.keys() & {"load_ratio", "loads", "load"}:  # another way to give the cycle replaces the file's
        update = {"load_ratio": None, "loads": None, "load": tuple(each for each in job.load if each.constant)} | update
    if "exclude" in update:
        update["exclude"] = job.exclude + flags.exclude
    return job.model_copy(update=update)

"""A job of `life`, `crack` or `interference`, from its file and from keys given beside it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic

from fepost._core.errors import InputError
from fepost._input.settings import S, as_word, paths_in, read_toml, validate
from fepost._input.sweep import split_sweep, with_values


@dataclass(frozen=True, eq=False)
class JobInput(Generic[S]):
    """The checked job, and for each case of its [sweep] the swept values and the job that they make."""

    job: S
    sweep: list[tuple[dict[str, Any], S]]
    job_file: Path | None

    @property
    def files(self) -> list[Path]:
        """The job file and the files that it names. Patterns are left to whoever reads them."""
        named = paths_in([self.job, *(job for _, job in self.sweep)])
        return [*filter(None, [self.job_file]), *filter(Path.is_file, named)]

    def refuse_sweep(self, command: str) -> None:
        if self.sweep:
            raise InputError(f"`{command}` takes no [sweep]. Run this job with `fepost batch` to compare its cases.")


def read_job(model: type[S], source: Any, settings: Mapping[str, Any]) -> JobInput[S]:
    """`source` is a job file, a dict of its keys, or None. `settings` replace its keys; None means not given."""
    path, keys = _keys_of(source)
    flags = {as_word(key): value for key, value in settings.items() if value is not None}
    keys, cases = split_sweep({key: value for key, value in keys.items() if as_word(key) not in flags} | flags)

    def checked(values: Mapping[str, Any], where: str = "") -> S:
        return validate(model, values, f"{path or ''} {where}".strip(), path and path.parent)

    job = checked(keys)
    return JobInput(job, [(case, checked(with_values(keys, case), "[sweep]")) for case in cases], path)


def _keys_of(source: Any) -> tuple[Path | None, dict[str, Any]]:
    if isinstance(source, str | os.PathLike):
        return Path(source), read_toml(Path(source), "job file")
    if not isinstance(source, Mapping | None):
        raise InputError(f"The job is {source!r:.60}. Give a TOML file, or its keys.")
    return None, dict(source or {})

"""Turns the arguments of a batch into checked variants."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError
from fepost._input.settings import as_word, one_or_more, read_toml, validate
from fepost._input.sweep import split_sweep, with_values
from fepost.analyses.batch.kinds import common_kind, kind_of
from fepost.analyses.batch.names import case_name, folder_name, identity, numbered, short_names
from fepost.analyses.life.settings import LifeJob
from fepost.analyses.run.request import (
    CYCLE_KEYS,
    is_job_file,
    job_file_among,
    job_of_file,
    require_material,
    with_load_tables,
)
from fepost.analyses.run.settings import RunJob
from fepost.analyses.summary import plain
from fepost.readers.sources import is_in_memory


@dataclass(frozen=True, eq=False)
class Variant:
    """One design. Paths are absolute, since a worker has another working folder. With an `error` it has no `job`."""

    name: str
    folder: str = ""
    paths: tuple[Path, ...] = ()  # what was given: a job file, or results
    in_memory: Any = None
    values: Mapping[str, Any] = field(default_factory=dict)  # its case of a [sweep]
    keys: Mapping[str, Any] = field(default_factory=dict)  # the job before it is checked
    job: RunJob | LifeJob | None = None
    error: str | None = None

    @property
    def job_file(self) -> Path | None:
        return self.paths[0] if self.paths and is_job_file(self.paths[0]) else None

    @property
    def results(self) -> list[Path]:
        """Result files, or patterns of them."""
        return list(self.job.results if self.job and self.job_file else self.paths)


def make_variants(given: Any, folder: Path, settings: Mapping[str, Any]) -> tuple[str, list[Variant]]:
    """The kind of the jobs, and the variants. What is wrong with one variant alone becomes its `error`."""
    flags = with_load_tables({as_word(key): value for key, value in settings.items() if value is not None})
    if "results" in flags:
        raise InputError("results is given as a setting. Give each result as a variant instead.")
    sweep = flags.pop("sweep", None)
    arguments = _arguments(given)
    cases = [(each, case) for each in arguments for case in _cases(each, flags, sweep)]
    kind = common_kind(
        (each.name, kind_of({**case.keys} if case.job_file else flags | {**case.keys}, each.name))
        for each, case in cases
        if case.error is None
    )
    checked = _checked_flags(kind, flags)
    variants = [_with_job(case, kind, flags, checked) for _, case in cases]

    names, labels, identities = [], [], []
    for each in variants:
        case = case_name(each.values)
        if case and len(arguments) > 1:
            names.append(f"{each.name}: {case}")
        else:
            names.append(case or each.name)
        labels.append(f"{each.paths[0].stem if each.paths else each.name} {case}")
        identities.append(repr(([identity(path, folder) for path in each.paths] or each.name, plain(each.values))))
    folders = map(folder_name, labels, numbered(identities))
    return kind, [
        replace(each, name=name, folder=place)
        for each, name, place in zip(variants, numbered(names), folders, strict=True)
    ]


def _arguments(given: Any) -> list[Variant]:
    is_one = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable | Mapping)
    if is_one or (not isinstance(given, list | tuple) and is_in_memory(given)):
        given = [given]
    sources = list(given.values() if isinstance(given, Mapping) else given)
    if not sources:
        raise InputError("No variant is given. Name result files or job files.")
    paths = [_paths(source) for source in sources]
    short = iter(short_names([each[0] for each in paths if each]))
    names = [next(short) if each else f"variant {number}" for number, each in enumerate(paths, 1)]
    return [
        Variant(str(name), paths=each, in_memory=None if each else source)
        for name, each, source in zip(given if isinstance(given, Mapping) else names, paths, sources, strict=True)
    ]


def _paths(source: Any) -> tuple[Path, ...]:
    if is_in_memory(source):
        return ()
    items = source if isinstance(source, list | tuple) else [source]
    if not items or not all(isinstance(item, str | os.PathLike) for item in items):
        raise InputError(f"A variant is {source!r:.60}. Give a job file, or results as `fepost.read` takes them.")
    if job_file := job_file_among(items):
        items = [job_file]
    return tuple(Path(os.path.expanduser(item)).absolute() for item in items)  # noqa: PTH111 (as `read` does)


def _cases(argument: Variant, flags: Mapping[str, Any], sweep: Any) -> Iterator[Variant]:
    try:
        typed = read_toml(argument.job_file, "job file") if argument.job_file else dict(flags)
        if sweep is not None:
            typed = {key: value for key, value in typed.items() if as_word(key) != "sweep"} | {"sweep": sweep}
        keys, cases = split_sweep(typed)
    except InputError as error:
        yield replace(argument, error=str(error))
        return
    swept = {as_word(key.partition(".")[0]) for case in cases[:1] for key in case}
    fixed = set(flags) if argument.job_file else {"results"}
    if fixed & CYCLE_KEYS:
        fixed |= CYCLE_KEYS
    if clash := sorted(swept & fixed - {"exclude"}):
        raise InputError(
            f"The [sweep] of {argument.name} varies {clash[0]}, which the arguments or flags fix, so its cases "
            "would not differ. Leave out one of the two."
        )
    for case in cases or [{}]:
        try:
            yield replace(argument, values=case, keys=with_values(keys, case))
        except InputError as error:
            yield replace(argument, values=case, error=str(error))


def _checked_flags(kind: str, flags: Mapping[str, Any]) -> RunJob:
    """A wrong flag would fail every variant alike, so it stops the batch."""
    if kind == "life":
        if foreign := sorted(flags.keys() - LifeJob.model_fields.keys()):
            raise InputError(f"These are jobs of `fepost life`, which have no setting {foreign[0]}. Leave it out.")
        flags = {key: value for key, value in flags.items() if key in RunJob.model_fields and key != "requirement"}
    return validate(RunJob, flags, "", Path.cwd())


def _with_job(variant: Variant, kind: str, flags: Mapping[str, Any], checked: RunJob) -> Variant:
    if variant.error is not None:
        return variant
    file = variant.job_file
    where, folder = (str(file), file.parent) if file else ("", Path.cwd())
    try:
        if kind == "life":
            return replace(variant, keys={}, job=validate(LifeJob, _life_keys(variant, flags, checked), where, folder))
        job = job_of_file(file, variant.keys, checked) if file else validate(RunJob, variant.keys, where, folder)
        require_material(job)
    except InputError as error:
        return replace(variant, error=str(error))
    return replace(variant, keys={}, job=job)


def _life_keys(variant: Variant, flags: Mapping[str, Any], checked: RunJob) -> dict[str, Any]:
    keys = {as_word(key): value for key, value in variant.keys.items()}
    if variant.job_file is None:
        return keys | ({"results": variant.paths} if variant.paths else {})
    # Checked flags hold absolute paths, which do not move to the job file's folder.
    given = {**flags, **{key: getattr(checked, key) for key in checked.model_fields_set}}
    if "exclude" in given:
        given["exclude"] = [*one_or_more(keys.get("exclude", ())), *checked.exclude]
    return keys | given

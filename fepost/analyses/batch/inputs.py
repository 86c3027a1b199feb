"""Whether a variant's settings and input files are still those of an earlier run."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError
from fepost._input.settings import paths_in
from fepost._version import __version__
from fepost.analyses.batch.variants import Variant
from fepost.analyses.summary import digest_of, plain
from fepost.readers.sources import expand_pattern

# These change how the work is done, and not its result.
_MEANS = ("threads", "scheduler")
# A reader takes these from beside a result of the same name, when they are there.
_COMPANIONS = (".inp", ".frd", ".dat", ".bdf", ".fem", ".nas")


def named_files(variant: Variant) -> list[Path]:
    """The files that a variant names now, by patterns too. A result may lead to more."""
    files = [*variant.paths, *paths_in(variant.job)]
    for pattern in variant.results:
        try:
            matches = sorted(expand_pattern(pattern))
        except InputError:
            continue  # the run reports it
        files += matches + [companion for each in matches for companion in _companions(each)]
    return [path for path in dict.fromkeys(files) if state(path) is not None]


def _companions(result: Path) -> Iterator[Path]:
    for suffix in _COMPANIONS:
        yield from (result.parent / f"{result.stem}{each}" for each in (suffix, suffix.upper()))
    yield result.parent / f"{result.name}-s0002"  # how an Exodus file goes on


def state(path: Path) -> tuple[int, int] | None:
    """Size and time of change, or None where there is no such file."""
    try:
        return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None
    except OSError:
        return None


def stamp(variant: Variant) -> str:
    """A digest of everything that decides the result, apart from what the files hold."""
    settings = {key: value for key, value in plain(variant.job).items() if key not in _MEANS}
    facts = [__version__, type(variant.job).__name__, settings, plain(named_files(variant))]
    return hashlib.sha256(json.dumps(facts, default=repr).encode()).hexdigest()


def digest(path: Path) -> str | None:
    try:
        return digest_of(path)
    except OSError:
        return None


class Digests:
    """Hashes each input once, however many variants share it."""

    def __init__(self) -> None:
        self._known: dict[str, str | None] = {}

    def match(self, files: Iterable[Mapping[str, Any]]) -> bool:
        """Whether the `inputs.files` of a summary are on disk as they were."""
        for file in files:
            if file["path"] not in self._known:
                self._known[file["path"]] = digest(Path(file["path"]))
            if self._known[file["path"]] != file["sha256"]:
                return False
        return True

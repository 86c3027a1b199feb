"""Writes an output folder so that it never harms an input and never shows a half-written file."""

import contextlib
import json
import os
import re
import secrets
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from fepost._core.errors import InputError

Writer = Callable[[Path], None]

SUMMARY = "summary.json"
_DRAFT_NAME = re.compile(r"\.[0-9a-f]{8}\.partial\..+")


def check_folder(folder: Path, names: Iterable[str], inputs: Collection[Path]) -> None:
    """Refuse a folder that cannot take these files. Called before long work too, so that none is lost."""
    try:
        existing = next(each for each in (folder.absolute(), *folder.absolute().parents) if each.exists())
    except OSError as error:
        raise InputError(
            f"The output folder {folder} cannot be used: {error.strerror}. Choose another with -o."
        ) from None
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        cause = "cannot be written" if existing.is_dir() else "is a file"
        raise InputError(f"The output folder {folder} cannot be used: {existing} {cause}. Choose another with -o.")
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target} is a folder, so the output cannot take its name. Choose another with -o.")
        if target.exists() and _is_among(target, inputs):
            raise InputError(f"The output would write over the input {target}. Choose another folder with -o.")


def draft_of(path: Path) -> Path:
    """A temporary name beside the final one."""
    return path.with_name(f".{secrets.token_hex(4)}.partial.{path.name}")


def drafts_in(folder: Path) -> list[str]:
    """The names of the drafts that a killed process has left."""
    return [path.name for path in folder.iterdir() if _DRAFT_NAME.fullmatch(path.name)]


@contextlib.contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the final name only if all goes well."""
    draft = draft_of(path)
    try:
        yield draft
        draft.replace(path)
    finally:
        remove_quietly(path.parent, [draft.name])


def remove_quietly(folder: Path, names: Iterable[str], inputs: Collection[Path] = ()) -> None:
    """Remove those of these files that can be removed."""
    for name in names:
        with contextlib.suppress(OSError):
            _remove(folder, name, inputs)


def _remove(folder: Path, name: str, inputs: Collection[Path]) -> None:
    """Never an input, and nothing outside the folder, whatever an edited summary lists."""
    path = folder / name
    if path.name == name and path.is_file() and not _is_among(path, inputs):
        path.unlink()


def _is_among(file: Path, paths: Iterable[Path]) -> bool:
    return any(path.exists() and file.samefile(path) for path in paths)


def write_folder(
    folder: Path,
    summary: dict[str, Any],
    writers: Mapping[str, Writer],
    before_renaming: Callable[[Mapping[str, Path]], None] | None = None,
) -> Path:
    """Write every file under a temporary name, then rename them all. A folder with a summary is a whole one.

    `before_renaming` is given the finished drafts by their final names.
    """
    writers = {**writers, SUMMARY: lambda path: _write_summary(path, summary)}
    summary["outputs"] = list(writers)
    inputs = [Path(file["path"]) for file in summary["inputs"]["files"]]
    check_folder(folder, writers, inputs)
    earlier = (read_summary(folder) or {}).get("outputs", [])
    drafts = {name: draft_of(folder / name) for name in writers}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, write in writers.items():
            write(drafts[name])
        if before_renaming:
            before_renaming(drafts)
        (folder / SUMMARY).unlink(missing_ok=True)
        # What an earlier run wrote, and this one does not, would pass for a part of this one.
        for name in earlier:
            if name not in writers:
                _remove(folder, name, inputs)
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise InputError(
            f"The output cannot be written to {folder}: {error.strerror or error}. "
            "Make room, close any program that holds its files, or choose another folder with -o."
        ) from None
    finally:
        remove_quietly(folder, [draft.name for draft in drafts.values()])
    return folder


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The summary that fepost left in a folder, if there is one."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and "fepost_version" in summary else None


def summary_text(summary: Mapping[str, Any]) -> str:
    """Strict JSON, in ASCII so that no terminal or code page can change it."""
    return json.dumps(summary, indent=2, allow_nan=False) + "\n"


def _write_summary(path: Path, summary: Mapping[str, Any]) -> None:
    path.write_text(summary_text(summary), encoding="ascii")

"""The names of variants, and of their folders."""

import hashlib
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fepost.analyses.summary import plain


def short_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem, with as much more of its path as tells it from the others."""
    groups: dict[str, set[Path]] = defaultdict(set)
    for path in paths:
        groups[path.stem].add(path)
    names: dict[Path, str] = {}
    for group in groups.values():
        for level in range(2 * max(len(path.parts) for path in group)):
            tried = {path: _ending(path, level // 2, with_suffix=bool(level % 2)) for path in group}
            if len(set(tried.values())) == len(group):
                break
        names |= tried
    return [names[path] for path in paths]


def _ending(path: Path, folders: int, with_suffix: bool) -> str:
    return "/".join([*path.parts[-1 - folders : -1], path.name if with_suffix else path.stem])


def case_name(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={in_words(value)}" for key, value in plain(values).items())


def in_words(value: Any) -> str:
    """A swept value. A table that has a name goes by it."""
    if isinstance(value, Mapping) and isinstance(value.get("name"), str):
        return value["name"]
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def numbered(names: Sequence[str]) -> list[str]:
    """The names, with (2), (3) and so on after those that came before."""
    taken, counts, distinct = set(names), Counter[str](), []
    for name in names:
        counts[name] += 1
        if counts[name] > 1:
            while f"{name} ({counts[name]})" in taken:
                counts[name] += 1
            name = f"{name} ({counts[name]})"
            taken.add(name)
        distinct.append(name)
    return distinct


def identity(path: Path, batch_folder: Path) -> str:
    """The path from the output folder, which stays the same when a whole project is moved."""
    try:
        return Path(os.path.relpath(path, batch_folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def folder_name(words: str, unique: str) -> str:
    """Safe on any file system. The digest tells variants apart whatever their letter case, order or company."""
    readable = re.sub(r"[^A-Za-z0-9]+", "_", words)[:48].strip("_") or "variant"
    return f"{readable}-{hashlib.sha256(unique.encode(errors='backslashreplace')).hexdigest()[:10]}"

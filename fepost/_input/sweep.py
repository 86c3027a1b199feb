"""A job's [sweep]: lists of values for any of its other keys."""

import copy
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fepost._core.errors import InputError
from fepost._input.settings import as_word

_MOST_CASES = 10_000


def split_sweep(job: Mapping[str, Any]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The job without its [sweep], and every combination of the swept values, by dotted key."""
    rest = {key: value for key, value in job.items() if as_word(key) != "sweep"}
    lists = dict(pair for key in job.keys() - rest.keys() for pair in _lists(job[key], ""))
    if (count := math.prod(map(len, lists.values()))) > _MOST_CASES:
        raise InputError(f"[sweep] has {count:,} combinations. Give at most {_MOST_CASES:,}.")
    return rest, [dict(zip(lists, case, strict=True)) for case in itertools.product(*lists.values()) if case]


def _lists(table: Any, key: str) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(table, Mapping):
        for inner, value in table.items():
            yield from _lists(value, f"{key}.{inner}".lstrip("."))
    elif key and isinstance(table, list | tuple | np.ndarray) and len(table):
        yield key, table.tolist() if isinstance(table, np.ndarray) else list(table)
    elif table is not None:
        raise InputError(
            f"In [sweep], {key or 'the table'} is {table!r:.40}. Give each key of the job that is to vary a list of "
            "values, such as load_factor = [0.9, 1.1] or stress.max.std = [10, 20]."
        )


def with_values(job: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the job with these dotted keys set. A number picks one of several tables: load.2.phase."""
    changed = copy.deepcopy(dict(job))
    for dotted, value in values.items():
        *outer, last = dotted.split(".")
        table: Any = changed
        for key in outer:
            place = _place(table, key, dotted)
            table = table[place] if isinstance(table, list) else table.setdefault(place, {})
        table[_place(table, last, dotted)] = value
    return changed


def _place(table: Any, key: str, dotted: str) -> Any:
    if isinstance(table, dict):
        return next((each for each in table if as_word(each) == as_word(key)), key)
    if isinstance(table, list) and key.isdigit() and 1 <= int(key) <= len(table):
        return int(key) - 1
    wanted = (
        f"a number from 1 to {len(table)}" if isinstance(table, list) else f"nothing, after the value {table!r:.40}"
    )
    raise InputError(f"In [sweep], {dotted} is no key of this job: in place of '{key}' there should be {wanted}.")

"""Dates and times of day, as loggers stamp their rows."""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError

_DATE = r"(\d{4}|\d\d?)[-./](\d\d?)[-./](\d{4}|\d\d?)"
_CLOCK = r"(?:(\d{1,4}):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?"
_STAMP = re.compile(rf"(?:{_DATE}[t _]*)?(?:{_CLOCK})?", re.IGNORECASE)
# For finding them in a line, where a comma may part the columns.
IN_A_LINE = re.compile(
    r"(?<![\d.])(?:\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./](?:\d{4}|\d\d))(?![\d.])(?:[T ]\d\d?:[\d:.]+)?"
)
_SECONDS_A_DAY = 86400


def is_stamp(word: str) -> bool:
    return bool(word and _STAMP.fullmatch(word))


def seconds_of(words: Sequence[str], where: Callable[[int], str]) -> Floats:
    """Seconds from the first day's start. `where` gives the place of a row."""
    dates: list[tuple[str, ...]] = []
    clock = np.zeros(len(words))
    for row, word in enumerate(words):
        found = _STAMP.fullmatch(word)
        if not word or not found or (dates and bool(found[1]) != bool(dates[0][0])):
            raise InputError(f"{where(row)} holds '{word[:40]}', which is no time stamp like the first. Correct it.")
        parts = found.groups("")
        if not parts[3] and parts[5].isdigit():
            if not parts[0]:
                raise InputError(f"{where(row)}: '{word}' may count hours or minutes. Write times as 10:30:00.")
            parts = (*parts[:3], *parts[4:6], "0", *parts[6:])  # after a date, 10:30 is hours and minutes
        dates.append(parts[:3])
        clock[row] = _time_of_day(*parts[3:])
    if not dates[0][0]:  # a clock alone starts again at midnight
        return clock + _SECONDS_A_DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < -0.95 * _SECONDS_A_DAY)
    readings = [days for order in ((0, 1, 2), (2, 1, 0), (2, 0, 1)) if (days := _days(dates, order)) is not None]
    if not readings:
        raise InputError(f"{where(0)}: a date in this column does not exist. Write dates as 2024-05-31.")
    if "/" in words[0] and not np.array_equal(readings[0], readings[-1]):
        raise InputError(f"{where(0)}: '{words[0]}' may have the day or the month first. Write dates as 2024-05-31.")
    return clock + _SECONDS_A_DAY * readings[0]


def _time_of_day(hours: str, minutes: str, seconds: str, half: str, sign: str, *offset: str) -> float:
    hour = int(hours or 0)
    if half:
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    ahead = 3600 * int(offset[0] or 0) + 60 * int(offset[1] or 0)
    local = 3600 * hour + 60 * int(minutes or 0) + float(seconds.replace(",", ".") or 0)
    return local + ahead if sign == "-" else local - ahead


def _days(dates: Sequence[tuple[str, ...]], order: tuple[int, int, int]) -> Floats | None:
    """Days since the first date, with the year, month and day in these places; None where they cannot be."""
    if (len(dates[0][0]) == 4) != (order[0] == 0):
        return None
    try:
        ordinals = {each: date(*(int(each[place]) for place in order)).toordinal() for each in set(dates)}
    except ValueError:
        return None
    return np.array([ordinals[each] - ordinals[dates[0]] for each in dates], dtype=float)

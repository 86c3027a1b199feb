"""Numbers as columns of text, without a Python call for each. A column is an array of bytes (rows, width)."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from fepost._core.arrays import Floats, Integers

_ROWS_AT_ONCE = 16_384  # keeps the temporary arrays in the processor's cache
_FOUR_DIGITS = np.array([b"%04d" % number for number in range(10_000)]).view(np.uint32)
_POWERS = 10.0 ** np.arange(-200, 201)
_BLANK, _MINUS, _PLUS = b" -+"


def batches(rows: int) -> Iterator[slice]:
    return (slice(start, start + _ROWS_AT_ONCE) for start in range(0, rows, _ROWS_AT_ONCE))


def side_by_side(*columns: np.ndarray | bytes) -> np.ndarray:
    """Join columns. Plain bytes are repeated in every row."""
    rows = next(len(each) for each in columns if not isinstance(each, bytes))
    arrays = (np.frombuffer(each, np.uint8) if isinstance(each, bytes) else each for each in columns)
    return np.concatenate([np.broadcast_to(each, (rows, each.shape[-1])) for each in arrays], axis=1)


def whole(values: Integers, width: int) -> np.ndarray:
    """As "%*d". The numbers must fit."""
    text = _digits(np.abs(values), width)
    leading = np.logical_and.accumulate(text[:, :-1] == ord("0"), axis=1)
    text[:, :-1][leading] = _BLANK
    negative = np.flatnonzero(values < 0)
    text[negative, leading[negative].sum(axis=1) - 1] = _MINUS
    return text


def scientific(values: Floats, decimals: int, exponent_width: int = 3) -> np.ndarray:
    """As "% .*E", with `NaN` and `inf`. An exponent of two digits in a width of three ends in a blank."""
    values = np.asarray(values, float)
    finite = np.isfinite(values)
    size = np.where(finite, np.abs(values), 0.0)
    exponent = np.floor(np.log10(np.where(size > 0, size, 1.0))).astype(np.int64)
    shift = decimals - exponent
    # In two factors, since one alone would overflow for the smallest numbers.
    mantissa = np.rint(size * _POWERS[200 + shift // 2] * _POWERS[200 + shift - shift // 2]).astype(np.int64)
    carried = mantissa >= 10 ** (decimals + 1)
    mantissa[carried] //= 10
    exponent += carried

    text = np.empty((len(values), decimals + 5 + exponent_width), np.uint8)
    text[:, 0] = np.where(values < 0, _MINUS, _BLANK)
    text[:, 2 : decimals + 3] = _digits(mantissa, decimals + 1)
    text[:, 1] = text[:, 2]
    text[:, 2], text[:, decimals + 3] = b".E"
    text[:, decimals + 4] = np.where(exponent < 0, _MINUS, _PLUS)
    text[:, -exponent_width:] = _exponents(exponent_width)[np.abs(exponent)]
    if not finite.all():
        for word, rows in ((b"NaN", np.isnan(values)), (b"inf", values == np.inf), (b"-inf", values == -np.inf)):
            text[rows] = list(word.rjust(text.shape[1]))
    return text


@cache
def _exponents(width: int) -> np.ndarray:
    words = [(b"%02d" % number).ljust(width) for number in range(min(10**width, 325))]
    return np.array(words).view(np.uint8).reshape(-1, width)


def _digits(values: Integers, width: int) -> np.ndarray:
    groups = np.empty((len(values), -(-width // 4)), np.uint32)
    for column in reversed(range(groups.shape[1])):
        higher = values // 10_000
        groups[:, column] = _FOUR_DIGITS[values - 10_000 * higher]
        values = higher
    return groups.view(np.uint8)[:, -width:]

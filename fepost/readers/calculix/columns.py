"""Reads numbers from text in fixed columns, eight characters at a time.

Eight characters are one 64-bit word with the first in its lowest byte, so a few whole-array operations check and
convert every digit. Text of any other form goes to Python's own conversion, and raises ValueError if it is no number.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost._core.arrays import Floats, Integers

Words = NDArray[Any]  # unsigned; type checkers take its sums with Python integers for signed

FLOAT_WIDTH = 12
_EACH_BYTE = 0x0101010101010101
_BLANKS = 0x20 * _EACH_BYTE


def words_of(text: bytes, size: int = 8) -> Words:
    """A view whose item i is the word that starts at character i."""
    return np.ndarray(max(len(text) - size + 1, 0), f"<u{size}", text, strides=(1,))


def _value_of_digits(digits: Words) -> Integers:
    """Folds eight digits, one a byte, into pairs, fours and one number."""
    pairs = (digits * (10 << 8 | 1) >> 8) & 0x00FF00FF00FF00FF
    fours = (pairs * (100 << 16 | 1) >> 16) & 0x0000FFFF0000FFFF
    return (fours * (10000 << 32 | 1) >> 32).view(np.int64)


def integers_at(text: bytes, starts: Integers, width: int) -> Integers:
    """The whole numbers that stand right-aligned in `width` characters (at most 10) from each start."""
    if starts.size and starts.max() + width > len(text):
        raise ValueError("a line is too short")
    words = words_of(text)[starts + (width - 8)]
    if width < 8:
        spare = 8 * (8 - width)
        words = (words >> spare << spare) | (_BLANKS >> (64 - spare))
    digits = words & (0x0F * _EACH_BYTE)
    in_number = ((words >> 4) & _EACH_BYTE) * 0xFF
    odd = words != (_BLANKS | ((digits | 0x10 * _EACH_BYTE) & in_number))
    odd |= ((digits + 6 * _EACH_BYTE) & (0x10 * _EACH_BYTE)) != 0
    odd |= (((in_number << 8) & ~in_number) != 0) | (in_number == 0)
    if width > 8:
        odd |= words_of(text, 2)[starts] != 0x2020
    values = _value_of_digits(digits)
    if odd.any():
        values[odd] = [int(text[start : start + width]) for start in starts[odd].tolist()]
    return values


def _scales() -> tuple[Floats, Floats]:
    """What to multiply and divide six digits by, for each exponent. Powers of ten up to 1e22 are exact; their
    reciprocals are not. The index has the sign's bit 2 (set in "-") as bit 1, and the digits from bits 4 and 8 up."""
    up, down = np.full(4096, np.nan), np.ones(4096)
    for exponent in range(100):
        for negative in (0, 1):
            index = negative << 1 | exponent // 10 << 4 | exponent % 10 << 8
            power = (-exponent if negative else exponent) - 5
            up[index], down[index] = 10.0 ** max(power, 0), 10.0 ** max(-power, 0)
    return up, down


_UP, _DOWN = _scales()


def floats_in(text: bytes, start: int, shape: tuple[int, int], row_length: int) -> Floats:
    """A table of numbers 12 characters wide, quickest in the form -1.23456E+02. Rows are `row_length` apart."""
    strides = (row_length, FLOAT_WIDTH)
    head = np.ndarray(shape, "<u8", text, start, strides).copy()
    tail = np.ndarray(shape, "<u4", text, start + 8, strides).copy()

    negative = (head & 0xFF) == ord("-")
    odd = ~negative & ((head & 0xFF) != ord(" "))
    odd |= (head & 0xF0F0F0F0F0FFF000) != 0x30303030302E3000
    digits = (head & 0x0F0F0F0F0F000000) | ((head & 0x0F00) << 8)
    odd |= ((digits + 6 * _EACH_BYTE) & (0x10 * _EACH_BYTE)) != 0
    marks = tail & 0xF0F0FFFF
    odd |= (marks != 0x30302B45) & (marks != 0x30302D45)

    scale = ((tail >> 9 & 0x002) | (tail >> 12 & 0x0F0) | (tail >> 16 & 0xF00)).astype(np.intp)
    mantissa = _value_of_digits(digits) * (1 - 2 * negative.view(np.int8))
    values = mantissa * _UP.take(scale) / _DOWN.take(scale)
    odd |= np.isnan(values)
    if odd.any():
        values[odd] = [*map(float, np.ndarray(shape, f"V{FLOAT_WIDTH}", text, start, strides)[odd].tolist())]
    return values

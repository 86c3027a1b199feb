"""Reads a text file in whichever encoding an editor or a spreadsheet gave it."""

import codecs
import re
from pathlib import Path

from fepost._core.errors import InputError

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_bytes(path: Path, what: str, count: int) -> bytes:
    """The first bytes of a file. `what` names the file's role in messages."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"The {what} {path} does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"The {what} {path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def read_text(path: Path, what: str, most_bytes: int) -> str:
    """The file's text with plain line ends and spaces."""
    read_bytes(path, what, 0)
    size = path.stat().st_size
    if size > most_bytes:
        raise InputError(
            f"The {what} {path} is larger than the limit of {most_bytes // 10**6:,} MB. "
            "Check the path, or keep long records in .npy files."
        )
    raw = read_bytes(path, what, size or most_bytes)  # a pipe has no size
    if raw.startswith(SPREADSHEETS):
        raise InputError(f"The {what} {path} is a workbook or an archive, not text. Save it as plain text or CSV.")
    try:
        text = _decode(raw)
    except UnicodeDecodeError:
        raise InputError(f"The {what} {path} is cut off or is not text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"The {what} {path} is not a text file. Check the path, or save it again as UTF-8.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError(f"The {what} {path} is empty. Fill it in, or check the path.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else re.sub("[\u00a0\u202f\u2009]", " ", text).replace("\u2212", "-")


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    start = raw[:200]
    if start.count(0) > len(start) // 3:  # UTF-16 with no mark: every other byte of Latin text is zero
        return raw.decode("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:  # every Windows code page agrees on digits, signs and keys
        return raw.decode("cp1252", errors="replace")

"""How large a table may be."""

from fepost._core.errors import InputError

MOST_TEXT_BYTES = 10**9
MOST_CELLS_OF_A_SHEET = 50_000_000
MOST_COLUMNS = 10_000
MOST_ROWS_ABOVE = 1_000
# Loggers write 9.9e37 and the like for an overload.
LARGEST_VALUE = 1e30


def check_width(columns: int, where: str) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(
            f"{where} has {columns:,} values in a row, and a table may have {MOST_COLUMNS:,} columns. "
            "Give a row for each sample."
        )

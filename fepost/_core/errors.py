"""The errors that mean "mend your input", and help with wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that fepost cannot use. The message says what is wrong, where, and what to do."""


class MissingDataError(InputError):
    """The material lacks a constant that one method needs. Other methods may still run."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the nearest choice to a mistyped word, and lists them all."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    guess = f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""
    return f"{guess}Choose from: {', '.join(by_lower_case.values())}."

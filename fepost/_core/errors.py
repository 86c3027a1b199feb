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


def missing_extra(purpose: str, library: str, extra: str) -> InputError:
    """The error for an optional library that is not installed. `library` is its name to pip.

    fepost is not on PyPI, so `pip install "fepost[extra]"` would fail, or fetch a stranger's package.
    """
    return InputError(
        f"{purpose} needs {library}, which is not installed. "
        f'Run `pip install "{library}"`, or `pip install ".[{extra}]"` in a clone of fepost.'
    )

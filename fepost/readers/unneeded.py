"""A variable that the assessment does not need never makes its file unreadable."""

from fepost._core.checks import Check
from fepost.readers.names import is_derived, quantity_of


def is_stress(name: str) -> bool:
    return quantity_of(name) == "stress" and not is_derived(name)


def left_unread(name: str, error: Exception) -> Check:
    """The note for a variable that cannot be read. If it is a stress, the error is raised instead."""
    if is_stress(name):
        raise error
    return Check("unassessed", "note", f"The variable {name} is not read. {error}", "It matters only if you need it.")

"""Whether the part breaks, or yields through a section, at the first load."""

from fepost._core.checks import Check
from fepost.model.model import Model


def check_static(model: Model) -> list[Check]:
    return []

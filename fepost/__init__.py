"""Fatigue post-processing of finite-element results.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fepost._version import __version__

if TYPE_CHECKING:
    from fepost._api import assess, assess_crack, assess_interference, assess_life, compare
    from fepost._core.errors import InputError
    from fepost.criteria.criterion import Criterion
    from fepost.criteria.evaluation import evaluate
    from fepost.loading.rainflow import count_cycles
    from fepost.materials import Material
    from fepost.output.assessment import Assessment
    from fepost.readers import Results, read

__all__ = [
    "Assessment",
    "Criterion",
    "InputError",
    "Material",
    "Results",
    "__version__",
    "assess",
    "assess_crack",
    "assess_interference",
    "assess_life",
    "compare",
    "count_cycles",
    "evaluate",
    "read",
]

# Imported on first use, so that `fepost --help` does not wait for NumPy, numba and VTK.
_HOMES = {
    "Assessment": "fepost.output.assessment",
    "Criterion": "fepost.criteria.criterion",
    "InputError": "fepost._core.errors",
    "Material": "fepost.materials",
    "Results": "fepost.readers",
    "assess": "fepost._api",
    "assess_crack": "fepost._api",
    "assess_interference": "fepost._api",
    "assess_life": "fepost._api",
    "compare": "fepost._api",
    "count_cycles": "fepost.loading.rainflow",
    "evaluate": "fepost.criteria.evaluation",
    "read": "fepost.readers",
}


def _load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fepost' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


if not TYPE_CHECKING:  # a type checker would take any misspelt name for one that is loaded late
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted(__all__)

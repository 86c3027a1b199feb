"""The one place that says how kernels are compiled and cached."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from fepost._core.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Reordering sums lets loops vectorise. NaN and infinity keep their meaning, so a bad value cannot pass as a small one.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}


def _compile(function: F, **options: Any) -> F:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        with contextlib.suppress(RuntimeError):  # no folder can be written: compile in every run instead
            compiled._cache = KernelCache(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function on its first call, cache the machine code, and let it run beside other threads."""
    return _compile(function, fastmath=_FAST_MATH)


def strict_kernel(function: F) -> F:
    """As `kernel`, with every operation rounded in the order written."""
    return _compile(function)


# A part gets no wrapper for the interpreter, which is most of a small function's compile time, and counts no references
# to arrays, which costs an atomic operation for each array in each call.
_PART = {"fastmath": _FAST_MATH, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def routine(function: F) -> F:
    """A part that only kernels call. It may allocate no array."""
    return cast(F, register_jitable(**_PART)(function))


def formula(function: F) -> F:
    """As `routine`, but pasted into its callers, so that their loops vectorise."""
    return cast(F, register_jitable(**_PART, forceinline=True)(function))

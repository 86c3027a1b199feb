"""Lets long work say how far it is. Nothing is shown unless a front end listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, int], None]

_listeners: list[Listener] = []


def report_progress(task: str, done: int, total: int) -> None:
    """Tell the listeners that `done` of the `total` parts of a task are finished."""
    for listener in _listeners:
        listener(task, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send progress to `listener` inside the block."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)

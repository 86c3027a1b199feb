"""Sorts the grids of an XDMF file into steps."""

import math
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fepost._core.errors import InputError
from fepost.readers.files import damaged
from fepost.readers.xdmf.document import Document, kind_of
from fepost.readers.xdmf.items import read_item

# A time, and how often it has come in its collection: equal times never merge. None is outside any series.
Instant = tuple[float | None, int] | None

_DEEPEST = 16
_MOST_REUSE = 20  # grids met, for each element of the file


def grids_by_instant(document: Document) -> dict[Instant, list[Element]]:
    """The grids that hold a mesh. FEniCS writes one series for each field, and these meet here by their times."""
    instants: dict[Instant, list[Element]] = {}
    met = 0

    def walk(grid: Element, instant: Instant, depth: int) -> Iterator[tuple[Instant, Element]]:
        nonlocal met
        met += 1
        if depth > _DEEPEST or met > _MOST_REUSE * document.size:
            raise damaged(document.path, "its grids include one another without end")
        kind, members = kind_of(grid, "uniform"), document.children(grid, "Grid")
        if kind == "subset":
            raise InputError(f"{document.path} has a grid that is a subset of another. Write the whole mesh instead.")
        if grid.get("CollectionType", "").lower() == "temporal" and members:
            for own, member in _series(document, grid, members):
                yield from walk(member, own, depth + 1)
            return
        if instant is None and (times := _times(document, grid, 1)):
            instant = (times[0], 1)
        for member in members:
            yield from walk(member, instant, depth + 1)
        if not members and kind not in ("collection", "tree"):
            yield instant, grid

    for domain in document.children(document.root, "Domain"):
        for top in document.children(domain, "Grid"):
            for instant, grid in walk(top, None, 0):
                instants.setdefault(instant, []).append(grid)
    return instants


def _series(document: Document, grid: Element, members: list[Element]) -> Iterator[tuple[Instant, Element]]:
    """The members of a temporal collection, each with its instant."""
    listed, seen = _times(document, grid, len(members)), Counter[float | None]()
    for position, member in enumerate(members):
        time = _own_time(document, member) if listed is None else listed[position]
        seen[time] += 1
        yield (time, seen[time]), member


def _own_time(document: Document, grid: Element) -> float | None:
    """The time of a member of a series. If it has several parts, the time may stand in them."""
    found = (_times(document, each, 1) for each in (grid, *document.children(grid, "Grid")[:1]))
    return next((times[0] for times in found if times), None)


def _times(document: Document, grid: Element, count: int) -> list[float] | None:
    """What the grid's Time element gives for its `count` members, if anything."""
    for time in document.children(grid, "Time")[:1]:
        kind, items = kind_of(time, "single"), document.children(time, "DataItem")
        if kind == "range" or (kind == "single" and count > 1):
            return None
        stored = read_item(document, items[0]).ravel().tolist() if items else time.get("Value", "").split()
        try:
            times = [float(value) for value in stored]
            if kind == "hyperslab":
                start, stride, _ = times
                times = [start + stride * position for position in range(count)]
        except ValueError:
            times = []
        if len(times) != count or not all(map(math.isfinite, times)):
            raise damaged(document.path, f"a Time element does not give {count} finite times")
        return times
    return None

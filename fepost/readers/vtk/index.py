"""Files that list other files: .pvd, .vtm, .pvtu and their like."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from fepost._core.errors import InputError
from fepost.readers.files import damaged
from fepost.readers.xml_tree import parse_xml


def listed_file(index: Path, name: str) -> Path:
    file = index.parent / name.replace("\\", "/")
    if not os.path.exists(file):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"{index} lists {file}, which does not exist. Copy every file that it lists along with it.")
    return file


def listed_files(path: Path, tag: str, attribute: str) -> list[tuple[Path, dict[str, str]]]:
    """The files that an XML index names, each with the attributes of its entry."""
    entries = [entry.attrib for entry in parse_xml(path).iter(tag)]
    if not entries or not all(entry.get(attribute) for entry in entries):
        raise damaged(path, f"it needs {tag} entries that each name a file")
    return [(listed_file(path, entry[attribute]), entry) for entry in entries]


def block_files(path: Path) -> list[tuple[tuple[str, ...], Path]]:
    """The files of a .vtm, each with its own name and those of the blocks round it. Empty blocks have no file."""

    def walk(element: Element, names: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Path]]:
        for child in element:
            inner = (*names, child.attrib["name"]) if child.get("name") else names
            if child.tag == "DataSet" and child.get("file"):
                yield inner, listed_file(path, child.attrib["file"])
            yield from walk(child, inner)

    return list(walk(parse_xml(path), ()))


def parse_time(path: Path, text: str) -> float | None:
    if not text:
        return None
    try:
        if math.isfinite(time := float(text)):
            return time
    except ValueError:
        pass
    raise damaged(path, f"the time '{text}' is not a number")

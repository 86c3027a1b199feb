"""The XML of an XDMF file, with its includes and references followed. They may only point within the file."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from fepost._core.errors import InputError
from fepost.readers.files import Stamp, damaged
from fepost.readers.xml_tree import parse_xml

_STEP = re.compile(r"(//?)(\*|\w+)((?:\[[^\]]*\])*)")
_LONGEST_CHAIN = 16


class Document:
    """`files` gathers every file that the arrays come from, as it was when first met."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path.absolute().parent
        self.files: dict[Path, Stamp] = {}
        self.root = parse_xml(path)
        if self.root.tag != "Xdmf":
            raise damaged(path, f"its root element is {self.root.tag}, not Xdmf")
        self._top = Element("")
        self._top.append(self.root)
        self._found: dict[str, list[Element]] = {}
        self._children: dict[Element, list[Element]] = {}
        self.size = sum(1 for _ in self.root.iter())

    def children(self, element: Element, tag: str) -> list[Element]:
        if element not in self._children:
            self._children[element] = [each for child in element for each in self._resolved(child, 0)]
        return [child for child in self._children[element] if child.tag == tag]

    def _resolved(self, element: Element, depth: int) -> list[Element]:
        reference = element.get("Reference")
        if element.tag != "include" and not reference:
            return [element]
        if element.get("href"):
            raise InputError(
                f"{self.path} includes {element.get('href')}, and fepost follows includes only within a file. "
                "Give the files of the steps themselves, as a series."
            )
        if depth > _LONGEST_CHAIN:
            raise damaged(self.path, "its includes or references run in a circle")
        pointer = (element.text or "") if reference == "XML" else reference or element.get("xpointer", "")
        found = self._find(pointer.strip())
        # Only single targets are followed further, or each link could multiply the elements.
        if len(found) == 1 or reference:
            return self._resolved(found[0], depth + 1)
        if any(each.tag == "include" or each.get("Reference") for each in found):
            raise damaged(self.path, f"'{pointer:.200}' includes further includes")
        return found

    def _find(self, pointer: str) -> list[Element]:
        if pointer not in self._found:
            if numbered := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
                path = re.sub(r"\d+", r"*[\g<0>]", numbered[1])
            else:
                path = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer, flags=re.DOTALL).strip()
            if _STEP.sub("", path) or not path:
                raise self._not_understood(pointer)
            found = [self._top]
            for slashes, tag, conditions in _STEP.findall(path):
                parents = dict.fromkeys(below for e in found for below in (e.iter() if slashes == "//" else [e]))
                found = [each for parent in parents for each in self._matching(parent, tag, conditions)]
            if not found:
                raise damaged(self.path, f"'{pointer:.200}' points to nothing")
            self._found[pointer] = found
        return self._found[pointer]

    def _matching(self, parent: Element, tag: str, conditions: str) -> list[Element]:
        found = [child for child in parent if tag in ("*", child.tag)]
        for condition in map(str.strip, re.findall(r"\[([^\]]*)\]", conditions)):
            if re.fullmatch(r"[1-9][0-9]{0,9}", condition):
                found = found[int(condition) - 1 : int(condition)]
            elif equal := re.fullmatch(r"""@(\w+)\s*=\s*(["'])([^"']*)\2""", condition):
                found = [each for each in found if each.get(equal[1]) == equal[3]]
            elif re.fullmatch(r"self::\w+(\s+or\s+self::\w+)*", condition):
                found = [each for each in found if each.tag in re.findall(r"::(\w+)", condition)]
            else:
                raise self._not_understood(condition)
        return found

    def _not_understood(self, pointer: str) -> InputError:
        return InputError(
            f"{self.path} points to a part of itself with '{pointer:.200}', which fepost does not understand. "
            "Write that part out in its place, or open the file in ParaView and save it as .pvd."
        )


def kind_of(element: Element, default: str = "") -> str:
    """A TopologyType, a GridType and so on, in lower case. Version 3 calls each just Type."""
    name = "ItemType" if element.tag == "DataItem" else f"{element.tag}Type"
    return (element.get(name) or element.get("Type") or default).strip().lower()

"""A CalculiX input deck: its cards, its mesh, and its sets, which the .frd file does not carry."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost._core.arrays import Integers
from fepost.mesh.mesh import Mesh
from fepost.readers.abaqus.elements import cell_block, element_type
from fepost.readers.assemble import assemble_mesh
from fepost.readers.files import opened, require_file
from fepost.readers.ids import IdIndex

_KEYWORD = re.compile(r"\n[ \t]*\*([^\n]*)")
_MOST_INCLUDES = 1000


@dataclass
class Card:
    """A keyword in capitals and without blanks, as CalculiX reads it, with the text of its data lines."""

    keyword: str
    options: dict[str, str]
    data: list[str] = field(default_factory=list)

    def option(self, name: str) -> str:
        return _plain(self.options.get(name, ""))

    def lines(self) -> Iterator[str]:
        return filter(None, (line.strip(", \t\r") for text in self.data for line in text.split("\n")))


@dataclass
class Deck:
    """`fault` says why the cards could not all be read. Without a file there are no `paths`."""

    paths: list[Path] = field(default_factory=list)
    cards: list[Card] = field(default_factory=lambda: [Card("", {})])
    fault: str | None = None

    def named(self, *keywords: str) -> list[Card]:
        return [card for card in self.cards if card.keyword in keywords]


def beside(result: Path, suffix: str) -> Path | None:
    """The file with the result's name and this suffix, if there is one."""
    return next((each for each in map(result.with_suffix, (suffix, suffix.upper())) if each.is_file()), None)


def deck_beside(result: Path) -> Deck:
    deck = Deck()
    if path := beside(result, ".inp"):
        try:
            _read_cards(path, path.parent, deck.cards, deck.paths)
        except ValueError as error:
            deck.fault = str(error).rstrip(".")
        deck.paths = list(dict.fromkeys(deck.paths))
    return deck


def deck_mesh(deck: Deck) -> Mesh:
    """The nodes and elements as they are typed. A fault raises ValueError."""
    if deck.fault:
        raise ValueError(deck.fault)
    rows = [[*line.split(","), "", "", ""][:4] for card in deck.named("NODE") for line in card.lines()]
    point_ids = np.array([row[0] for row in rows], np.int64)
    points = np.array([[number(word) for word in row[1:]] for row in rows]).reshape(-1, 3)
    nodes = IdIndex(point_ids)
    blocks = []
    for card in deck.named("ELEMENT"):
        if (table := element_table(card)).size:
            blocks.append(cell_block(card.option("TYPE"), table[:, 0], table[:, 1:], nodes))
    if not blocks:
        raise ValueError("it has no *ELEMENT")
    return assemble_mesh(points, point_ids, blocks)


def number(word: str) -> float:
    """As Fortran reads it: blanks count for nothing, and the exponent may be D."""
    return float(_plain(word).replace("D", "E") or 0)


def _read_cards(path: Path, folder: Path, cards: list[Card], paths: list[Path], depth: int = 0) -> None:
    """Add a file's cards. An included file may go on with the data lines of the card before it."""
    if depth > 20 or len(paths) > _MOST_INCLUDES:
        raise ValueError(f"{path.name} includes itself")
    if not path.is_file():
        require_file(path)
    paths.append(path)
    with opened(path) as stream:
        data, *rest = _KEYWORD.split("\n" + stream.read().decode("utf-8-sig", errors="replace"))
    cards[-1].data.append(data)
    for line, data in zip(rest[::2], rest[1::2], strict=True):
        keyword, *settings = line.split(",")
        keyword = _plain(keyword)
        options = {_plain(name): value.strip() for name, _, value in (each.partition("=") for each in settings)}
        if keyword == "INCLUDE":
            name = options.get("INPUT", "").strip('"').replace("\\", "/")
            included = folder / name if (folder / name).is_file() else path.parent / name
            _read_cards(included, folder, cards, paths, depth + 1)
        elif not keyword.startswith("*"):  # two stars start a comment
            cards.append(Card(keyword, options))
        cards[-1].data.append(data)


def _plain(word: str) -> str:
    return "".join(word.split()).upper()


def element_sets(cards: list[Card], cell_ids: Integers) -> dict[str, Integers]:
    """Sets as positions in the mesh. Elements that the result lacks, such as springs, are dropped."""
    return _sets(cards, cell_ids, "ELSET", "ELEMENT", element_ids)


def node_sets(cards: list[Card], point_ids: Integers) -> dict[str, Integers]:
    """Sets as positions among these ids."""
    return _sets(cards, point_ids, "NSET", "NODE", lambda card: [int(line.partition(",")[0]) for line in card.lines()])


def _sets(
    cards: list[Card], all_ids: Integers, keyword: str, defining: str, defined: Callable[[Card], list[int]]
) -> dict[str, Integers]:
    """A set is listed under its `keyword`, or named on the `defining` card of its members."""
    index = IdIndex(all_ids)
    sets: dict[str, Integers] = {}
    for card in cards:
        name = card.option(keyword)
        if not name or card.keyword not in (defining, keyword):
            continue
        members = np.zeros(len(all_ids), bool)
        members[sets.get(name, [])] = True
        ids = defined(card) if card.keyword == defining else []
        for line in card.lines() if card.keyword == keyword else ():
            words = [word for word in _plain(line).split(",") if word]
            if "GENERATE" in card.options:
                members |= _in_range(all_ids, words)
                continue
            for word in words:
                if word.isdecimal():
                    ids.append(int(word))
                elif word in sets:
                    members[sets[word]] = True
                else:
                    raise ValueError(f"the set {name} names {word[:80]}, which is not defined before it")
        found = index.find(np.array(ids, np.int64))
        members[found[found >= 0]] = True
        sets[name] = np.flatnonzero(members)
    return {name: members for name, members in sets.items() if members.size}


def _in_range(ids: Integers, words: list[str]) -> np.ndarray:
    if len(words) not in (2, 3) or not all(word.isdecimal() and int(word) for word in words):
        raise ValueError(f"GENERATE needs first, last and step, and has {', '.join(words)[:80]}")
    first, last, step = map(int, [*words, "1"][:3])
    return (ids >= first) & (ids <= last) & ((ids - first) % step == 0)


def element_ids(card: Card) -> list[int]:
    return [int(text.partition(",")[0]) for text in _elements(card)]


def element_table(card: Card) -> Integers:
    """A row for each element: its id, and those of its nodes."""
    elements = [text.split(",") for text in _elements(card)]
    width = min(map(len, elements), default=1)
    return np.array([words[:width] for words in elements], np.int64).reshape(-1, width)


def _elements(card: Card) -> Iterator[str]:
    """The text of each element, whose nodes may run on over further lines."""
    entries = 1 + element_type(card.option("TYPE").removeprefix("D").replace("F3D", "C3D")).node_count
    text = ""
    for line in card.lines():
        text = f"{text},{line}" if text else line
        if text.count(",") + 1 >= entries:
            yield text
            text = ""
    if text:
        raise ValueError(f"element {text.partition(',')[0][:20]} lacks nodes")

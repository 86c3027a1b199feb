"""Parses XML that may come from anywhere: nothing is fetched, and nothing swells."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from fepost._core.errors import InputError
from fepost.readers.files import damaged, opened

_LONGEST_ENTITY = 256
_DEEPEST = 100


def parse_xml(path: Path) -> Element:
    """The root element. Tags lose their namespace prefix, as writers disagree on the namespaces."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _DEEPEST:
            raise damaged(path, f"its elements are nested more than {_DEEPEST} deep")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def declare_entity(name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        # Short plain ones are common, as a name for the file of heavy data.
        if is_parameter or value is None or "&" in value or len(value) > _LONGEST_ENTITY:
            raise InputError(
                f"{path} declares the XML entity '{name}', which is long, or refers to other entities or files. "
                "fepost does not expand those. Write its text out in the file."
            )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, declare_entity
    try:
        with opened(path) as stream:
            parser.ParseFile(stream)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise damaged(path, f"it is not whole XML ({error})") from None
    return builder.close()

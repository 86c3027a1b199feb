"""Joins a shell's two fields, such as stress_top and stress_bottom, into one with sites on both faces."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock, Sites
from fepost.readers.assemble import on_both_faces
from fepost.readers.results import Field, Results
from fepost.readers.series import same_sites

_FACE = re.compile(r"[\s_.(-]*(?:(top|upper|spos)|bottom|bot|lower|sneg)(?![a-z])\)?", re.IGNORECASE)


def with_both_faces(results: Results) -> Results:
    """The results with each such pair replaced by one field, which has their name without the face."""
    faces: dict[tuple[str, str], dict[bool, Field]] = {}
    for field in results.fields:
        if (found := _FACE.search(field.name)) and _is_all_flat(field):
            stem = _FACE.sub("", field.name, count=1).strip(" _.-")
            faces.setdefault((stem, field.sites.location), {})[bool(found[1])] = field
    pairs = {key: (each[False], each[True]) for key, each in faces.items() if len(each) == 2 and _alike(*each.values())}
    if not pairs:
        return results
    # A field with the bare name is the mid-surface, which lies between the two.
    replaced = {field for pair in pairs.values() for field in pair}
    kept = [each for each in results.fields if each not in replaced and each.name not in {stem for stem, _ in pairs}]
    return replace(results, fields=(*kept, *(_joined(stem, *pair) for (stem, _), pair in pairs.items())))


def _is_all_flat(field: Field) -> bool:
    return all(
        SHAPES[each.cell_type].family.dimension == 2 and each.natural is not None for each in field.sites.element_blocks
    )


def _alike(one: Field, other: Field) -> bool:
    return (one.width, one.components) == (other.width, other.components) and same_sites(one.sites, other.sites)


def _joined(name: str, bottom: Field, top: Field) -> Field:
    count = bottom.sites.count
    element_blocks = tuple(
        ElementBlock(
            each.cell_type, each.cells, np.hstack([each.sites, each.sites + count]), on_both_faces(each.natural)
        )
        for each in bottom.sites.element_blocks
        if each.natural is not None
    )
    steps = [set(field.steps) for field in (bottom, top) if field.steps is not None]
    location = "element_nodes" if bottom.sites.location == "nodes" else bottom.sites.location
    return replace(
        bottom,
        name=name,
        sites=Sites(location, 2 * count, element_blocks),
        load=partial(_load, bottom.load, top.load),
        load_imaginary=partial(_load, bottom.load_imaginary, top.load_imaginary)
        if bottom.load_imaginary and top.load_imaginary
        else None,
        steps=set.intersection(*steps) if steps else None,
    )


def _load(bottom: Callable[[int], Floats], top: Callable[[int], Floats], step: int) -> Floats:
    return np.vstack([bottom(step), top(step)])

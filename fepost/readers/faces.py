"""Joins a shell's two fields, such as stress_top and stress_bottom, into one with sites on both faces."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fepost._core.arrays import Floats
from fepost.mesh.mesh import Mesh
from fepost.mesh.sites import ElementBlock, Sites, blocks_within
from fepost.readers.assemble import on_both_faces
from fepost.readers.mixed import cells_of, completed, covers_solids, has_both_faces, is_solid, skins_of
from fepost.readers.names import split_face
from fepost.readers.results import Field, Results
from fepost.readers.series import same_sites


def with_both_faces(results: Results) -> Results:
    """The results with each such pair replaced by one field, which has their name without the face."""
    mesh, fields = results.mesh, list(results.fields)
    for stem, faces in _pairs(results):
        joined = _joined(mesh, stem, faces["bottom"], faces["top"])
        if not joined.sites.element_blocks:
            continue
        # On shells, a field with the bare name is the mid-surface, which lies between the two. Solids still need it.
        elsewhere = ~cells_of(mesh, joined)
        bare = [each for each in fields if each.name == stem and (cells_of(mesh, each) & elsewhere).any()]
        twins = [each for each in bare if each.sites.location == joined.sites.location]
        if twins:
            joined = completed(mesh, twins[0], [joined])
        fields = [each for each in fields if each.name != stem and each not in faces.values()]
        fields += [*(each for each in bare if each not in twins), joined]
    return replace(results, fields=tuple(fields))


def _pairs(results: Results) -> Iterator[tuple[str, dict[str, Field]]]:
    """Stems, each with its fields by face. Names such as `upper` on solids alone mean something else."""
    stems: dict[tuple[str, str], dict[str, Field]] = {}
    for field in results.fields:
        if (found := split_face(field.name)) and not any(map(has_both_faces, field.sites.element_blocks)):
            stems.setdefault((found[0], field.sites.location), {})[found[1]] = field
    for_solids = {field.name for field in results.fields if covers_solids(field)}
    for (stem, _), faces in stems.items():
        bottom, top = faces.get("bottom"), faces.get("top")
        if bottom and top and _alike(bottom, top) and (stem in for_solids or not covers_solids(top)):
            yield stem, faces


def _alike(one: Field, other: Field) -> bool:
    return (
        (one.width, one.components) == (other.width, other.components)
        and same_sites(one.sites, other.sites)
        and all(is_solid(block) or block.natural is not None for block in one.sites.element_blocks)
    )


def _joined(mesh: Mesh, name: str, bottom: Field, top: Field) -> Field:
    count, shells = bottom.sites.count, mesh.dimensions == 2
    if covers_solids(bottom):  # a format with a value for every cell or node
        shells &= ~skins_of(mesh, shells)
    element_blocks = tuple(
        ElementBlock(
            each.cell_type, each.cells, np.hstack([each.sites, each.sites + count]), on_both_faces(each.natural)
        )
        for each in blocks_within(bottom.sites.element_blocks, shells)
        if each.natural is not None
    )
    steps = [set(field.steps) for field in (bottom, top) if field.steps is not None]
    is_nodal = bottom.sites.location == "nodes"
    imaginary = None
    if bottom.load_imaginary and top.load_imaginary:
        imaginary = partial(_load, bottom.load_imaginary, top.load_imaginary)
    return replace(
        bottom,
        name=name,
        sites=Sites("element_nodes" if is_nodal else bottom.sites.location, 2 * count, element_blocks, is_nodal),
        load=partial(_load, bottom.load, top.load),
        load_imaginary=imaginary,
        steps=set.intersection(*steps) if steps else None,
    )


def _load(bottom: Callable[[int], Floats], top: Callable[[int], Floats], step: int) -> Floats:
    return np.vstack([bottom(step), top(step)])

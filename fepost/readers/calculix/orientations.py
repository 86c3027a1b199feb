"""The local axes of *ORIENTATION. *TRANSFORM turns only nodal vectors, and never a stress or a strain."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.readers.calculix.deck import Card, Deck, number
from fepost.readers.calculix.model import Model
from fepost.readers.local_axes import to_global
from fepost.readers.results import Field

# What asks for each tensor of a .frd.
_REQUESTS = {
    "STRESS": {"S", "PHS"},
    "STRESSI": {"S"},
    "ZZSTR": {"ZZS"},
    "TOSTRAIN": {"E"},
    "TOSTRAII": {"E"},
    "MESTRAIN": {"ME"},
}


def axes_at(card: Card, points: Floats) -> Floats:
    """The unit vectors (points, 3, 3) of an orientation, as rows. Raises ValueError where they cannot be known."""
    name = card.option("NAME")
    try:
        first, *more = ([number(word) for word in line.split(",")] for line in card.lines())
        a, b = np.reshape([*first, 0, 0, 0, 0, 0][:6], (2, 3))
        axis, degrees = [*more[0], 0][:2] if more else (0, 0)
    except ValueError:
        raise ValueError(f"the orientation {name} is not given by two points") from None
    if card.option("SYSTEM").startswith("C"):
        z = _unit(b - a, name)
        radial = points - a - np.outer((points - a) @ z, z)
        distance = np.linalg.norm(radial, axis=1, keepdims=True)
        if (distance <= 1e-6 * distance.max(initial=0)).any():
            raise ValueError(f"a point lies on the axis of the orientation {name}")
        return np.stack([radial / distance, np.cross(z, radial / distance), np.broadcast_to(z, radial.shape)], axis=1)
    x, z = _unit(a, name), _unit(np.cross(a, b), name)
    axes = np.array([x, np.cross(z, x), z])
    if axis in (1, 2, 3):
        i, j = int(axis) % 3, (int(axis) + 1) % 3
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        axes[[i, j]] = np.array([[cos, sin], [-sin, cos]]) @ axes[[i, j]]
    return np.broadcast_to(axes, (len(points), 3, 3))


def _unit(vector: Floats, name: str) -> Floats:
    if not 0 < np.linalg.norm(vector) < np.inf:
        raise ValueError(f"the points of the orientation {name} give no axes")
    return vector / np.linalg.norm(vector)


def orientation(deck: Deck, name: str, length: int = 80) -> Card:
    """The card whose name starts with these `length` characters."""
    cards = [card for card in deck.named("ORIENTATION") if card.option("NAME")[:length] == name]
    if len(cards) != 1:
        raise ValueError(f"the deck has {len(cards)} orientations named {name}")
    return cards[0]


def in_global_axes(field: Field, model: Model) -> Field:
    """A field of a .frd, turned back if the deck asks for it with GLOBAL=NO. What cannot be turned fails to load."""
    asked = {
        card.option("GLOBAL") == "NO"
        for card in model.deck.named("ELFILE", "ELEMENTOUTPUT", "NODEFILE", "NODEOUTPUT")
        if _REQUESTS.get(field.name, set()).intersection(",".join(card.lines()).upper().replace(" ", "").split(","))
    }
    if True not in asked or field.width != 6:
        return field

    @cache
    def frames() -> list[tuple[Integers, Floats]]:
        try:
            found = _frames_of_nodes(model)
            if found and False in asked:
                raise ValueError("it does so in some steps only")
        except ValueError as error:
            raise InputError(
                f"{model.deck.paths[0].name} asks for {field.name} in local axes (GLOBAL=NO), which cannot be turned "
                f"to global ones: {error}. Solve again without GLOBAL=NO."
            ) from None
        return found

    load_imaginary = partial(_turned, field.load_imaginary, frames) if field.load_imaginary else None
    return replace(field, load=partial(_turned, field.load, frames), load_imaginary=load_imaginary)


def _turned(load: Callable[[int], Floats], frames: Callable[[], list[tuple[Integers, Floats]]], step: int) -> Floats:
    values = load(step)
    for nodes, axes in frames():
        values[nodes] = to_global(values[nodes], axes)
    return values


def _frames_of_nodes(model: Model) -> list[tuple[Integers, Floats]]:
    mesh = model.mesh
    if model.deck.fault:
        raise ValueError(model.deck.fault)
    if model.deck.named("SHELLSECTION", "MEMBRANESECTION"):
        raise ValueError("each shell has axes of its own, and CalculiX has averaged across them")
    names, of_cell = [""], np.zeros(len(mesh.cell_ids), np.int64)
    for card, cells in model.sections():
        if (name := card.option("ORIENTATION")) not in names:
            names.append(name)
        of_cell[cells] = names.index(name)
    of_use, of_node = np.repeat(of_cell, np.diff(mesh.offsets)), np.zeros(len(mesh.points), np.int64)
    of_node[mesh.connectivity] = of_use
    if (mixed := mesh.connectivity[of_node[mesh.connectivity] != of_use]).size:
        raise ValueError(f"at node {mesh.point_ids[mixed[0]]} CalculiX has averaged values in different axes")
    groups = [(name, np.flatnonzero(of_node == index)) for index, name in enumerate(names) if name]
    return [(nodes, axes_at(orientation(model.deck, name), mesh.points[nodes])) for name, nodes in groups if nodes.size]

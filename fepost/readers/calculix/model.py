"""What a deck adds to a mesh: sets, element types, what flat cells stand for, and how much of the part is there."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fepost._core.arrays import Floats, Integers, Mask
from fepost._core.checks import Check
from fepost.mesh.cells import HEXAHEDRON, SHAPES, WEDGE
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.readers.abaqus.elements import element_type, is_auxiliary, is_one_point
from fepost.readers.calculix.deck import Card, Deck, element_ids, element_sets, element_table, node_sets, number
from fepost.readers.ids import IdIndex

# CalculiX expands an axisymmetric element into a slice of 2°, which the plane z = 0 halves.
_SLICES = 180


@dataclass(eq=False)
class Model:
    """`types` gives each cell a position in `type_names`. The first name is empty, for cells that no deck describes."""

    mesh: Mesh
    deck: Deck
    types: Integers
    type_names: list[str] = field(default_factory=lambda: [""])
    copies: int = 1
    checks: list[Check] = field(default_factory=list)

    def of_type(self, pattern: str) -> Mask:
        """The cells whose type's name starts with this regular expression."""
        return np.array([bool(re.match(pattern, name)) for name in self.type_names])[self.types]

    def sections(self) -> list[tuple[Card, Integers]]:
        """Each section of the deck, with its cells."""
        cards = self.deck.named("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION", "BEAMSECTION")
        return [(card, self.mesh.cell_sets.get(card.option("ELSET"), self.types[:0])) for card in cards]


def is_flat(mesh: Mesh) -> Mask:
    return np.isin(mesh.cell_types, [number for number, shape in SHAPES.items() if shape.family.dimension == 2])


def model_of(mesh: Mesh, deck: Deck) -> Model:
    """A faulty deck costs what it would have added, with a warning."""
    model = Model(mesh, deck, np.zeros(len(mesh.cell_ids), np.int64))
    if deck.paths and not deck.fault:
        try:
            _add_deck(model)
        except (ValueError, OverflowError) as error:
            deck.fault = str(error).rstrip(".")
    if deck.fault:
        name = deck.paths[0].name if deck.paths else "the deck"
        model.checks.append(
            Check(
                "element",
                "caution",
                f"The element sets and sections of {name} were not read: {deck.fault}.",
                "Mend the deck, or put the one that was solved beside the result.",
            )
        )
    _count_copies(model)
    return model


def _add_deck(model: Model) -> None:
    mesh, deck = model.mesh, model.deck
    model.mesh = replace(mesh, cell_sets=element_sets(deck.cards, mesh.cell_ids))
    index = IdIndex(mesh.cell_ids)
    for card in deck.named("ELEMENT"):
        found = index.find(np.array(element_ids(card), np.int64))
        model.types[found[found >= 0]] = len(model.type_names)
        model.type_names.append(card.option("TYPE"))
    model.mesh = replace(
        model.mesh,
        element_names=np.array(model.type_names)[model.types],
        one_point=np.array([is_one_point(name) for name in model.type_names])[model.types],
        auxiliary=np.array([is_auxiliary(name) for name in model.type_names])[model.types],
        elastic_constants=_elastic_constants(model),
    )
    with suppress(ValueError, OverflowError):  # a job that names one of them is told that it is lacking
        model.mesh = replace(model.mesh, node_sets=_node_sets(model))
    if (flat := is_flat(mesh)).any():
        kinds = np.array([element_type(name).idealisation for name in model.type_names], np.uint8)[model.types] * flat
        has_thickness = (kinds != Idealisation.UNKNOWN) & (kinds != Idealisation.AXISYMMETRIC)
        thickness = np.where(has_thickness, _thickness(model), np.nan)
        model.mesh = replace(model.mesh, idealisations=kinds, thickness=thickness)
        if np.isnan(thickness[has_thickness]).any():
            model.checks.append(
                Check(
                    "mesh",
                    "caution",
                    f"{deck.paths[0].name} does not give each flat cell one thickness.",
                    "For the true volume, solve with OUTPUT=3D on *EL FILE.",
                )
            )


def _node_sets(model: Model) -> dict[str, Integers]:
    """A node of a shell, plane or beam element that CalculiX has expanded stands for the corners made from it."""
    mesh, index = model.mesh, IdIndex(model.mesh.cell_ids)
    ids = [mesh.point_ids]
    points: list[Integers] = [np.arange(len(mesh.points))]
    for card in model.deck.named("ELEMENT"):
        if not re.match(r"[SB]\d|CPS|CPE|CAX|M3D|T3D", name := card.option("TYPE")):
            continue
        table = element_table(card)
        cells = index.find(table[:, 0])
        is_expanded = (cells >= 0) & (mesh.dimensions[cells] == 3)
        if is_expanded.any():
            table, cells = table[is_expanded], cells[is_expanded]
            count = len(SHAPES[mesh.cell_types[cells[0]]].family.corners)
            end = 3 if re.match("B32|T3D3", name) else 2
            columns = [1, end, end, 1] if name[0] in "BT" else list(range(1, count // 2 + 1))
            ids.append(table.take(2 * columns, axis=1, mode="clip").ravel())
            points.append(mesh.nodes_of(cells)[:, :count].ravel())
    distinct, of_point = np.unique(np.concatenate(ids), return_inverse=True)
    sets, all_points = node_sets(model.deck.cards, distinct), np.concatenate(points)
    return {name: np.unique(all_points[np.isin(of_point, members)]) for name, members in sets.items()}


def _elastic_constants(model: Model) -> Floats:
    """Those of isotropic materials, at their first temperature."""
    by_name, name = {}, ""
    for card in model.deck.named("MATERIAL", "ELASTIC"):
        if card.keyword == "MATERIAL":
            name = card.option("NAME")
        elif card.option("TYPE") in ("", "ISO", "ISOTROPIC"):
            with suppress(ValueError):
                modulus, poisson = map(number, f"{next(card.lines(), '')},".split(",")[:2])
                by_name[name] = (modulus if modulus > 0 else np.nan, poisson)
    constants = np.full((len(model.types), 2), np.nan)
    for card, cells in model.sections():
        constants[cells] = by_name.get(card.option("MATERIAL"), np.nan)
    return constants


def _thickness(model: Model) -> Floats:
    thickness = np.full(len(model.types), np.nan)
    for card, cells in model.sections():
        layers = [number(line.partition(",")[0]) for line in card.lines()]
        if not layers and card.keyword == "SOLIDSECTION":
            layers = [_SLICES if model.of_type("CAX").any() else 1]  # CalculiX gives the expanded cell a thickness of 1
        value = sum(layers if "COMPOSITE" in card.options else layers[:1])
        thickness[cells] = value if value > 0 and "NODALTHICKNESS" not in card.options else np.nan
    return thickness


def _count_copies(model: Model) -> None:
    is_solid = np.isin(model.mesh.cell_types, list(SHAPES)) & ~is_flat(model.mesh)
    if (model.of_type("CAX") & is_solid).any():
        model.copies = _SLICES  # plane stress elements among them are thinned to match
        if model.of_type("(?!CAX|CPS|CPE).")[is_solid].any():
            model.checks.append(
                Check(
                    "mesh",
                    "caution",
                    "The model joins axisymmetric elements with solids, shells or beams. All are taken as a slice of "
                    f"2°, and count {_SLICES} times in the volume and the failure probability.",
                    "For a true volume, leave out the cells that are not axisymmetric with --exclude.",
                )
            )
    elif not model.types.any() and _is_slice(model.mesh):
        model.copies = _SLICES
        model.checks.append(
            Check(
                "mesh",
                "note",
                "The mesh is a slice of 2°, which is what CalculiX makes of an axisymmetric model. It counts "
                f"{_SLICES} times in the volume and the failure probability.",
                "Do not repeat that with --symmetry.",
            )
        )
    for card in model.deck.named("CYCLICSYMMETRYMODEL")[:1]:
        model.checks.append(
            Check(
                "mesh",
                "note",
                f"The deck has cyclic symmetry, and the mesh holds {card.option('NGRAPH') or 1} of {card.option('N')} "
                "sectors. The volume and the failure probability are those of the mesh.",
                "Multiply them with --symmetry.",
            )
        )


def _is_slice(mesh: Mesh) -> bool:
    """Whether every cell is its own mirror image in z = 0, and some have their faces 1° to either side of it."""
    has_slope = False
    for cell_type, cells in mesh.by_type():
        if cell_type not in SHAPES:
            continue
        family = SHAPES[cell_type].family
        if family not in (HEXAHEDRON, WEDGE):
            return False
        for some in (cells[:1], cells):  # the first cell settles nearly every mesh
            back, front = np.split(mesh.points[mesh.nodes_of(some)[:, : len(family.corners)]], 2, axis=1)
            if not np.allclose(back * [1, 1, -1], front, rtol=1e-4, atol=1e-6 * np.abs(front).max()):
                return False
        slope = np.tan(np.pi / _SLICES) * front[..., 0]
        has_slope |= np.isclose(np.abs(front[..., 2]), slope, rtol=1e-4, atol=1e-7 * abs(slope).max()).all(axis=1).any()
    return bool(has_slope)

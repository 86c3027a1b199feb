"""Where the numbers stand in one element's row of a stress or strain table."""

from dataclasses import dataclass, replace
from typing import Literal

from fepost.readers.names import Quantity

Places = Literal["centre", "centre and corners", "corners"]

# Nastran's element type numbers, with the number of corners.
_SOLIDS = {39: 4, 255: 5, 68: 6, 67: 8}
_NONLINEAR_SOLIDS = {85: 4, 256: 5, 91: 6, 93: 8}
_MULTISTEP_SOLIDS = {302: 4, 303: 5, 301: 6, 300: 8}  # SOL 401 and 402
_PLATES = {74: 3, 227: 3, 70: 3, 75: 3, 33: 4, 228: 4, 64: 4, 82: 4, 144: 4}
_NONLINEAR_PLATES = {88: 3, 90: 4}
LAMINATES = {95, 96, 97, 98, 232, 233}
# Rods, beams, springs, gaps, bushes, welds and fasteners.
LINES = {1, 2, 3, 10, 11, 12, 13, 14, 34, 38, 40, 69, 86, 87, 89, 92, 94, 100, 102, 117, 118, 126, 200, 224, 225, 226}


@dataclass(frozen=True)
class Layout:
    """A row is `lead` words, and then `stride` words for each place. Those start with the grid, if there are corners.

    `columns` are positions within a place's words: xx, yy, zz, xy, yz, xz of a solid, or xx, yy, xy at each of a
    plate's two fibres. `imaginary` is how far behind them the second part of a complex value stands.
    `frame` and `label` are the positions in the row of the coordinate system and of the word GRID or GAUS.
    """

    corners: int
    places: Places
    lead: int
    stride: int
    columns: tuple[int, ...]
    imaginary: int = 0
    frame: int | None = None
    label: int | None = None
    fibres: tuple[int, int] | None = None
    is_nonlinear: bool = False

    @property
    def count(self) -> int:
        return self.corners * (self.places != "centre") + (self.places != "corners")


def layout_of(element_type: int, width: int, is_complex: bool, quantity: Quantity) -> Layout | None:
    """The layout that has this many words a row, or None if there is none that fepost reads."""
    options = _options(element_type, is_complex, quantity)
    return next((each for each in options if each.lead + each.count * each.stride == width), None)


def _options(element_type: int, is_complex: bool, quantity: Quantity) -> list[Layout]:
    plain = (1, 2, 3, 4, 5, 6)
    if corners := _SOLIDS.get(element_type):
        real = Layout(corners, "centre and corners", 4, 21, (1, 9, 15, 2, 10, 16), frame=1, label=2)
        if is_complex:
            return [replace(real, stride=stride, columns=plain, imaginary=6) for stride in (13, 14)]
        return [real, replace(real, places="centre")]
    if corners := _MULTISTEP_SOLIDS.get(element_type):
        return [Layout(corners, "corners", 3, 8, plain, frame=1, label=2)]
    if corners := _NONLINEAR_SOLIDS.get(element_type):
        return [Layout(corners, "centre and corners", 2, 16, plain, label=1, is_nonlinear=True)]
    # A plate's strain lacks its normal component, which is not zero.
    if quantity == "stress" and (corners := _NONLINEAR_PLATES.get(element_type)):
        return [Layout(corners, "centre", 0, 25, (2, 3, 5, 14, 15, 17), fibres=(1, 13), is_nonlinear=True)]
    if quantity == "stress" and (corners := _PLATES.get(element_type)):
        shapes: tuple[tuple[Places, int], ...] = (("centre", 0), ("centre and corners", 2))
        return [
            Layout(
                corners,
                places,
                lead,
                1 + 2 * fibre,
                tuple(start + column for start in (0, fibre) for column in ((2, 4, 6) if is_complex else (2, 3, 4))),
                imaginary=int(is_complex),
                fibres=(1, 1 + fibre),
            )
            for places, lead in shapes
            for fibre in ((7, 8) if is_complex else (8,))
        ]
    return []

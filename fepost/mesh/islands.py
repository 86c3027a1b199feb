"""Groups of joined cells, each known by its first."""

from fepost._core.arrays import Integers
from fepost._core.kernel import formula


@formula
def root_of(islands: Integers, cell: int) -> int:
    """`islands` leads from a cell, step by step, to the first of its group. The way is shortened as it is walked."""
    while islands[cell] != cell:
        islands[cell] = islands[islands[cell]]
        cell = islands[cell]
    return cell

"""The stress history of some points, in the form that kernels take."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fepost._core.arrays import Floats, Integers

_INSTANTS_A_PIECE = 128


@dataclass(frozen=True, eq=False)
class Block:
    """Stress in MPa round a closed cycle: at instant ``t`` it is ``constant + Σ weights[t, k]·cases[k]``.

    `cases` is (cases, points, 6), float32 or float64, and finite. Where `weights` (instants, cases) is None, the
    cases are the instants. `constant` (points, 6) is the part that a load factor leaves alone. `strain` holds the
    elastic strain in the same form, where it does not follow from Hooke's law. `corners` lists the only instants that
    a convex measure needs, where that is known. Where the weights sample one frequency, `waves` (3, cases) holds
    their means and their parts along cos ωt and sin ωt. Where the history repeats itself, `period` holds the
    instants of one run.
    """

    cases: Floats
    weights: Floats | None = None
    constant: Floats | None = None
    strain: "Block | None" = None
    corners: Integers | None = None
    waves: Floats | None = None
    period: slice | None = None

    @property
    def instant_count(self) -> int:
        return len(self.cases if self.weights is None else self.weights)

    def at_corners(self) -> "Block":
        """The history with only the instants that matter to the stress criteria."""
        if self.corners is None or self.weights is None:
            return self
        return Block(self.cases, self.weights[self.corners], self.constant)

    def one_period(self) -> "Block":
        """The history with a cycle that repeats taken once, as a sum over the cycle needs it."""
        if self.period is None:
            return self
        strain = self.strain and replace(self.strain, period=self.period).one_period()
        if self.weights is None:
            return Block(self.cases[self.period], None, self.constant, strain)
        return Block(self.cases, self.weights[self.period], self.constant, strain)

    def instants(self) -> Floats:
        """The whole history, (instants, points, 6)."""
        varying = self.cases if self.weights is None else np.tensordot(self.weights, self.cases, axes=1)
        return varying if self.constant is None else varying + self.constant

    def instants_in_pieces(self) -> Iterator[Floats]:
        """As `instants`, a few at a time: a long record superposed at once could fill the memory."""
        if self.weights is None:
            yield self.instants()
            return
        for start in range(0, len(self.weights), _INSTANTS_A_PIECE):
            yield replace(self, weights=self.weights[start : start + _INSTANTS_A_PIECE]).instants()

    def take(self, points: slice | Integers) -> "Block":
        """The history of some of the points."""
        cases = self.cases[:, points] if isinstance(points, slice) else np.take(self.cases, points, axis=1)
        constant = None if self.constant is None else self.constant[points]
        return replace(self, cases=cases, constant=constant, strain=self.strain and self.strain.take(points))

    def map(self, linear: Callable[[Floats], Floats]) -> "Block":
        """The history after a linear map of every array (cases, points, 6), such as an interpolation."""
        constant = None if self.constant is None else linear(self.constant[None])[0]
        return replace(
            self, cases=linear(self.cases), constant=constant, strain=self.strain and self.strain.map(linear)
        )

    def scaled(self, factor: float) -> "Block":
        """The history under a load factor."""
        if factor == 1:
            return self
        return replace(self, cases=self.cases * np.float64(factor), strain=self.strain and self.strain.scaled(factor))

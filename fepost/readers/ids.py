"""From a solver's node or element numbers to positions."""

import numpy as np

from fepost._core.arrays import Integers


class IdIndex:
    """Finds ids in a list of them. Its memory does not grow with the size of the ids."""

    def __init__(self, ids: Integers) -> None:
        self.ids = ids
        self._table: Integers | None = None
        if ids.size and ids.min() >= 0 and ids.max() < 8 * len(ids):
            # Both ends hold -1, for ids that are clipped to them.
            self._table = np.full(int(ids.max()) + 3, -1)
            self._table[ids + 1] = np.arange(len(ids))
        else:
            self._order = np.argsort(ids)

    def find(self, wanted: Integers) -> Integers:
        """The position of each wanted id, or -1."""
        if self._table is not None:
            return self._table.take(wanted + 1, mode="clip")
        if not self.ids.size:
            return np.full(wanted.shape, -1)
        positions = self._order.take(np.searchsorted(self.ids, wanted, sorter=self._order), mode="clip")
        return np.where(self.ids[positions] == wanted, positions, -1)

    def repeated(self) -> Integers:
        """The ids that stand in the list more than once."""
        return self.ids[self.find(self.ids) != np.arange(len(self.ids))]

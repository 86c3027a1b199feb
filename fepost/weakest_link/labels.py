"""Numbers the connected regions of cells that are above a level."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.kernel import kernel
from fepost.mesh.islands import root_of
from fepost.mesh.mesh import Mesh
from fepost.weakest_link.boxes import Boxes, Integral


def label_cells(mesh: Mesh, boxes: Boxes, level: float, volume: Integral) -> Integers:
    """0 for none. Cells are joined by nodes at which both are above the level, so facing skins stay apart."""
    peaks = np.zeros(len(mesh.cell_types))
    box_peaks = boxes.peaks(volume.boxes)
    inside = (volume.values > 0) | (box_peaks >= level)
    np.maximum.at(peaks, volume.cells[inside], box_peaks[inside])
    islands, at_places = np.arange(len(peaks)), np.full((2, len(mesh.points)), -1)
    for is_second_pass in (False, True) if inside.any() else ():
        for each in boxes.whole_cells:
            _join(*each, mesh.offsets, mesh.connectivity, mesh.places, peaks, level, is_second_pass, at_places, islands)
    return _number(islands, peaks)


@kernel
def _join(
    cells: Integers,
    at_nodes: Floats,
    offsets: Integers,
    connectivity: Integers,
    places: Integers,
    peaks: Floats,
    level: float,
    is_second_pass: bool,
    at_places: Integers,
    islands: Integers,
) -> None:
    """A V* can bulge into a cell between its nodes. In the second pass, that follows the worst at its warmest node."""
    first_hot, worst = at_places[0], at_places[1]
    for row, cell in enumerate(cells):
        if not peaks[cell]:
            continue
        warmest = 0.0
        for node in range(at_nodes.shape[1] if is_second_pass else 0):
            warmest = max(warmest, at_nodes[row, node])
        if is_second_pass and warmest >= level:
            continue
        own = root_of(islands, cell)
        for node in range(at_nodes.shape[1]):
            amplitude, place, other = at_nodes[row, node], places[connectivity[offsets[cell] + node]], cell
            if is_second_pass:
                other = worst[place] if amplitude == warmest else cell
            else:
                if worst[place] < 0 or peaks[cell] >= peaks[worst[place]]:
                    worst[place] = cell
                if amplitude >= level:
                    other = first_hot[place] = cell if first_hot[place] < 0 else first_hot[place]
            if islands[other] != own:
                other = root_of(islands, other)
                islands[max(own, other)] = own = min(own, other)


@kernel
def _number(islands: Integers, peaks: Floats) -> Integers:
    labels, count = np.zeros(len(peaks), np.int64), 0
    for cell in range(len(peaks)):
        if peaks[cell]:
            count += islands[cell] == cell
            labels[cell] = count if islands[cell] == cell else labels[root_of(islands, cell)]
    return labels

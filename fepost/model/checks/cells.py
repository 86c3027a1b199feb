"""Whether the cells that were not assessed may carry load, and whether any cell is there twice."""

import numpy as np

from fepost._core.arrays import Mask
from fepost._core.checks import Check
from fepost.mesh.cells import SHAPES, CellType, cell_type_name
from fepost.mesh.faces import repeated_cells
from fepost.mesh.incidence import lying_on
from fepost.mesh.mesh import Idealisation, Mesh
from fepost.model.model import Model

_LINES = (CellType.LINE, CellType.LINE3)


def check_cells(model: Model) -> list[Check]:
    if not model.set_aside:
        return []
    mesh = model.mesh
    text = f"Some cells are not assessed, and hold NaN in the fields: {counted(model.set_aside)}."
    left_out = ~model.assessed & ~model.excluded
    cells = np.flatnonzero(_may_carry_load(mesh, left_out))
    if not cells.size:
        return [Check("unassessed", "note", text, "Nothing is needed, unless a crack could start in them.")]
    kinds = ", ".join(mesh.element_names_of(cells) or [cell_type_name(each) for each, _ in mesh.by_type(cells)])
    text += f" Of these, {len(cells):,} may carry load ({kinds}), such as cell {mesh.cell_ids[cells[0]]}."
    remedy = (
        "Write the stress of every element, and model beams and polyhedra as solids or shells. "
        "If these cells are checked another way, leave them out with [[exclude]], or give --accept unassessed."
    )
    return [Check("unassessed", "blocks", text, remedy)]


def check_repeats(model: Model) -> list[Check]:
    """Shells are left alone, as the plies of a laminate may share their nodes."""
    cells = np.flatnonzero(model.assessed & (model.idealisations != Idealisation.SHELL))
    repeats = cells[repeated_cells(model.mesh, cells)]
    if not repeats.size:
        return []
    text = (
        f"{len(repeats):,} cells, such as cell {model.mesh.cell_ids[repeats[0]]}, duplicate another, so their volume "
        "counts twice."
    )
    remedy = "Write each cell once. If the solver had them twice too, it found too low a stress: solve again."
    return [Check("mesh", "caution", text, remedy)]


def counted(set_aside: dict[str, int]) -> str:
    return "; ".join(f"{count:,} {reason}" for reason, count in set_aside.items() if count)


def _may_carry_load(mesh: Mesh, cells: Mask) -> Mask:
    """All but points, what the file marks as auxiliary, and the faces and edges that meshers write for groups."""
    cells = cells & (mesh.cell_types != CellType.VERTEX)
    if mesh.auxiliary is not None:
        cells &= ~mesh.auxiliary
    surfaces = cells & ((mesh.dimensions == 2) | (mesh.cell_types == CellType.POLYGON))
    if mesh.idealisations is not None:
        surfaces &= mesh.idealisations == Idealisation.UNKNOWN
    lines = cells & np.isin(mesh.cell_types, _LINES)
    if mesh.element_names is not None:
        lines &= mesh.element_names == ""  # a beam along an edge is a stiffener
    edges = lying_on(mesh, lines, np.isin(mesh.cell_types, list(SHAPES)))
    return cells & ~edges & ~lying_on(mesh, surfaces, mesh.dimensions == 3)

"""Whether a nodal stress that is the mean of two materials could hide the stress of one."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check
from fepost.loading.history import History
from fepost.mesh.cells import CellType
from fepost.mesh.incidence import node_uses
from fepost.model.interfaces import find_interface
from fepost.model.model import Model
from fepost.model.settings import ModelSettings

_VALUES_A_BLOCK = 500_000
_NOTABLY_HIGHER = 1.01


def check_averaging(model: Model, settings: ModelSettings) -> list[Check]:
    mesh, history = model.mesh, model.history
    is_averaged = model.is_nodal or model.stress.sites.is_averaged
    interface = find_interface(mesh, model.assessed, settings, model.units.millimetres) if is_averaged else None
    if interface is None:
        return []
    remedy = "Write the stress unaveraged, at element nodes or Gauss points."
    if not model.is_nodal:
        text = f"The nodal stress is averaged across materials at {len(np.unique(interface.nodes)):,} nodes."
        return [Check("averaged", "blocks", text, remedy, at_worst=max(float(interface.gains.max()), 1))]
    # How far each side's stress may exceed the highest of its zone: by its size, or by its range under a steady load.
    rises, is_overstated = np.zeros(len(interface.nodes)), False
    for zone in model.zones:
        rows = np.flatnonzero(zone.cells[interface.cells])
        sites = np.union1d(interface.nodes[rows], history.most_stressed(zone.sites, 1024))
        for sizes in (history.site_sizes[sites], _ranges(history, sites)):
            shares = sizes[np.searchsorted(sites, interface.nodes[rows])] / (sizes.max() or 1)
            rises[rows] = np.maximum(rises[rows], shares * interface.gains[rows])
        # The softer material is often the weaker too, so its own peak may govern far below the model's.
        at_peak = rows[interface.nodes[rows] == history.most_stressed(zone.sites)[0]]
        is_overstated |= bool(at_peak.size and (interface.gains[at_peak] < 1).all())
    text = (
        f"The nodal stress is averaged across materials at {len(np.unique(interface.nodes)):,} nodes, such as "
        f"{model.name_site(int(interface.nodes[rises.argmax()]))}, so it is too low in the stiffer one."
    )
    if model.results.format == "frd":
        remedy = "Add *EL PRINT with S for all elements to each step, and keep the .dat and the deck beside the .frd."
    remedy += " If the materials are equally stiff, give --accept averaged."
    if rises.max() <= 1 and not is_overstated:
        return [Check("averaged", "note", f"{text} The stress there is too low to matter.", remedy)]
    return [Check("averaged", "blocks", text, remedy, either_way=is_overstated, at_worst=max(float(rises.max()), 1))]


def _ranges(history: History, sites: Integers) -> Floats:
    """A bound on the range of each site's stress components over the cycle."""
    ranges, weights = [], history.cycle.weights
    for some in np.array_split(sites, min(len(sites), 1 + len(sites) * history.case_count // _VALUES_A_BLOCK)):
        cases = history.block(some).cases
        spans = np.ptp(cases, axis=0) if weights is None else np.tensordot(np.ptp(weights, axis=0), np.abs(cases), 1)
        ranges.append(spans.max(axis=1))
    return np.concatenate(ranges)


def check_springs(model: Model) -> list[Check]:
    """CalculiX counts a spring or a dashpot in its nodes' means, as an element with no stress."""
    mesh = model.mesh
    if model.results.format != "frd" or not model.is_nodal or mesh.auxiliary is None or not mesh.auxiliary.any():
        return []
    is_spring = mesh.auxiliary & (mesh.cell_types == CellType.LINE)
    springs, cells = (
        np.bincount(node_uses(mesh, each)[1], minlength=len(mesh.points)) for each in (is_spring, model.assessed)
    )
    sizes = model.history.site_sizes[model.sites]
    undiluted = sizes * (1 + springs[model.sites] / cells[model.sites])
    if not undiluted.max() > _NOTABLY_HIGHER * sizes.max():
        return []
    text = (
        f"The stress at {model.name_site(int(model.sites[undiluted.argmax()]))} is a mean with a spring that has none. "
        "Without the spring it would be the highest."
    )
    remedy = "Add *EL PRINT with S, and assess the .dat."
    return [Check("averaged", "blocks", text, remedy, at_worst=float(undiluted.max() / sizes.max()))]

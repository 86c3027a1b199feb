"""Whether the steps are the cycle, or a ramp, a set-up before it, or a preload that is counted twice.

The stress of a few sites stands for the model's. A path is (steps, sites, 6); a state is one step of it.
"""

from collections.abc import Sequence

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.checks import Check, Level
from fepost.loading.cycle import name_steps
from fepost.loading.gaps import check_gaps
from fepost.model.model import Model
from fepost.readers.results import Step

_SPREAD_SITES = 96
_AT_REST = 0.02  # of the peak
# The least cosine between the states of a ramp. Yielding and contact bend one that the file itself points to.
_STRAIGHT, _BENT = 0.98, 0.8
# How much a set-up must widen the range of stress: where the file points to it, and where only the stress does.
_WIDER, _MUCH_WIDER = 1.1, 1.5


def check_cycle(model: Model) -> list[Check]:
    cycle = model.cycle
    if cycle.response or (cycle.weights is not None and not cycle.constant):
        return []
    by_number = {step.number: step for step in model.stress.steps}
    steps = [by_number[number] for number in cycle.steps]
    # A preload may peak far from where the service load acts.
    spread = model.sites[:: max(1, len(model.sites) // _SPREAD_SITES)]
    sites = np.concatenate([spread, model.history.most_stressed(model.sites)])
    block = model.history.block(sites)
    path = block.cases.astype(float) / cycle.load_factor
    checks = []
    if block.constant is not None:
        checks += _check_preload(model, steps, path[:, : len(spread)], block.constant[: len(spread)])
    if cycle.weights is None:
        checks += check_gaps(model.results, model.stress, cycle.listed)
        if np.ptp(path, axis=0).any():
            checks += _check_ramp(model, steps, path, sites) + _check_set_up(steps, path, cycle.listed)
    return checks


def _check_ramp(model: Model, steps: Sequence[Step], path: Floats, sites: Integers) -> list[Check]:
    returns = len(set(model.cycle.steps)) < len(steps)
    if returns or _size(path[0]) <= _AT_REST * _size(path[-1]):
        return []
    level: Level = "blocks"
    remedy = (
        f"Say how the load varies, as in --steps {steps[-1].number} --load-ratio 0 (on and off) or -1 (fully "
        "reversed), or solve a whole cycle."
    )
    if steps[0].solver_step and len({step.solver_step for step in steps}) == 1:
        if not _is_one_way(_whole_solver_step(model, steps, path, sites), _BENT):
            return []
        if steps[0].solver_step > 1:
            remedy = "Give the steps at both ends of the cycle with --steps, or solve a whole cycle."
    elif not _rises_from_rest(path, _STRAIGHT):
        return []
    elif not _keeps_pace_with_time(steps, path):
        if len(steps) == 2:  # a minimum and a maximum
            return []
        level = "caution" if model.cycle.listed else "blocks"
    text = (
        f"The stress goes one way only through {name_steps(model.cycle.steps)}, like the increments of a ramp. "
        "That is no cycle, and the state that it starts from is not among them."
    )
    return [Check("cycle", level, text, remedy)]


def _whole_solver_step(model: Model, steps: Sequence[Step], path: Floats, sites: Integers) -> Floats:
    """The path from the start of its solver step to the end. A trough and a peak picked from a wave are no ramp."""
    loads = {step.number: step for step in model.stress.steps if step.is_load}
    own = [number for number, step in loads.items() if step.solver_step == steps[0].solver_step]
    earlier = [number for number, step in loads.items() if number < own[0] and not step.is_perturbation]

    def state(number: int) -> Floats:
        return model.stress.load(number)[sites] * model.units.megapascals

    start = np.zeros_like(path[0])
    if model.cycle.bases or (earlier and not steps[0].is_perturbation):
        start = state(model.cycle.bases.get(steps[0].number) or earlier[-1])
    elif (steps[0].solver_step or 0) > 1 and not steps[0].is_perturbation and len(own) > 2:
        start = state(own[0])  # the steps before it wrote no stress
    base = start if model.cycle.bases else 0.0
    states = dict(zip((step.number for step in steps), path, strict=True))
    states |= {number: base + state(number) for number in (own[0], own[-1]) if number not in states}
    return np.array([start, *(states[number] for number in sorted(states))])


def _keeps_pace_with_time(steps: Sequence[Step], path: Floats) -> bool:
    """Whether the stress is in proportion to times that are parts of one step, and no mere count of load cases."""
    times = np.array([step.time or 0.0 for step in steps])
    if times.min() <= 0 or (times == np.round(times)).all() or any(step.solver_step for step in steps):
        return False
    rates = np.array([_size(state) for state in path]) / times
    return bool(np.ptp(rates) < 0.1 * rates.max())


def _check_set_up(steps: Sequence[Step], path: Floats, listed: bool) -> list[Check]:
    """Increments on the way up to the service load, which the part passes through only once."""
    end, widening = _end_of_set_up(steps, path)
    if not 0 < end < len(steps) - 1:
        return []
    whole, service = (np.linalg.norm(np.ptp(each, axis=0), axis=1) for each in (path, path[end:]))
    if not ((whole > widening * service) & (whole > 0.5 * whole.max())).any():
        return []
    text = (
        f"The load is set up in {name_steps([step.number for step in steps[:end]])}, and never returns there. "
        "That counts as part of every cycle, and widens its range."
    )
    remedy = f"Choose the steps of the service load, as in --steps {steps[end].number}-."
    # Further instants can only make a cycle worse, so this doubt cannot turn a part that holds.
    return [Check("cycle", "caution" if listed else "blocks", text, remedy, either_way=True, at_worst=1.0)]


def _end_of_set_up(steps: Sequence[Step], path: Floats) -> tuple[int, float]:
    """Where the first rise from rest ends, or 0; and the widening of the range that makes it a set-up."""
    if len({step.solver_step for step in steps}) > 1:
        end = next(index for index, step in enumerate(steps) if step.solver_step != steps[0].solver_step) - 1
        # Whole steps that were stored once each are states that the user asked for.
        return (end if end and _rises_from_rest(path[: end + 1], _BENT) else 0), _WIDER
    if steps[0].kind == "transient":
        return 0, _MUCH_WIDER
    strides = np.diff(path, axis=0).reshape(len(path) - 1, -1)
    lengths = np.linalg.norm(strides, axis=1)
    end = int(np.argmin(strides @ strides[0] > _STRAIGHT * lengths * lengths[0]))
    if end < 2 or not _rises_from_rest(path[: end + 1], _STRAIGHT):
        return 0, _MUCH_WIDER
    # A cycle that starts at its trough rises too, but it comes back.
    returns = min(map(_size, path[end:] - path[0])) < 1.5 * lengths[:end].max()
    return (0 if returns or _is_one_way(path[end:], _BENT) else end), _MUCH_WIDER


def _check_preload(model: Model, steps: Sequence[Step], path: Floats, constant: Floats) -> list[Check]:
    cycle = model.cycle
    factors = list(cycle.constant.values())
    # With a negative factor, or as a unit case too, the user takes the preload out of the steps on purpose.
    if min(factors) <= 0 or (cycle.weights is not None and cycle.constant.keys() & cycle.steps):
        return []
    preload = constant / factors[0] if len(factors) == 1 else constant
    later = [
        index for index, step in enumerate(steps) if step.number > max(cycle.constant) and not step.is_perturbation
    ]
    if not later or not preload.any():
        return []
    if cycle.weights is not None:
        later = [index for index in later if _case_holds(path[index], preload)]
    elif not _instants_hold(path[later], preload):
        return []
    if not later:
        return []
    text = (
        f"The constant load, {name_steps(list(cycle.constant))}, seems to be in the stress of "
        f"{name_steps([steps[index].number for index in later])} already, so it counts twice."
    )
    remedy = "Leave out the constant [[load]], or solve the service loads without the preload."
    return [Check("cycle", "blocks", text, remedy, either_way=True)]


def _case_holds(case: Floats, preload: Floats) -> bool:
    """Whether a unit case is the preload and some other load."""
    return abs(_share(case, preload) - 1) < 0.1 and _size(case - preload) > 0.05 * _size(preload)


def _instants_hold(path: Floats, preload: Floats) -> bool:
    """Whether what stays the same through the path is the preload."""
    mean = path.mean(axis=0)
    some = path[:: max(1, len(path) // 100)]
    _, sizes, directions = np.linalg.svd((some - mean).reshape(len(some), -1), full_matrices=False)
    varying = directions[sizes > 0.05 * sizes[0]]
    steady, own = (each.ravel() - varying.T @ (varying @ each.ravel()) for each in (mean, preload))
    if _size(own) > 0.2 * _size(preload):
        return 0.8 < _share(steady, own) < 1.25 and _size(steady) < 2 * _size(own)
    # The service load acts as the preload does, so only its level tells.
    shares = [_share(state, preload) for state in path]
    levels = (min(shares), (min(shares) + max(shares)) / 2, max(shares))
    return min(shares) > 0.25 and any(abs(level - 1) < 0.02 for level in levels)


def _rises_from_rest(path: Floats, cosine: float) -> bool:
    return _is_one_way(np.concatenate([np.zeros_like(path[:1]), path]), cosine)


def _is_one_way(path: Floats, cosine: float) -> bool:
    """Whether the path leaves its first state along a line, and never turns back. It may pause."""
    moves = (path - path[0]).reshape(len(path), -1)
    reach = _size(moves[-1])
    if not reach > 0:
        return False
    along, slack = moves @ moves[-1] / reach, 1e-3 * reach
    is_straight = along >= cosine * np.linalg.norm(moves, axis=1) - slack
    return bool(is_straight.all() and (along >= np.maximum.accumulate(along) - slack).all())


def _size(state: Floats) -> float:
    return float(np.linalg.norm(state))


def _share(state: Floats, of: Floats) -> float:
    """How many times `of` is in the state."""
    return float(np.vdot(state, of) / np.vdot(of, of))

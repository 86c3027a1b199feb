"""A model's influence volumes, Banvillet's criterion over them, and the weakest link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import MissingDataError
from fepost.criteria.banvillet import BANVILLET, EQUIVALENT_WORK
from fepost.criteria.criterion import cs_field, safety_factor_field
from fepost.criteria.on_model import SiteValues
from fepost.criteria.safety_factor import CAP
from fepost.materials.work import WeibullConstants, weibull_constants
from fepost.mesh.cells import SHAPES
from fepost.mesh.sites import ElementBlock
from fepost.model.fields import Fields, OutputField
from fepost.model.model import Model, Zone
from fepost.weakest_link.influence import InfluenceVolume, factor_at_unit_ratio, influence_volumes
from fepost.weakest_link.weibull import Risk, WeakestLink, probability_of
from fepost.weakest_link.zone_integral import ZoneIntegral

_CS, _SAFETY_FACTOR = cs_field(BANVILLET.name), safety_factor_field(BANVILLET.name)
_NUMBER = OutputField("influence_volume", worse="higher", shown=True, listed=True)
_RISK = OutputField("risk", worse="higher", scale="decades", shown=True)


@dataclass(frozen=True)
class SizeEffect:
    """The volume (mm³) that, all at the peak work, would have the part's risk; and the tension limit of such a bar."""

    effective_volume: float
    tension_limit: float
    factor: float


@dataclass(frozen=True, eq=False)
class WeibullResult:
    """`constants` are those of the zone with most risk. `curve` holds load factors with their probabilities."""

    risk: Risk
    median_load_factor: float | None
    target_probability: float
    target_load_factor: float | None
    curve: list[tuple[float, float]]
    constants: WeibullConstants
    size_effect: SizeEffect | None

    @property
    def failure_probability(self) -> float:
        return probability_of(self.risk.total)


@dataclass(eq=False)
class VolumeResult:
    """The `volumes` stand worst first. Where the material gives no `weibull`, `lack` says why."""

    volumes: list[InfluenceVolume] = field(default_factory=list)
    weibull: WeibullResult | None = None
    lack: str | None = None
    checks: list[str] = field(default_factory=list)
    # The cell that shows each zone's safety factor, which is that of its first V* to crack.
    factors_of_cells: dict[int, float] = field(default_factory=dict)

    def add_fields(self, model: Model, fields: Fields) -> None:
        """A V* may peak between the sites, so its critical cell takes the V*'s own values."""
        numbers = np.where(model.assessed, 0.0, np.nan)
        for number, volume in enumerate(self.volumes, 1):
            numbers[volume.cells] = number
            fields.cells[_CS.name][volume.cell] = max(fields.cells[_CS.name][volume.cell], volume.cs)
        for cell, factor in self.factors_of_cells.items():
            fields.cells[_SAFETY_FACTOR.name][cell] = factor
        fields.add_at_cells(_NUMBER, numbers)
        if self.weibull:
            fields.add_at_cells(_RISK, np.where(model.assessed, self.weibull.risk.by_cell, np.nan))

    def volume_at(self, cell: int) -> InfluenceVolume | None:
        return next((volume for volume in reversed(self.volumes) if cell in volume.cells), None)


def assess_volumes(
    model: Model, values: SiteValues, work_frame: str, copies: int, target_probability: float | None
) -> VolumeResult:
    """Integrate over a part of so many `copies` of the model. With no target, the weakest link is not wanted.

    Banvillet's `values`, so far those of lone points, become those of their V*.
    """
    integrals = {zone: ZoneIntegral(model, zone, work_frame, values[zone][EQUIVALENT_WORK]) for zone in model.zones}
    result = VolumeResult(checks=_interpolation_checks(model))
    constants = {}
    try:
        constants = {zone: weibull_constants(zone.material) for zone in model.zones if target_probability}
    except MissingDataError as reason:
        result.lack = str(reason)
    link = WeakestLink([(integrals[zone], own) for zone, own in constants.items()], copies) if constants else None
    risk = link.risk() if link else None

    for zone, integral in integrals.items():
        volumes, converged = influence_volumes(integral)
        result.volumes += volumes
        _cap_cs(zone, integral, volumes, values[zone])
        result.factors_of_cells |= _lift_safety_factor(model, integral, volumes, values[zone])
        if not converged:
            result.checks.append("The influence volumes did not converge. Their ratios are approximate.")
    result.volumes.sort(key=lambda volume: -volume.ratio)

    if link and risk and target_probability:
        critical = max(model.zones, key=lambda zone: risk.by_cell[zone.cells].sum())
        result.weibull = WeibullResult(
            risk,
            link.factor_for(0.5),
            target_probability,
            link.factor_for(target_probability),
            link.curve(),
            constants[critical],
            _size_effect(constants[critical], critical, result.volumes, risk),
        )
        result.checks += [assumption for each in constants.values() for assumption in each.checks]
        result.checks += _convergence_checks(link, risk)
    return result


def _convergence_checks(link: WeakestLink, risk: Risk) -> list[str]:
    if not risk.converged:
        return [f"The Weibull integral did not converge: the risk is {risk.total:.3g} ± {risk.error:.2g}."]
    if not link.converged:
        return ["The Weibull integral did not converge at some load factors. Its curve is approximate."]
    return []


def _interpolation_checks(model: Model) -> list[str]:
    checks, blocks = [], model.element_blocks
    if single := sum(len(block.cells) for block in blocks if _has_one_value(block)):
        checks.append(
            f"{single:,} cells have only one value of stress, which misses the peak at the surface. The failure "
            "probability can then be many times too low: write the stress at nodes or element nodes."
        )
    if unknown := sum(len(block.cells) for block in blocks if block.natural is None and block.sites.shape[1] > 1):
        checks.append(
            f"The file does not say where the stress points of {unknown:,} cells lie, so each stands for an equal "
            "share of its cell. That misses the peak at the surface, and the failure probability can be too low."
        )
    return checks


def _has_one_value(block: ElementBlock) -> bool:
    """Whether a cell has one value, or a shell one on each face."""
    if block.natural is None:
        return block.sites.shape[1] == 1
    return not np.ptp(block.natural[:, : SHAPES[block.cell_type].family.dimension], axis=0).any()


def _cap_cs(
    zone: Zone, integral: ZoneIntegral, volumes: Sequence[InfluenceVolume], values: dict[OutputField, Floats]
) -> None:
    """A point fails only if its V* does."""
    cs_of_cell = np.full(len(zone.cells), -np.inf)
    for volume in volumes:
        cs_of_cell[volume.cells] = volume.cs
    # No V* has a mean below W*, which also serves a lone point whose V* has no volume.
    caps = np.full(len(values[_CS]), math.sqrt(integral.constants.threshold_work / integral.constants.limit_work) - 1)
    for block in zone.element_blocks:
        inside = np.isfinite(cs_of_cell[block.cells])
        np.maximum.at(caps, block.sites[inside], cs_of_cell[block.cells[inside]][:, None])
    values[_CS] = np.minimum(values[_CS], caps)


def _lift_safety_factor(
    model: Model, integral: ZoneIntegral, volumes: Sequence[InfluenceVolume], values: dict[OutputField, Floats]
) -> Mapping[int, float]:
    """No point's factor is below the zone's. Returns that, with the cell that is to show it."""
    factor = factor_at_unit_ratio(integral, max((volume.ratio for volume in volumes), default=0.0))
    if factor is None:
        return {}
    if volumes:
        critical = max(volumes, key=lambda volume: volume.ratio).cell
    else:
        cells = model.cells_at(int(np.nanargmin(values[_SAFETY_FACTOR])))
        critical = int(cells[integral.zone.cells[cells]][0])
    values[_SAFETY_FACTOR] = np.maximum(values[_SAFETY_FACTOR], min(factor, CAP))
    return {critical: min(factor, CAP)}


def _size_effect(
    constants: WeibullConstants, zone: Zone, volumes: Sequence[InfluenceVolume], risk: Risk
) -> SizeEffect | None:
    peak_work = max((volume.peak_work for volume in volumes if volume.zone is zone), default=0.0)
    excess = (peak_work - constants.work.threshold_work) / constants.excess_at_limit
    own_risk = risk.by_cell[zone.cells].sum()
    if not (excess > 0 and own_risk > 0):
        return None
    volume = own_risk / math.log(2) * constants.reference_volume / excess**constants.m
    limit = constants.tension_limit(volume)
    return SizeEffect(volume, limit, limit / constants.tension_limit(constants.reference_volume))

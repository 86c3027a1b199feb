"""From a result and a material to the criteria, influence volumes and failure probability."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.checks import Check
from fepost.analyses.cluster import map_on_cluster
from fepost.analyses.run.settings import RunJob
from fepost.criteria.banvillet import BANVILLET
from fepost.criteria.criterion import Criterion
from fepost.criteria.on_model import (
    CriterionResult,
    RankedSpot,
    SiteValues,
    criterion_result,
    evaluate_model,
    rank_hot_spots,
)
from fepost.criteria.registry import choose_criteria
from fepost.loading.choice import choose_cycle
from fepost.model.build import build_model, find_stress
from fepost.model.fields import Fields
from fepost.model.model import Model
from fepost.readers import Results
from fepost.readers.tensors import find_tensor
from fepost.scatter.result import ScatterResult
from fepost.weakest_link.influence import InfluenceVolume
from fepost.weakest_link.on_model import VolumeResult, WeibullResult, assess_volumes


@dataclass(eq=False)
class Endurance:
    """All that a run finds. `volume` is the whole part's, in mm³. `left_out` gives each missing method's reason."""

    model: Model
    volume: float
    values: SiteValues
    fields: Fields
    criteria: list[CriterionResult]
    hot_spots: list[RankedSpot]
    left_out: dict[str, str]
    volumes: VolumeResult = field(default_factory=VolumeResult)
    scatter: ScatterResult | None = None

    @property
    def governing(self) -> CriterionResult:
        return min(self.criteria, key=lambda each: each.safety_factor)

    @property
    def weibull(self) -> WeibullResult | None:
        return self.volumes.weibull

    def volume_of(self, result: CriterionResult) -> InfluenceVolume | None:
        """The V* that settles a result, if the criterion takes its mean over one."""
        return self.volumes.volume_at(result.point.cell) if result.criterion is BANVILLET else None

    def place_of(self, result: CriterionResult) -> tuple[int, Floats]:
        """The solver's cell id, and the position. A V* may peak between the sites."""
        if volume := self.volume_of(result):
            return int(self.model.mesh.cell_ids[volume.cell]), volume.position
        return result.point.cell_id, result.point.position

    @property
    def checks(self) -> list[Check]:
        return [*self.model.checks, *self.volumes.checks, *(self.scatter.checks if self.scatter else ())]


def model_of(results: Results, job: RunJob) -> Model:
    """The model under the job's one cycle."""
    stress, strain = find_stress(results, job), None
    cycle = choose_cycle(
        results,
        stress,
        steps=job.steps,
        load_ratio=job.load_ratio,
        loads=job.load,
        channels=job.loads,
        load_factor=job.load_factor,
    )
    if job.strain_field:
        engineering = None if job.strain_shear is None else job.strain_shear == "engineering"
        strain = find_tensor(results, "strain", job.strain_field, job.component_order, engineering)
    return build_model(results, stress, cycle, job, strain)


def assess_endurance(model: Model, job: RunJob, with_probabilities: bool = True) -> Endurance:
    """The hot spots do not depend on the probabilities, which take most of the time."""
    criteria, left_out = _criteria(model, job)
    on_cluster = partial(map_on_cluster, job.scheduler) if job.scheduler else None
    values = evaluate_model(model, criteria, job.work_frame, on_cluster)

    copies = job.symmetry * model.results.copies
    volume, volumes = copies * model.volumes.sum(), None
    if BANVILLET in criteria and np.isnan(volume):
        left_out["weibull"] = "the model's volume is unknown. Give --thickness, or --idealisation axisymmetric."
    elif BANVILLET in criteria:
        target_probability = job.wanted_probability if with_probabilities else None
        volumes = assess_volumes(model, values, job.work_frame, copies, target_probability)
        if volumes.lack:
            left_out["weibull"] = volumes.lack

    fields = Fields()
    for zone in model.zones:
        fields.add_at_sites(model, zone.element_blocks, values[zone])
    if volumes:
        volumes.add_fields(model, fields)
    results = [criterion_result(model, values, fields, criterion) for criterion in criteria]
    hot_spots = rank_hot_spots(model, values, fields, criteria)
    found = Endurance(model, volume, values, fields, results, hot_spots, left_out, volumes or VolumeResult())
    if job.scatter and with_probabilities:
        from fepost.scatter.on_model import assess_scatter  # SciPy is slow to load

        found.scatter = assess_scatter(model, job, job.scatter, criteria, values, fields, job.wanted_probability)
    return found


def _criteria(model: Model, job: RunJob) -> tuple[list[Criterion], dict[str, str]]:
    materials = [zone.material for zone in model.zones]
    criteria, left_out = choose_criteria(materials, job.criteria)
    if job.scatter and job.scatter.criterion:
        criteria += choose_criteria(materials, [job.scatter.criterion])[0]
    return list({each.name: each for each in criteria}.values()), left_out

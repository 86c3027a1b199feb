"""What scatter finds on a model."""

from dataclasses import dataclass

from fepost._core.checks import Check
from fepost.criteria.criterion import Criterion
from fepost.model.model import CriticalPoint
from fepost.reliability.estimate import Estimate


@dataclass(frozen=True, eq=False)
class ScatterResult:
    """`estimate` is the whole part's, and `point` the likeliest to fail. `field_cov` is the field's worst c.o.v."""

    criterion: Criterion
    estimate: Estimate
    point: CriticalPoint
    max_point_probability: float
    field_cov: float
    target_probability: float
    target_load_factor: float
    required_safety_factor: float | None
    checks: list[Check]

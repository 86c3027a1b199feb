"""What the weakest link finds for a part."""

from dataclasses import dataclass

from fepost.materials.work import WeibullConstants
from fepost.weakest_link.weibull import Risk, probability_of


@dataclass(frozen=True)
class SizeEffect:
    """The volume (mm³) that, all at the peak work, would have the part's risk; and the tension limit of such a bar."""

    effective_volume: float
    tension_limit: float
    factor: float


@dataclass(frozen=True, eq=False)
class WeibullResult:
    """`constants` are those of the zone with most risk. `curve` holds load factors with their probabilities.

    The law ends at its threshold, and a material's limit does not: `limit_scatter_probability` is the chance that a
    normally scattered limit lies below this load.
    """

    risk: Risk
    median_load_factor: float | None
    target_probability: float
    target_load_factor: float | None
    curve: list[tuple[float, float]]
    constants: WeibullConstants
    size_effect: SizeEffect | None
    limit_scatter_probability: float

    @property
    def failure_probability(self) -> float:
        return probability_of(self.risk.total)

    @property
    def below_threshold(self) -> bool:
        return not self.risk.total

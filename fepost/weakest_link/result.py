"""What the weakest link finds for a part."""

import math
from dataclasses import dataclass

import numpy as np

from fepost.materials.work import WeibullConstants
from fepost.weakest_link.weibull import Risk, probability_of

# Stands for a risk without a bound, and keeps JSON finite.
UNBOUNDED_RISK = 1e30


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

    def risk_with_load_over(self, divisor: float) -> float:
        """Read from the curve, at the load factor 1/divisor."""
        if not divisor:
            return UNBOUNDED_RISK
        known = {factor: -math.log1p(-probability) for factor, probability in self.curve if 0 < probability < 1}
        known |= {1.0: self.risk.total} if self.risk.total else {}
        if len(known) < 2:
            return self.risk.total
        factors, risks = np.array(sorted(known.items())).T
        factor = 1 / divisor
        if factor > factors[-1]:  # the power of the load falls as the load rises, so this errs high
            power = np.log(risks[-1] / risks[-2]) / np.log(factors[-1] / factors[-2])
            return float(np.exp(min(np.log(risks[-1]) + power * np.log(factor / factors[-1]), np.log(UNBOUNDED_RISK))))
        power = self.constants.m + 2  # near its onset, this root of the risk is straight
        return float(np.interp(factor, factors, risks ** (1 / power), left=0) ** power)

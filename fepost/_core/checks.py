"""A doubt about a result: what kind it is, how much it weighs, and what to do about it."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, get_args

Code = Literal[
    "unassessed", "cycle", "units", "axes", "element", "averaged", "static", "method", "material", "mesh", "singularity"
]
# A doubt that could turn the verdict, one that moves only the numbers, and a standing assumption.
Level = Literal["blocks", "caution", "note"]
CODES: tuple[Code, ...] = get_args(Code)
LEVELS: tuple[Level, ...] = get_args(Level)


@dataclass(frozen=True)
class Check:
    """`text` says what was seen, and `remedy` what to do, each in whole sentences.

    A blocking doubt that goes `either_way` may also be the whole cause of a danger. Where it can raise the stress by no
    more than the factor `at_worst`, it is only a caution to a part with a wider margin. One that holds only
    `if_shells` is dropped where the job says that the flat cells are plane or axisymmetric. One that
    `hides_bending` leaves the true stress without a bound.
    """

    code: Code
    level: Level
    text: str
    remedy: str
    _: KW_ONLY
    either_way: bool = False
    at_worst: float = math.inf
    if_shells: bool = False
    hides_bending: bool = False
    accepted: bool = False

    def within(self, where: str) -> "Check":
        """The same doubt, said of one part of a whole."""
        return replace(self, text=f"{where}: {self.text}")

    def at_most(self, level: Level) -> "Check":
        """The same doubt, of a result that stands beside the verdict and does not decide it."""
        return replace(self, level=max(self.level, level, key=LEVELS.index))

    def summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("code", "level", "text", "remedy", "accepted")}


def gravest_first(checks: Iterable[Check]) -> list[Check]:
    """Each once."""
    return sorted(dict.fromkeys(checks), key=lambda check: LEVELS.index(check.level))

"""A random variable as a job file gives it."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from fepost._core.errors import suggest
from fepost._input.settings import InputPath, Number, Positive, Settings, as_word

_MEASURED = (("values",), ("file",))
# The sets of keys that settle each law. `min` and `max` truncate any law that does not take them as its own.
FORMS: dict[str, tuple[tuple[str, ...], ...]] = {
    "normal": (("mean", "std"), *_MEASURED),
    "lognormal": (("mean", "std"), *_MEASURED),
    "weibull": (
        ("mean", "std"),
        ("shape", "scale"),
        ("mean", "std", "location"),
        ("shape", "scale", "location"),
        *_MEASURED,
    ),
    "gumbel": (("mean", "std"), ("location", "scale"), *_MEASURED),
    "triangular": (("min", "peak", "max"),),
    "uniform": (("min", "max"), ("mean", "std")),
    "samples": _MEASURED,
    "fixed": (("mean",),),
}


def _known_law(name: str) -> str:
    if as_word(name) not in FORMS:
        raise ValueError(f"'{name}' is an unknown distribution. {suggest(name, FORMS)}")
    return as_word(name)


def _not_negative(spread: float) -> float:
    if spread < 0:
        raise ValueError(f"{spread:g} is negative. Give a spread of 0 or more.")
    return spread


Spread = Annotated[Number, AfterValidator(_not_negative)]


class Distribution(Settings):
    """A law and its parameters, which are those before any truncation. `cov` may stand for `std`, as std/mean."""

    distribution: Annotated[str, AfterValidator(_known_law)]
    mean: Number | None = None
    std: Spread | None = None
    cov: Spread | None = None
    min: Number | None = None
    peak: Number | None = None
    max: Number | None = None
    shape: Positive | None = None
    scale: Positive | None = None
    location: Number | None = None
    values: Annotated[tuple[Number, ...], Field(min_length=2)] | None = None
    file: InputPath | None = None

    @model_validator(mode="after")
    def _is_settled(self) -> Self:
        if self.std is not None and self.cov is not None:
            raise ValueError("std and cov say the same. Keep one.")
        given = {"std" if key == "cov" else key for key, value in self if value is not None} - {"distribution"}
        # The mean may be left to whoever uses the variable.
        forms = FORMS[self.distribution]
        if not any(set(form) - {"mean"} <= given <= {*form, "min", "max"} for form in forms):
            wanted = "; or ".join(", ".join(form) for form in forms)
            has = ", ".join(sorted(given)) or "none"
            raise ValueError(f"a {self.distribution} distribution takes {wanted}. This one has {has}.")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g}). For a fixed value, give a number.")
        if self.peak is not None and not (self.min or 0) <= self.peak <= (self.max or 0):
            raise ValueError(f"peak ({self.peak:g}) must lie between min and max.")
        return self


def _from_number(given: Any) -> Any:
    if isinstance(given, Mapping | Distribution):
        return given
    if isinstance(given, bool | str | list):
        raise ValueError(
            f"{given!r:.40} is not a number. Give one, or a table such as "
            '{ distribution = "normal", mean = 1, std = 0.1 }.'
        )
    return {"distribution": "fixed", "mean": given}


# A key that takes a number or a distribution.
Uncertain = Annotated[Distribution, BeforeValidator(_from_number)]


class Correlation(Settings):
    """Pearson's coefficients between named variables: a whole `matrix`, or one `coefficient` for every pair."""

    variables: Annotated[tuple[str, ...], Field(min_length=2)]
    coefficient: Annotated[Number, Field(ge=-1, le=1)] | None = None
    matrix: tuple[tuple[Annotated[Number, Field(ge=-1, le=1)], ...], ...] | None = None

    @model_validator(mode="after")
    def _is_a_correlation(self) -> Self:
        if (self.coefficient is None) == (self.matrix is None):
            raise ValueError("give either a correlation coefficient or a matrix.")
        size = len(self.variables)
        if len(set(self.variables)) < size:
            raise ValueError("a variable is named twice. Name each once.")
        if self.matrix is not None:
            if [len(row) for row in self.matrix] != [size] * size:
                raise ValueError(f"the correlation matrix needs {size} rows of {size} values, one for each variable.")
            if self.matrix != tuple(zip(*self.matrix, strict=True)) or any(self.matrix[i][i] != 1 for i in range(size)):
                raise ValueError("the correlation matrix must be symmetric, with 1 on its diagonal.")
        return self

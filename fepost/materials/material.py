"""What a material file may hold, and which values can go together."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, model_validator

from fepost._core.errors import InputError, suggest
from fepost._input.settings import ANY_CASE, Number, Positive, Settings, read_settings, typed_path, validate
from fepost.materials.crack_growth import CrackGrowth
from fepost.materials.life_curves import StrainLifeSettings, StressLifeSettings
from fepost.materials.quantities import Modulus, Strength, Stress

_LIBRARY = Path(__file__).parent / "library"
# A nominal bending stress can pass the ultimate strength by up to this factor.
_PLASTIC_HINGE = 1.5


class UniaxialLimit(Settings):
    """A push-pull cycle at the fatigue limit."""

    min: Stress
    max: Stress

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.max <= self.min:
            raise ValueError(f"max ({self.max:g}) must be above min ({self.min:g}). Are they swapped?")
        return self


class FatigueLimits(Settings):
    """Median amplitudes in MPa: fully reversed, except the `repeated_` ones (R = 0) and the `uniaxial` cycles."""

    tension: Strength | None = None
    rotating_bending: Strength | None = None
    torsion: Strength | None = None
    repeated_tension: Strength | None = None
    repeated_torsion: Strength | None = None
    tension_std: Strength | None = None
    uniaxial: tuple[UniaxialLimit, ...] = ()

    @property
    def normal(self) -> float | None:
        """The limit f of the stress criteria: in rotating bending, else in tension."""
        return self.rotating_bending or self.tension

    @model_validator(mode="after")
    def _can_go_together(self) -> Self:
        tension, bending, normal = self.tension, self.rotating_bending, self.normal
        if tension and bending and bending < tension:
            raise ValueError(
                f"rotating_bending ({bending:g}) is below tension ({tension:g}), though bending stresses less of "
                "the section. Are they swapped?"
            )
        if tension and bending and bending >= 2 * tension:
            raise ValueError(
                f"rotating_bending ({bending:g}) is twice tension ({tension:g}) or more. Is it a range? "
                "Give both as amplitudes."
            )
        if normal and self.torsion and not 0.5 <= self.torsion / normal <= 1:
            raise ValueError(
                f"torsion ({self.torsion:g}) is {self.torsion / normal:.2f} times the limit in bending or tension "
                f"({normal:g}). Metals lie between 0.5 and 1; below that, hydrostatic tension would count as a help. "
                "Check both limits."
            )
        if normal and self.repeated_tension and self.repeated_tension > normal:
            raise ValueError(
                f"repeated_tension ({self.repeated_tension:g}) is above the fully reversed limit ({normal:g}). "
                "Give the amplitude of the R = 0 cycle, which is half its maximum."
            )
        if self.torsion and self.repeated_torsion and self.repeated_torsion > self.torsion:
            raise ValueError(
                f"repeated_torsion ({self.repeated_torsion:g}) is above the fully reversed limit ({self.torsion:g}). "
                "Give the amplitude of the R = 0 cycle, which is half its maximum."
            )
        if tension and self.tension_std and self.tension_std >= tension / 2:
            raise ValueError(f"tension_std ({self.tension_std:g}) is half of tension or more. Check both values.")
        return self


class GivenLine(Settings):
    """A criterion's limit τ + αp = β, given outright."""

    alpha: Annotated[Number, Field(ge=0)]
    beta: Strength


class WeibullSettings(Settings):
    """The weakest link's exponent, and the volume in mm³ of the specimens behind the tension limit."""

    m: Annotated[Number, Field(ge=0.5, le=60)] | None = None
    reference_volume: Positive | None = None


class Material(Settings):
    """A material's strengths and fatigue limits, in MPa and mm. Its attributes are the keys of a material file.

    Example:
        >>> import fepost
        >>> fepost.Material.load("30NiCrMo16").fatigue_limits.torsion
        428.0
    """

    name: str = "unnamed material"
    source: str = ""
    assumptions: tuple[str, ...] = ()
    youngs_modulus: Modulus | None = None
    poisson_ratio: Annotated[Number, Field(ge=0, lt=0.5)] | None = None
    yield_strength: Strength | None = None
    ultimate_strength: Strength | None = None
    fatigue_limits: FatigueLimits = Field(default_factory=FatigueLimits)
    criteria: dict[Annotated[str, ANY_CASE], GivenLine] = Field(default_factory=dict)
    weibull: WeibullSettings = Field(default_factory=WeibullSettings)
    sn: StressLifeSettings | None = None
    strain_life: StrainLifeSettings | None = None
    crack_growth: CrackGrowth | None = None

    @classmethod
    def load(cls, name_or_path: str | os.PathLike[str]) -> "Material":
        """Read a material.

        Args:
            name_or_path: A TOML file, or a name in the built-in library, in any letter case.

        Returns:
            The checked material. One with no name takes its file's.

        Raises:
            InputError: For an unknown name, or a file that is missing or holds a wrong key or value.

        Example:
            >>> import fepost
            >>> fepost.Material.load("c20").ultimate_strength
            520.0
        """
        path = Path(name_or_path)
        built_in = None if path.is_file() else _library_file(str(name_or_path))
        if built_in is None and not path.exists() and path.suffix.lower() != ".toml" and len(path.parts) <= 1:
            choices = suggest(str(name_or_path), library_names())
            raise InputError(f"'{name_or_path}' is neither a material file nor in the library. {choices}")
        material = read_settings(cls, built_in or path, "material file")
        if "name" not in material.model_fields_set:
            material = material.model_copy(update={"name": path.stem})
        material._file = None if built_in else path
        return material

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Material":
        """Make a material with no file.

        Args:
            values: The keys and tables that its file would hold.

        Returns:
            The checked material.

        Raises:
            InputError: For an unknown key, or values that cannot go together.

        Example:
            >>> import fepost
            >>> fepost.Material.from_dict({"fatigue_limits": {"tension": 300, "torsion": 190}}).fatigue_limits.tension
            300.0
        """
        return validate(cls, values, "material")

    @model_validator(mode="after")
    def _below_ultimate_strength(self) -> Self:
        limits = self.fatigue_limits
        stresses = {
            "yield_strength": self.yield_strength,
            "the tension limit": limits.tension,
            "the rotating_bending limit": limits.rotating_bending,
            "the torsion limit": limits.torsion,
            "the max of a uniaxial limit": max((cycle.max for cycle in limits.uniaxial), default=0),
        }
        for name, stress in stresses.items():
            if self.ultimate_strength and stress and stress > self.ultimate_strength:
                raise ValueError(
                    f"{name} ({stress:g}) is above ultimate_strength ({self.ultimate_strength:g}). Check both values."
                )
        peak = 2 * (limits.repeated_tension or 0)
        if self.ultimate_strength and peak > _PLASTIC_HINGE * self.ultimate_strength:
            raise ValueError(
                f"the peak of the repeated_tension cycle ({peak:g}) is far above ultimate_strength "
                f"({self.ultimate_strength:g}). Give its amplitude, which is half the peak."
            )
        return self


def library_names() -> list[str]:
    """The names of the built-in materials."""
    return sorted(path.stem for path in _LIBRARY.glob("*.toml"))


def _library_file(name: str) -> Path | None:
    return next((_LIBRARY / f"{each}.toml" for each in library_names() if each.lower() == name.strip().lower()), None)


def as_material(given: Material | Mapping[str, Any] | str | os.PathLike[str], folder: Path | None = None) -> Material:
    """A material from whatever names one. A relative path starts at `folder`."""
    if isinstance(given, Material):
        return given
    if isinstance(given, Mapping):
        return validate(Material, given, "material", folder)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"The material is {given!r:.60}. Give a library name, a TOML file or a fepost.Material.")
    if folder is not None and (typed_path(given, folder).is_file() or Path(given).suffix.lower() == ".toml"):
        return Material.load(typed_path(given, folder))
    return Material.load(given)


# The `material` key of a job: a library name, a file, or a table.
NamedMaterial = Annotated[Material, PlainValidator(lambda given, info: as_material(given, info.context))]


def limits_by_name(material: Material) -> dict[str, float]:
    """The fatigue limits and the ultimate strength, as far as the material has them."""
    keys = ("rotating_bending", "tension", "torsion", "repeated_tension")
    limits = {key: getattr(material.fatigue_limits, key) for key in keys}
    return {key: value for key, value in (limits | {"ultimate_strength": material.ultimate_strength}).items() if value}


def with_limits(material: Material, limits: Mapping[str, Any]) -> Material:
    """A copy, unchecked, with other values for some of `limits_by_name`."""
    fatigue_limits = dict(limits)
    ultimate_strength = fatigue_limits.pop("ultimate_strength", material.ultimate_strength)
    changed = material.fatigue_limits.model_copy(update=fatigue_limits)
    return material.model_copy(update={"fatigue_limits": changed, "ultimate_strength": ultimate_strength})

"""The units of a result file, and whether its numbers are plausible in them."""

from dataclasses import dataclass

from fepost._core.checks import Check
from fepost._core.errors import InputError, suggest

_PSI = 4.4482216152605 / 25.4**2
MEGAPASCALS = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI}
MILLIMETRES = {"m": 1e3, "mm": 1.0, "in": 25.4}
_OTHER_SPELLINGS = {"inch": "in", "inches": "in", "n/mm2": "MPa", "n/mm^2": "MPa", "n/mm²": "MPa"}

# An elastic solution at a sharp corner may pass any strength several times over, but not this, in MPa.
_HIGHEST_PEAK = 20_000.0
_LOWEST_PEAK = 2.0
_USUAL_SIZES = (5.0, 30_000.0)


def unit_name(typed: str, units: dict[str, float]) -> str:
    """The proper spelling of one of these units."""
    word = _OTHER_SPELLINGS.get(typed.strip().lower(), typed.strip()).lower()
    for name in units:
        if name.lower() == word:
            return name
    raise InputError(f"'{typed}' is not a known unit. {suggest(typed, units)}")


@dataclass(frozen=True)
class Units:
    """The stress and length units of a result file."""

    stress: str = "MPa"
    length: str = "mm"

    @classmethod
    def given(cls, stress: str | None, length: str | None, of_file: "Units | None" = None) -> "Units":
        """As stated, or else the file's own where they are known, or MPa and mm. Pa makes the default length m."""
        if of_file:
            return cls(stress or of_file.stress, length or of_file.length)
        return cls(stress or "MPa", length or ("m" if stress == "Pa" else "mm"))

    @property
    def megapascals(self) -> float:
        return MEGAPASCALS[self.stress]

    @property
    def millimetres(self) -> float:
        return MILLIMETRES[self.length]

    def check_peak(self, peak: float, where: str) -> list[Check]:
        """Refuse a peak stress (MPa) that no metal could bear, and doubt one that all but vanishes."""
        stored = peak / self.megapascals
        likely = [name for name, size in MEGAPASCALS.items() if 5 <= stored * size <= 2000]
        guess = " or ".join(likely) or ("Pa" if peak > _HIGHEST_PEAK else "another unit")
        remedy = f"If the file is in {guess} rather than {self.stress}, say so with --stress-unit {guess.split()[0]}"
        if guess == self.stress:
            remedy = "Check that the step is no eigenmode"
        if peak > _HIGHEST_PEAK:
            raise InputError(
                f"The stress reaches {peak:.3g} MPa {where}, which no metal could bear. {remedy}. "
                "Otherwise check the loads, or leave out the cells round a singular point with [[exclude]]."
            )
        if peak < _LOWEST_PEAK:
            text = f"The stress never passes {peak:.3g} MPa."
            text += f" With --stress-unit {likely[0]} it would be plausible." if likely else ""
            remedy = "Check --stress-unit; if the steps are unit loads, give the real ones."
            return [Check("units", "blocks", text, remedy)]
        return []

    def check_size(self, extent: float) -> list[Check]:
        """`extent` is the model's length, in the file's unit."""
        if _USUAL_SIZES[0] <= extent * self.millimetres <= _USUAL_SIZES[1]:
            return []
        text = f"The model is {extent:.3g} {self.length} long, by --length-unit or its default."
        text += " The failure probability depends on its volume."
        return [Check("units", "caution", text, "If it is in another unit, say so with --length-unit.")]

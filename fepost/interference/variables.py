"""Turns the settings into the variables of strength and stress, and refuses those that cannot be right."""

from fepost._core.errors import InputError
from fepost._input.distribution import Distribution
from fepost._input.settings import as_word
from fepost.interference.goodman import FROM_MEAN_AND_AMPLITUDE, FROM_MIN_AND_MAX, Interference
from fepost.interference.settings import InterferenceSettings, Stress
from fepost.materials import Material
from fepost.materials.quantities import STRONGEST_METAL
from fepost.reliability.variable import Variable, make_variable


def build_interference(settings: InterferenceSettings, mean_and_amplitude: tuple[float, float] | None) -> Interference:
    """A hot spot's `mean_and_amplitude` serve the stresses that have no mean of their own."""
    by_ends = bool(settings.stress.min or settings.stress.max)
    variables = [*_strengths(settings), *_stresses(settings.stress, by_ends, mean_and_amplitude)]
    names = [as_word(each.name) for each in variables]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two variables are called {twice[0]}. Rename the one in [factors].")
    return Interference(variables, FROM_MIN_AND_MAX if by_ends else FROM_MEAN_AND_AMPLITUDE, settings.correlation)


def _strengths(settings: InterferenceSettings) -> list[Variable]:
    material, remedy = settings.material or Material(), ", or a material that has it"
    strengths = [
        _variable("fatigue_limit", settings.fatigue_limit, material.fatigue_limits.normal, remedy),
        *(_variable(name, factor, None) for name, factor in settings.factors.items()),
        _variable("ultimate_strength", settings.ultimate_strength, material.ultimate_strength, remedy),
    ]
    for each in strengths:
        if each.mean <= 0:
            raise InputError(f"{each.name} has a mean of {each.mean:g}. It must be above 0.")
    if strengths[0].mean > strengths[-1].mean:
        raise InputError("fatigue_limit is above ultimate_strength. Are they swapped?")
    return strengths


def _stresses(stress: Stress, by_ends: bool, mean_and_amplitude: tuple[float, float] | None) -> list[Variable]:
    defaults = {}
    if mean_and_amplitude:
        mean, amplitude = mean_and_amplitude
        defaults = {"min": mean - amplitude, "max": mean + amplitude, "mean": mean, "amplitude": amplitude}
    first, second = (
        _variable(name, getattr(stress, name), defaults.get(name), " to [stress], or give a [hotspot]")
        for name in (("min", "max") if by_ends else ("mean", "amplitude"))
    )
    if by_ends and second.mean < first.mean:
        raise InputError("In [stress], max is below min. Check the values.")
    if not by_ends and second.mean < 0:
        raise InputError("In [stress], amplitude is negative. Check the values.")
    return [first, second]


def _variable(name: str, given: Distribution | None, default: float | None, remedy: str = "") -> Variable:
    if given is None and default is None:
        raise InputError(f"The job gives no {name}. Add it{remedy}.")
    variable = Variable(name, value=default or 0.0) if given is None else make_variable(name, given, default)
    if abs(variable.mean) > STRONGEST_METAL:
        raise InputError(f"{name} is {variable.mean:g}, which is more than any metal bears. Give stresses in MPa.")
    return variable

"""A job's life curve and damage rules, from its tests or constants."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost._core.errors import InputError
from fepost._input.settings import as_word
from fepost._input.table import Table, read_table
from fepost.analyses.life.settings import LifeJob
from fepost.life.damage import CORRECTIONS, Rules
from fepost.life.fit import Tests, fit_basquin, fit_manson_coffin
from fepost.loading.signal import in_base_unit
from fepost.materials import Material
from fepost.materials.curves import Basquin, MansonCoffin
from fepost.materials.life_curves import StrainLifeSettings, StressLifeSettings
from fepost.materials.quantities import STRONGEST_METAL

_COLUMNS = {
    "amplitude": r"amplitude|amp",
    "range": r"range",
    "stress_amplitude": r"stress_amplitude|stress|sigma_?a|σ_?a|s_?a",
    "stress_range": r"stress_range|delta_sigma|δσ",
    "strain_amplitude": r"(total_)?strain_amplitude|strain|eps(ilon)?_?a|ε_?a",
    "strain_range": r"(total_)?strain_range",
    "cycles": r"cycles(_to_failure)?|n_?f?|life",
    "reversals": r"reversals(_to_failure)?|2n_?f?",
    "runout": r"run_?outs?|censored|suspended|survived",
    "failed": r"failed|failure|fractured?|broken",
    "label": r"no\.?|nr\.?|#|id|number|name|test|specimen|comments?|notes?|remarks?|",
}
_YES, _NO = ("1", "1.0", "yes", "y", "true", "x"), ("0", "0.0", "no", "n", "false", "-", "")


@dataclass(frozen=True, eq=False)
class LifeCurve:
    """A curve with the tests behind it, and the rules for summing damage on it."""

    curve: Basquin | MansonCoffin
    tests: Tests | None
    rules: Rules
    material: Material

    @property
    def basquin(self) -> Basquin:
        """The curve for stress."""
        return self.curve if isinstance(self.curve, Basquin) else self.curve.elastic

    def summary(self) -> dict[str, Any]:
        """`sn`, and `strain_life` where the curve is Manson and Coffin's."""
        line, shared = self.basquin, {"log_life_std": self.curve.log_life_std}
        if self.tests:
            shared |= {"tests": len(self.tests.cycles), "runouts": self.tests.runout.sum()}
        with np.errstate(over="ignore"):
            wohler = {"slope": line.slope, "constant": np.power(line.fatigue_strength_coefficient, line.slope) / 2}
        strain = {"strain_life": self.curve.constants() | shared} if isinstance(self.curve, MansonCoffin) else {}
        return {"sn": line.constants() | shared | wohler, **strain}


def life_curve(job: LifeJob, material: Material, for_strain: bool) -> LifeCurve:
    """The job's table comes before the material's. Strain takes [strain_life] first, and stress [sn]."""
    tables: list[StressLifeSettings | StrainLifeSettings] = [
        table
        for owner in (job, material)
        for table in ((owner.strain_life, owner.sn) if for_strain else (owner.sn, owner.strain_life))
        if table
    ]
    if not tables:
        raise InputError(
            f"There is no life curve{f' for {material.name}' if material.model_fields_set else ''}. Add an [sn] table "
            'to the job or the material, with tests = "tests.csv", or with fatigue_strength_coefficient and exponent.'
        )
    table = tables[0]
    is_strain = isinstance(table, StrainLifeSettings)
    tests = read_tests(table.tests, table.runout_cycles, is_strain) if table.tests else None
    curve: Basquin | MansonCoffin
    if isinstance(table, StrainLifeSettings):
        curve = _manson_coffin(table, tests, needed(material, "youngs_modulus", "[strain_life]"))
        line = curve.elastic
    else:
        curve = line = _basquin(table, tests)
    limits = [each.fatigue_limit for each in tables if isinstance(each, StressLifeSettings) and each.fatigue_limit]
    return LifeCurve(curve, tests, _rules(job, material, line, [*limits, material.fatigue_limits.tension][0]), material)


def needed(material: Material, key: str, by: str) -> float:
    """A constant of the material that something cannot do without."""
    if (value := getattr(material, key)) is None:
        raise InputError(f"{by} needs the material's {key}. Name a material that has it, or add [material] {key} = ...")
    return value


def _with_std(line: Basquin, std: float | None) -> Basquin:
    return line if std is None else Basquin(line.fatigue_strength_coefficient, line.exponent, std)


def _basquin(table: StressLifeSettings, tests: Tests | None) -> Basquin:
    if tests:
        return _with_std(fit_basquin(tests), table.log_life_std)
    if not table.slope:
        return Basquin(table.fatigue_strength_coefficient or 0, table.exponent or 0, table.log_life_std)
    coefficient = (table.amplitude or 1.0) * (2 * (table.constant or table.cycles or 0)) ** (1 / table.slope)
    return Basquin(coefficient, -1 / table.slope, table.log_life_std)


def _manson_coffin(table: StrainLifeSettings, tests: Tests | None, modulus: float) -> MansonCoffin:
    if tests:
        fitted = fit_manson_coffin(tests, modulus)
        elastic = _with_std(fitted.elastic, table.log_life_std)
        return MansonCoffin(elastic, fitted.fatigue_ductility_coefficient, fitted.ductility_exponent, modulus)
    elastic = Basquin(table.fatigue_strength_coefficient or 0, table.exponent or 0, table.log_life_std)
    return MansonCoffin(elastic, table.fatigue_ductility_coefficient or 0, table.ductility_exponent or 0, modulus)


def _rules(job: LifeJob, material: Material, line: Basquin, limit: float | None) -> Rules:
    key = {"goodman": "ultimate_strength", "gerber": "ultimate_strength", "soderberg": "yield_strength"}.get(
        job.mean_stress
    )
    if job.below_limit != "keep" and limit is None:
        raise InputError(f'below_limit = "{job.below_limit}" needs the fatigue limit. Add fatigue_limit to [sn].')
    return Rules(
        float(line.fatigue_strength_coefficient),
        float(line.slope),
        CORRECTIONS[job.mean_stress],
        needed(material, key, f'mean_stress = "{job.mean_stress}"') if key else math.inf,
        -math.inf if job.credit_compression else 0.0,
        (job.drop_fraction or 0.0) * (limit or 0.0),
        limit if limit and job.below_limit == "haibach" else 0.0,
        job.gate,
    )


def read_tests(path: Path, runout_cycles: float | None, is_strain: bool) -> Tests:
    """A table of fatigue tests. With no heading, its columns are amplitude, cycles and run-out."""
    table = read_table(path, "table of tests", width=2)
    columns = _find_columns(table)

    def positive(key: str) -> Floats:
        values = table.numbers(columns[key])
        if values.min() <= 0:
            raise InputError(
                f"{table.where(int(values.argmin()), columns[key])} is {values.min():g}. It must be above 0."
            )
        return values

    def amplitudes(of_strain: bool, may_be_unnamed: bool) -> Floats | None:
        quantity = "strain" if of_strain else "stress"
        for key in [f"{quantity}_amplitude", f"{quantity}_range", *(["amplitude", "range"] if may_be_unnamed else [])]:
            if key in columns:
                where = f"{path}, column {columns[key] + 1}"
                values = in_base_unit(positive(key), table.units[columns[key]], None, of_strain, where)
                if values.max() > STRONGEST_METAL:
                    raise InputError(f"{where} reaches {values.max():g} MPa. Are the columns swapped, or is it in Pa?")
                return values / 2 if key.endswith("range") else values
        return None

    amplitude = amplitudes(is_strain, True)
    if amplitude is None or not columns.keys() & {"cycles", "reversals"}:
        raise InputError(f"{path} needs a column headed amplitude or range, and one headed cycles or reversals.")
    cycles = positive("cycles") if "cycles" in columns else positive("reversals") / 2
    runout = cycles >= (runout_cycles or math.inf)
    for key in columns.keys() & {"runout", "failed"}:
        runout |= _flags(table, columns[key]) == (key == "runout")
    return Tests(str(path), amplitude, cycles, runout, amplitudes(False, False) if is_strain else None)


def _find_columns(table: Table) -> dict[str, int]:
    if not any(table.names) and len(table.names) <= 3:
        return dict(zip(("amplitude", "cycles", "runout"), table.filled_columns, strict=False))
    columns: dict[str, int] = {}
    for column in table.filled_columns:
        name = table.names[column]
        key = next((key for key, pattern in _COLUMNS.items() if re.fullmatch(pattern, as_word(name))), None)
        # A column that is not understood may hold a mean stress or the run-outs, so it is never passed over.
        if key is None or (key in columns and key != "label"):
            raise InputError(
                f"{table.path}: the column '{name}' is {'given twice' if key else 'not understood'}. Head it with one "
                f"of: {', '.join(list(_COLUMNS)[:-1])}; or with 'note' to set it aside."
            )
        columns[key] = column
    return columns


def _flags(table: Table, column: int) -> Mask:
    words = [word.lower() for word in table.words(column)]
    for row, word in enumerate(words):
        if word not in (*_YES, *_NO):
            raise InputError(f"{table.where(row, column)} holds '{word[:40]}'. Write yes or no, or 1 or 0.")
    return np.array([word in _YES for word in words])

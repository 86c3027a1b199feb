"""Chooses a job's life curve, and reads its table of tests."""

import math
import re
from pathlib import Path

import numpy as np

from fepost._core.arrays import Floats, Mask
from fepost._core.errors import InputError
from fepost._input.settings import as_word
from fepost._input.tables import Table, read_table
from fepost.analyses.life.settings import LifeJob
from fepost.life.curve import LifeCurve, make_life_curve
from fepost.life.fit import Tests
from fepost.loading.signal import in_base_unit
from fepost.materials import Material
from fepost.materials.life_curves import StrainLifeSettings, StressLifeSettings
from fepost.materials.quantities import STRONGEST_METAL

_COLUMNS = {
    "amplitude": r"amplitude|amp",
    "range": r"range",
    "stress_amplitude": r"stress_amplitude|stress|sigma_?a|σ_?a|s_?a",
    "stress_range": r"stress_range|delta_sigma|δσ",
    "strain_amplitude": r"(total_)?strain_amplitude|strain|eps(ilon)?_?a|ε_?a",
    "strain_range": r"(total_)?strain_range",
    "cycles": r"(number_of_|life_|n_)?[km]?cycles(_to_failure)?|n_?f?|(fatigue_)?life",
    "reversals": r"(number_of_|life_)?reversals(_to_failure)?|2n_?f?",
    "runout": r"run_?outs?|censored|suspended|survived",
    "failed": r"failed|failure|fractured?|broken",
    "label": r"no\.?|nr\.?|#|id|number|name|test|specimen|comments?|notes?|remarks?|",
}
_YES, _NO = ("1", "1.0", "yes", "y", "true", "x"), ("0", "0.0", "no", "n", "false", "-", "")


def life_curve(job: LifeJob, material: Material, for_strain: bool) -> LifeCurve:
    """The job's table comes before the material's. Strain takes [strain_life] first, and stress [sn]."""
    tables: list[StressLifeSettings | StrainLifeSettings] = []
    for owner in (job, material):
        tables += filter(None, (owner.strain_life, owner.sn) if for_strain else (owner.sn, owner.strain_life))
    if not tables:
        raise InputError(
            f"There is no life curve{f' for {material.name}' if material.model_fields_set else ''}. Add an [sn] table "
            'to the job or the material, with tests = "tests.csv", or with fatigue_strength_coefficient and exponent.'
        )
    table, tests = tables[0], None
    if table.tests:
        tests = read_tests(table.tests, table.runout_cycles, isinstance(table, StrainLifeSettings))
    limits = (each.fatigue_limit for each in tables if isinstance(each, StressLifeSettings) and each.fatigue_limit)
    return make_life_curve(table, tests, material, next(limits, material.fatigue_limits.tension), job)


def read_tests(path: Path, runout_cycles: float | None, is_strain: bool) -> Tests:
    """A table of fatigue tests. With no heading, its columns are amplitude, cycles and run-out."""
    table = read_table(path, "table of tests", width=2)
    columns = _find_columns(table)
    amplitude = _amplitudes(table, columns, "strain" if is_strain else "stress", may_be_unnamed=True)
    if amplitude is None or not columns.keys() & {"cycles", "reversals"}:
        raise InputError(f"{path} needs a column headed amplitude or range, and one headed cycles or reversals.")
    counted = columns["cycles"] if "cycles" in columns else columns["reversals"]
    _positive(table, counted)
    cycles = table.cycles(counted, is_reversals="cycles" not in columns)
    runout = cycles >= (runout_cycles or math.inf)
    for key in columns.keys() & {"runout", "failed"}:
        runout |= _flags(table, columns[key]) == (key == "runout")
    stress = _amplitudes(table, columns, "stress", may_be_unnamed=False) if is_strain else None
    return Tests(str(path), amplitude, cycles, runout, stress)


def _positive(table: Table, column: int) -> Floats:
    values = table.numbers(column)
    if values.min() <= 0:
        raise InputError(f"{table.where(int(values.argmin()), column)} is {values.min():g}. It must be above 0.")
    return values


def _amplitudes(table: Table, columns: dict[str, int], quantity: str, may_be_unnamed: bool) -> Floats | None:
    """Of "stress" in MPa or of "strain" in m/m, from the first column that can hold them."""
    keys = [f"{quantity}_amplitude", f"{quantity}_range"]
    if may_be_unnamed:
        keys += ["amplitude", "range"]
    key = next((key for key in keys if key in columns), None)
    if key is None:
        return None
    column, where = columns[key], f"{table.path}, column {columns[key] + 1}"
    values = in_base_unit(_positive(table, column), table.measure(column), None, quantity == "strain", where)
    if values.max() > STRONGEST_METAL:
        raise InputError(f"{where} reaches {values.max():g} MPa. Are the columns swapped, or is it in Pa?")
    return values / 2 if key.endswith("range") else values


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

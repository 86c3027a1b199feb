"""What `fepost material` shows."""

from fepost.output.tables.table import Outline, Summary, Table, left_out_in_words, number

_LIMITS = {"tension": "Tension", "rotating_bending": "Rotating bending", "torsion": "Torsion"}
# The labels of the derived constants, by their keys in the summary.
_STRAIN_WORK = {
    "banvillet": {
        "threshold_stress": "Threshold stress σ* (MPa)",
        "threshold_shear": "Threshold shear τ* (MPa)",
        "threshold_work": "Threshold work W* (MJ/m³)",
        "beta": "Triaxiality sensitivity β",
    },
    "weibull": {
        "m": "Weibull exponent m",
        "m_from_scatter": "m that tension_std would give",
        "reference_volume": "Reference volume (mm³)",
        "scale": "Weibull scale φu",
    },
}


def library_outline(summary: Summary) -> Outline:
    rows = [
        [each["name"], number(each.get("ultimate_strength")), *map(number, map(each["fatigue_limits"].get, _LIMITS))]
        for each in summary["materials"]
    ]
    return [
        Table(["Material", "Ultimate", *_LIMITS.values()], rows),
        "Strengths and fully reversed limits in MPa. `fepost material NAME` shows the source and all constants.",
    ]


def outline(summary: Summary) -> Outline:
    given = summary["material"]
    parts: Outline = [given["name"]]
    if given["source"]:
        parts.append(f"Source: {given['source']}")
    parts += [f"Note: {assumption}" for assumption in given.get("assumptions", ())]
    tables = [_given_table(given), _lines_table(summary), _strain_work_table(summary)]
    parts += [table for table in tables if table.rows]
    if weibull := summary["weibull"]:
        rows = [[f"{row['volume']:,.0f}", f"{row['tension_limit']:.1f}"] for row in weibull["size_effect"]]
        parts.append(Table(["Stressed volume (mm³)", "Median tension limit (MPa)"], rows, left=()))
    return [*parts, *left_out_in_words(summary)]


def _given_table(given: Summary) -> Table:
    limits = given["fatigue_limits"]
    rows = [[key, f"{value:g}"] for key, value in {**given, **limits}.items() if isinstance(value, float)]
    rows += [["uniaxial limit", f"{cycle['min']:g} to {cycle['max']:g}"] for cycle in limits.get("uniaxial", ())]
    return Table(["Given (MPa)", "Value"], rows)


def _lines_table(summary: Summary) -> Table:
    rows = [[name, f"{line['alpha']:.4f}", f"{line['beta']:.1f}"] for name, line in summary["criteria"].items()]
    return Table(["Criterion: τ + αp < β", "α", "β (MPa)"], rows)


def _strain_work_table(summary: Summary) -> Table:
    rows = [
        [label, number(summary[method][key])]
        for method, labels in _STRAIN_WORK.items()
        if summary[method]
        for key, label in labels.items()
    ]
    return Table(["Strain work", "Value"], rows)

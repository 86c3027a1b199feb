"""`fepost info` and `fepost material`: they show, and write nothing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from fepost.cli import options

_MOST_STEPS_SHOWN = 60


def info(
    sources: Annotated[list[Path], typer.Argument(metavar="RESULT...", show_default=False)],
    field: options.Field = None,
    component_order: options.ComponentOrder = None,
    as_json: options.Json = False,
) -> None:
    """What a result file holds, and how fepost reads it."""
    from fepost.analyses.info import describe
    from fepost.analyses.summary import make_summary
    from fepost.cli.terminal import finish, working
    from fepost.readers import read

    with working():
        results = read(sources[0] if len(sources) == 1 else sources)
        body = describe(results, field, component_order)
    settings = {"field": field, "component_order": component_order}
    finish(make_summary("info", body, body.pop("warnings"), results.paths, settings), as_json, _show_result)


def _show_result(summary: Mapping[str, Any]) -> None:
    from fepost._core.words import position_in_words
    from fepost.cli.terminal import number, say, show_table

    def counted(counts: Mapping[str, int]) -> str:
        return ", ".join(f"{name} ({count:,})" for name, count in counts.items())

    low, high = map(position_in_words, summary["bounds"].values())
    stress = summary["stress_field"]
    lines = {
        "Format": summary["format"],
        "Points": f"{summary['points']:,}, from {low} to {high}",
        "Cells": f"{summary['cells']:,}: {counted(summary['cell_types'])}",
        "Sets": counted(summary["sets"]),
        "Material ids": ", ".join(map(str, summary["material_ids"])),
        "Fields": ", ".join(summary["fields"]),
        "Stress": f"{stress}, at {summary['location'].replace('_', ' ')}" if stress else "none found",
    }
    for label, words in lines.items():
        if words:
            say(f"{label:<13} {words}")
    rows = [
        [step["number"], number(step["time"], ".6g"), step["kind"], number(step["max_von_mises"], ".6g")]
        + [number(value) for value in step["peak_stress"] or [None] * 6]
        for step in summary["steps"]
    ]
    if len(rows) > _MOST_STEPS_SHOWN:
        rows[_MOST_STEPS_SHOWN // 2 : -_MOST_STEPS_SHOWN // 2] = [["..."]]
    show_table(["Step", "Time", "Kind", "Max von Mises", "xx", "yy", "zz", "xy", "yz", "xz"], rows, left=(2,))
    say("\nValues are in the file's own units. The components are those where von Mises peaks.")


def material(
    name: Annotated[str | None, typer.Argument(metavar="[NAME_OR_FILE]", show_default=False)] = None,
    as_json: options.Json = False,
) -> None:
    """List the library, or show one material with every derived constant."""
    from fepost.analyses.material import describe_library, describe_material
    from fepost.cli.terminal import finish
    from fepost.materials import Material

    if name is None:
        finish(describe_library(), as_json, _show_library)
    else:
        finish(describe_material(Material.load(name)), as_json, _show_material)


def _show_library(summary: Mapping[str, Any]) -> None:
    from fepost.cli.terminal import number, say, show_table

    limits = ("tension", "rotating_bending", "torsion")
    show_table(
        ["Material", "Ultimate", "Tension", "Rotating bending", "Torsion"],
        [
            [
                each["name"],
                number(each.get("ultimate_strength")),
                *(number(each["fatigue_limits"].get(key)) for key in limits),
            ]
            for each in summary["materials"]
        ],
    )
    say("\nStrengths and fully reversed limits in MPa. `fepost material NAME` shows the source and all constants.")


def _show_material(summary: Mapping[str, Any]) -> None:
    from fepost.cli.terminal import number, say, show_table

    given = summary["material"]
    say(given["name"], "bold")
    if given["source"]:
        say(f"Source: {given['source']}")
    for assumption in given.get("assumptions", ()):
        say(f"Note: {assumption}")
    limits = given["fatigue_limits"]
    rows = [[key, f"{value:g}"] for key, value in (given | limits).items() if isinstance(value, float)]
    rows += [["uniaxial limit", f"{cycle['min']:g} to {cycle['max']:g}"] for cycle in limits.get("uniaxial", ())]
    show_table(["Given (MPa)", "Value"], rows)
    if summary["criteria"]:
        lines = [[name, f"{line['alpha']:.4f}", f"{line['beta']:.1f}"] for name, line in summary["criteria"].items()]
        show_table(["Criterion: τ + αp < β", "α", "β (MPa)"], lines)
    derived = {
        "Threshold stress σ* (MPa)": ("banvillet", "threshold_stress"),
        "Threshold shear τ* (MPa)": ("banvillet", "threshold_shear"),
        "Threshold work W* (MJ/m³)": ("banvillet", "threshold_work"),
        "Triaxiality sensitivity β": ("banvillet", "beta"),
        "Weibull exponent m": ("weibull", "m"),
        "m that tension_std would give": ("weibull", "m_from_scatter"),
        "Reference volume (mm³)": ("weibull", "reference_volume"),
        "Weibull scale φu": ("weibull", "scale"),
    }
    if summary["banvillet"]:
        rows = [[label, number(summary[table][key])] for label, (table, key) in derived.items() if summary[table]]
        show_table(["Strain work", "Value"], rows)
    if summary["weibull"]:
        rows = [[f"{row['volume']:,.0f}", f"{row['tension_limit']:.1f}"] for row in summary["weibull"]["size_effect"]]
        show_table(["Stressed volume (mm³)", "Median tension limit (MPa)"], rows, left=())
    for name, reason in summary["left_out"].items():
        say(f"Left out {name}: {reason}")

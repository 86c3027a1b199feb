"""`fepost run` and `fepost demo`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from fepost.cli import options

_DEMO = Path(__file__).parent.parent / "demo" / "demo.toml"


def demo(output: options.Output = None, as_json: options.Json = False, no_report: options.NoReport = False) -> None:
    """Assess a sample: a notched part under two loads out of phase."""
    _assess([_DEMO], output, as_json, {"no_report": no_report or None})


def run(
    sources: Annotated[list[Path], typer.Argument(metavar="RESULT... | JOB.toml", show_default=False)],
    material: options.Material = None,
    output: options.Output = None,
    steps: options.Steps = None,
    load_ratio: options.LoadRatio = None,
    loads: options.Loads = None,
    load_factor: options.LoadFactor = None,
    criteria: options.Criteria = None,
    field: options.Field = None,
    component_order: options.ComponentOrder = None,
    stress_unit: options.StressUnit = None,
    length_unit: options.LengthUnit = None,
    idealisation: options.Idealisation = None,
    thickness: options.Thickness = None,
    symmetry: options.Symmetry = None,
    exclude: options.Exclude = None,
    work_frame: options.WorkFrame = None,
    strain_field: options.StrainField = None,
    strain_shear: options.StrainShear = None,
    target_probability: options.TargetProbability = None,
    field_formats: options.FieldFormats = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    """Criteria, influence volumes and failure probability of a result.

    Several result files are the instants of one cycle, in natural order. Flags override a job file.
    """
    settings = {key: value for key, value in locals().items() if key not in ("sources", "output", "as_json")}
    settings |= {"exclude": {"set": exclude} if exclude else None, "no_report": no_report or None}
    _assess(sources, output, as_json, settings)


def default_folder(source: Path) -> Path:
    """NAME_fepost in the working folder."""
    return Path("".join(letter for letter in source.stem if letter not in "*?") + "_fepost")


def _assess(sources: list[Path], output: Path | None, as_json: bool, settings: Mapping[str, Any]) -> None:
    from fepost.analyses.run.request import make_request
    from fepost.analyses.run.run import run as run_job
    from fepost.cli.terminal import finish, say_where, working
    from fepost.output.assessment import RUN_FILES, Assessment
    from fepost.output.folder import check_folder

    folder = output or default_folder(sources[0])
    with working():
        request = make_request(sources[0] if len(sources) == 1 else sources, settings)
        check_folder(folder, RUN_FILES, request.files)
        assessment = Assessment(run_job(request))
        assessment.save(folder)

    def show(summary: Mapping[str, Any]) -> None:
        _show(summary)
        say_where(folder, summary)

    finish(assessment.summary, as_json, show)


def _show(summary: Mapping[str, Any]) -> None:
    from fepost._core.words import position_in_words, probability_in_words
    from fepost.cli.terminal import coloured, number, say, show_table, show_verdict

    show_verdict(summary)
    units = summary["units"]
    show_table(
        ["Criterion", "Max Cs", "Safety factor", "Cell", f"Position ({units['length']})"],
        [
            [
                name,
                coloured(f"{each['max_cs']:+.4f}", each["max_cs"] < 0),
                f"{each['safety_factor']:.3f}",
                each["cell_id"],
                position_in_words(each["position"]),
            ]
            for name, each in summary["criteria"].items()
        ],
        left=(0, 4),
    )
    say("")
    if volumes := summary["influence_volumes"]:
        total, ratio = sum(each["volume"] for each in volumes), volumes[0]["ratio"]
        say(f"Influence volumes: {len(volumes)}, together {total:,.5g} mm³; the worst ratio is {ratio:.3f}.")
    if weibull := summary["weibull"]:
        say(
            f"Weibull: risk {weibull['risk']:.4g} ± {weibull['risk_error']:.1g}. Half of the parts fail at "
            f"{number(weibull['median_load_factor'])} times this load, and "
            f"{probability_in_words(weibull['target_probability'])} of them at {number(weibull['target_load_factor'])}."
        )
    if scatter := summary.get("scatter"):
        weights = ", ".join(f"{name} {weight:.0%}" for name, weight in list(scatter["weights"].items())[:4])
        say(
            f"Scatter: c.o.v. {number(scatter['cov'], '.1%')}; it comes from {weights}. A probability of "
            f"{probability_in_words(scatter['target_probability'])} needs a safety factor of "
            f"{number(scatter['required_safety_factor'])} by {scatter['criterion']}."
        )
    for name, reason in summary["left_out"].items():
        say(f"Left out {name}: {reason}")
    model = summary["model"]
    volume = "of unknown volume" if summary["volume"] is None else f"{summary['volume']:,.6g} mm³"
    say(
        f"{model['name']}: {model['cells']:,} cells in {' and '.join(each['name'] for each in model['materials'])}, "
        f"{volume}, read in {units['stress']} and {units['length']}."
    )

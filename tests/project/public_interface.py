"""Lists the public interface. Run as a script, it adds what is new to public_interface.txt."""

import inspect
import tempfile
import typing
from pathlib import Path

import typer
from pydantic import BaseModel

import fepost
from fepost._input.distribution import Distribution
from fepost.analyses.crack.settings import CrackJob
from fepost.analyses.info import describe
from fepost.analyses.interference.settings import InterferenceJob
from fepost.analyses.life.settings import LifeJob, LifeRequirement
from fepost.analyses.run.settings import RunJob
from fepost.analyses.summary import make_summary
from fepost.cli import app
from fepost.criteria.line_measure import ScatterMeasure
from fepost.criteria.registry import BUILT_IN

LIST = Path(__file__).with_suffix(".txt")
DATA = Path(__file__).parent.parent / "data"
# Their keys are the user's own names, or are listed elsewhere.
NAMED = {"settings", "values", "weights", "margin_weights", "sensitivities", "design_point", "medians", "summary"}
NAMED |= {
    "failure_modes",
    "left_out",
    "set_aside",
    "cell_types",
    "sets",
    "node_sets",
    "element_types",
    "measured_errors",
    "output_fields",
}


def python_names():
    for name in fepost.__all__:
        value = getattr(fepost, name)
        yield f"python {name}"
        if inspect.isfunction(value):
            yield from (
                f"python {name}({place}: {each})" for place, each in enumerate(inspect.signature(value).parameters)
            )
        elif inspect.isclass(value) and value is not fepost.Results:
            members = {*vars(value), *vars(value).get("__annotations__", ())}
            yield from (f"python {name}.{each}" for each in members if not each.startswith(("_", "model_")))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (f"command {name} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))


def _parts(annotation):
    yield annotation
    for each in typing.get_args(annotation):
        yield from _parts(each)


def keys(model, prefix):
    for key, field in model.model_fields.items():
        yield f"{prefix}{key}"
        for part in _parts(field.annotation):
            if typing.get_origin(part) is typing.Literal:
                yield from (f"{prefix}{key} = {choice}" for choice in typing.get_args(part))
            elif part is LifeRequirement:
                yield from (f"{prefix}{key}.{each}" for each in ("life_<unit>", "failure_probability"))
            elif (
                inspect.isclass(part)
                and not typing.get_origin(part)
                and issubclass(part, BaseModel)
                and part not in (fepost.Material, Distribution)
            ):
                yield from (each for each in keys(part, f"{prefix}{key}.") if not _is_inherited(each))


def _is_inherited(line):
    """A [hotspot] takes every key of a run."""
    return "hotspot." in line and line.split("hotspot.")[1].split(".")[0].split(" ")[0] in RunJob.model_fields


def summary_keys(value, prefix):
    for each in value if isinstance(value, list) else ():
        yield from summary_keys(each, prefix)
    for key, each in value.items() if isinstance(value, dict) else ():
        yield f"{prefix}{key}"
        if key not in NAMED:
            yield from summary_keys(each, f"{prefix}{key}.")


def results(folder):
    shaft, sweep = DATA / "shaft" / "shaft.frd", {"load.correlation_length": [float("inf")]}
    wanted = {"failure_probability": 0.1}
    curve = {"tests": DATA / "weld" / "tests.csv"}
    events = [{"loads": [[0.1, 0], [-0.1, 0.1]], "duration": 1}] * 2
    spot = {"job": DATA / "shaft" / "in_phase.toml"}
    return [
        fepost.assess(DATA / "shaft" / "scatter.toml", criteria="dang_van,banvillet", requirement=wanted),
        fepost.assess_life(results=shaft, event=events, sn=curve, requirement={"life_hours": 1, **wanted}),
        fepost.assess_crack(DATA / "tube" / "growth.toml", hotspot=spot, requirement={"life_cycles": 1}),
        fepost.assess_crack(DATA / "tube" / "reliability.toml", approaches=True, sweep=sweep),
        fepost.assess_interference(DATA / "rod" / "job.toml", sweep={"stress.min": [1]}, requirement=wanted),
        fepost.compare([DATA / "shaft" / "in_phase.toml"], folder / "batch", criteria="dang_van", no_report=True),
    ]


def public_interface():
    lines = {*python_names(), *flags()}
    models = {"run": RunJob, "life": LifeJob, "crack": CrackJob, "interference": InterferenceJob}
    for name, model in (models | {"material": fepost.Material, "distribution": Distribution}).items():
        lines.update(keys(model, f"key {name}: "))
    lines.update(f"key material: criteria = {name}" for name, each in BUILT_IN.items() if each.line)
    scattering = [name for name, each in BUILT_IN.items() if isinstance(each.measure, ScatterMeasure)]
    lines.update(f"key run: scatter.criterion = {name}" for name in scattering)
    described = make_summary("info", *describe(fepost.read(DATA / "shaft" / "shaft.frd")))
    lines.update(summary_keys(described, "summary info: "))
    with tempfile.TemporaryDirectory() as folder:
        for found in results(Path(folder)):
            command = found.summary["command"]
            if command != "batch":
                found.save(Path(folder, command))
            lines.update(summary_keys(found.summary, f"summary {command}: "))
            lines.update(f"file {command}: {name}" for name in found.summary["outputs"])
            if "fields.vtu" in found.summary["outputs"]:
                lines.update(f"field {command}: {name}" for name in found.grid.array_names)
    return lines


if __name__ == "__main__":
    promised = LIST.read_text("utf-8").splitlines() if LIST.exists() else []
    LIST.write_text("\n".join(sorted({*promised, *public_interface()})) + "\n", "utf-8")

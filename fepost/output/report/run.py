"""The report of `fepost run`."""

import numpy as np

from fepost._core.words import position_in_words, probability_in_words
from fepost.analyses.outcome import Outcome
from fepost.criteria.diagram import Diagram
from fepost.output.report import charts
from fepost.output.report.charts import AMBER, BLUE, GREY, INK, RED, axis
from fepost.output.report.page import Page, Section, Summary, Table, estimate_in_words, number
from fepost.output.report.view import single_view

VIEW_TEXT = "Drag to turn the model. The numbers mark the hot spots, also those behind. Anything grey was not assessed."


def page(summary: Summary) -> Page:
    criteria, worst = summary["criteria"], summary["verdict"]["criterion"]
    tiles = [("Lowest safety factor", f"{criteria[worst]['safety_factor']:.3f}"), ("By the criterion", worst)]
    if weibull := summary["weibull"]:
        tiles.append(("Weibull failure probability", probability_in_words(weibull["failure_probability"])))
        tiles.append(("Load factor for 50%", number(weibull["median_load_factor"])))
    if scatter := summary.get("scatter"):
        tiles.append(("Probability with scatter", estimate_in_words(scatter)))
    position = f"Position ({summary['units']['length']})"
    rows = [
        [name, f"{each['max_cs']:+.4f}", f"{each['safety_factor']:.3f}"]
        + [number(each.get(key)) for key in ("tau", "p", "alpha", "beta")]
        + [each["cell_id"], position_in_words(each["position"])]
        for name, each in criteria.items()
    ]
    headings = ["Criterion", "Max Cs", "Safety factor", "τ (MPa)", "p (MPa)", "α", "β (MPa)", "Cell", position]
    in_danger = [row for row, each in enumerate(criteria.values()) if each["max_cs"] >= 0]
    sections = [
        Section(
            "Criteria", "Cs is below 0 where the part is safe.", Table(headings, rows, (0, 8), in_danger), wide=True
        ),
        Section("Hot spots", table=_hot_spots(summary, position), wide=True),
    ]
    if volumes := summary["influence_volumes"]:
        sections.append(_volumes(volumes, position))
    sections.append(Section("Model and assumptions", items=_assumptions(summary), wide=True))
    materials = " and ".join(each["name"] for each in summary["model"]["materials"])
    return Page("Fatigue assessment", f"{summary['model']['name']} in {materials}", tiles, sections)


def _hot_spots(summary: Summary, position: str) -> Table:
    spots = summary["hotspots"][:8]
    rows = [
        [
            each["rank"],
            f"{each['safety_factor']:.3f}",
            each["criterion"],
            each["material"],
            each["cell_id"],
            each.get("point_id", "–"),
            position_in_words(each["position"]),
        ]
        for each in spots
    ]
    in_danger = [row for row, each in enumerate(spots) if each["safety_factor"] <= 1]
    return Table(
        ["Rank", "Safety factor", "Criterion", "Material", "Cell", "Node", position], rows, (0, 2, 3, 6), in_danger
    )


def _volumes(volumes: list[Summary], position: str) -> Section:
    rows = [
        [
            each["number"],
            number(each["volume"]),
            f"{each['ratio']:.3f}",
            f"{each['risk_share']:.1%}" if "risk" in each else "–",
            each["cell_id"],
            position_in_words(each["position"]),
        ]
        for each in volumes[:12]
    ]
    text = "Each V* is a connected region above the threshold of strain work. It cracks at a ratio of 1."
    text += f" These are the worst 12 of {len(volumes):,}." if len(volumes) > 12 else ""
    in_danger = [row for row, each in enumerate(volumes) if each["ratio"] >= 1]
    table = Table(["V*", "Volume (mm³)", "Ratio", "Share of the risk", "Cell", position], rows, (0, 5), in_danger)
    return Section("Influence volumes", text, table, wide=True)


def _assumptions(summary: Summary) -> list[str]:
    model, units, cycle = summary["model"], summary["units"], summary["cycle"]
    volume = (
        "Its volume is unknown."
        if summary["volume"] is None
        else f"The part's volume is {number(summary['volume'], 5)} mm³."
    )
    return [
        f"The model has {model['cells']:,} cells, with the stress '{model['stress_field']}' at "
        f"{model['location'].replace('_', ' ')}. {volume}",
        f"It was read in {units['stress']} and {units['length']}.",
        f"The cycle has {cycle['instants']:,} instants, from {len(cycle['steps']):,} of the file's steps.",
        "The metal stays elastic, and the cycle repeats unchanged. Static strength is not checked.",
        "The material's limits are used as given: surface finish, temperature and corrosion must be in them.",
        *(f"{name} was left out: {reason}" for name, reason in summary["left_out"].items()),
    ]


def figures(outcome: Outcome) -> list[Section]:
    summary, criteria = outcome.summary, outcome.summary["criteria"]
    assert outcome.mesh is not None
    sections = [Section("Where", VIEW_TEXT, model=single_view(outcome.mesh, outcome.fields, summary), wide=True)]
    if names := sorted(outcome.plots, key=lambda name: criteria[name]["safety_factor"]):
        text = "Points above the line are in danger. The path is the worst point's shear about the centre of its cycle."
        diagrams = {name: _diagram(outcome.plots[name], criteria[name]) for name in names}
        sections.append(Section("The (p, τ) diagram", text, figures=diagrams))
    factors = {name: each["safety_factor"] for name, each in criteria.items()}
    chart = charts.bars(factors, "Safety factor", ".3f", [BLUE if each > 1 else RED for each in factors.values()], 1)
    sections.append(
        Section("The criteria side by side", "The factor on the load that reaches each limit.", figures={"": chart})
    )
    if summary["weibull"] and summary["weibull"]["curve"]:
        sections.append(_weibull(summary["weibull"], wide=not summary.get("scatter")))
    if scatter := summary.get("scatter"):
        text = (
            f"With scatter the failure probability is {estimate_in_words(scatter)}, by {scatter['criterion']}. "
            f"{probability_in_words(scatter['target_probability'])} needs a safety factor of "
            f"{number(scatter['required_safety_factor'])}."
        )
        shares = {name: 100 * weight for name, weight in scatter["weights"].items()}
        chart = charts.bars(shares, "Weight (%)", ".1f")
        sections.append(
            Section("What scatters", text, figures={"": chart} if shares else {}, wide=not summary["weibull"])
        )
    return sections


def _diagram(diagram: Diagram, worst: Summary) -> dict[str, object]:
    pressures = np.concatenate([diagram.cloud[0], diagram.path[0], [0]])
    ends = np.array([pressures.min(), pressures.max()]) + 0.1 * max(np.ptp(pressures), 20) * np.array([-1, 1])
    traces = [charts.points("Model", diagram.cloud, GREY, 4)]
    for (name, line), colour in zip(diagram.lines.items(), [RED, AMBER, INK] * len(diagram.lines), strict=False):
        label = f"Limit of {name}" if len(diagram.lines) > 1 else "Limit"
        traces.append(charts.line(label, (ends, line.beta - line.alpha * ends), colour))
    traces.append(charts.line("Load path", diagram.path, BLUE))
    traces.append(charts.points("Worst point", ([worst["p"]], [worst["tau"]]), INK, 11, "diamond"))
    return charts.figure(traces, axis("Hydrostatic stress p (MPa)"), axis("Shear τ (MPa)", rangemode="tozero"))


def _weibull(weibull: Summary, wide: bool) -> Section:
    curve = np.array([(each["load_factor"], each["failure_probability"]) for each in weibull["curve"]])
    traces = [charts.line("Weakest link", curve.T, BLUE)]
    traces[0]["line"]["shape"] = "spline"
    if weibull["failure_probability"] >= 1e-13:
        traces.append(charts.points("This load", ([1], [weibull["failure_probability"]]), RED, 11))
    if factor := weibull["target_load_factor"]:
        traces.append(charts.points("Target", ([factor], [weibull["target_probability"]]), INK, 10, "diamond"))
    text = (
        f"Half of the parts fail at {number(weibull['median_load_factor'])} times this load, and "
        f"{probability_in_words(weibull['target_probability'])} of them at {number(factor)}. "
        f"Weibull's m is {weibull['m']:.3g}."
    )
    chart = charts.figure(
        traces, axis("Load factor"), axis("Failure probability", log=True, range=[-12.3, 0.5], dtick=2)
    )
    return Section("Failure probability against load", text, figures={"": chart}, wide=wide)

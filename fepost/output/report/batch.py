"""The report of `fepost batch`."""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from fepost._core.words import probability_in_words
from fepost.analyses.batch.ranking import change_in_words
from fepost.analyses.outcome import Outcome
from fepost.output.report import charts
from fepost.output.report.charts import BLUE, GREY, RED
from fepost.output.report.page import Page, Section, Summary, Table, estimate_in_words, number
from fepost.output.report.skins import SKIN, shared_view

# The ranking is what a reader came for, so it stands before the figures.
LEADING_SECTIONS = 1
_MOST_ROWS, _MOST_BARS, _MOST_MODELS, _LONGEST_LABEL = 500, 14, 20, 56


def ranking_table(summary: Summary, variants: Sequence[Summary]) -> Table:
    """For the terminal too. A column that no variant fills is left out."""
    columns: dict[str, list[Any]] = {}
    for row, each in enumerate(variants):
        for heading, cell in _cells(summary, each).items():
            columns.setdefault(heading, [None] * len(variants))[row] = cell
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [[cell or "–" for cell in row] for row in zip(*columns.values(), strict=True)]
    left = [place for place, heading in enumerate(columns) if heading in ("Variant", "Criterion", "Verdict")]
    return Table(list(columns), rows, left, [row for row, each in enumerate(variants) if _is_bad(each)])


def _is_bad(variant: Summary) -> bool:
    return variant["status"] == "failed" or variant["holds"] is False or variant["requirement_met"] is False


def _cells(summary: Summary, variant: Summary) -> dict[str, Any]:
    probability, own = variant["failure_probability"], variant["summary"] or {}
    change = None if variant["change"] is None else change_in_words(variant["change"])
    change = "baseline" if variant["name"] == summary["baseline"] else change
    cells = {"Rank": variant["rank"], "Variant": variant["name"]}
    if summary["kind"] == "life":
        unit = summary["ranking"]["unit"]
        cells[f"Median life ({unit})"] = "infinite" if variant["infinite_life"] else number(variant["life"], 4, "")
        cells |= {"Change": change, f"5% fail within ({unit})": number(variant["life_p5"], 4, "")}
        cells["Pf"] = None if probability is None else probability_in_words(probability)
    else:
        cells |= {"Safety factor": own and f"{variant['safety_factor']:.3f}", "Change": change}
        cells["Criterion"] = variant["criterion"]
        cells["Pf (Weibull)"] = None if probability is None else probability_in_words(probability)
        cells["Pf (scatter)"] = own.get("scatter") and estimate_in_words(own["scatter"])
    return cells | {"Verdict": _standing(summary["kind"], variant)}


def _standing(kind: str, variant: Summary) -> str:
    if variant["status"] == "failed":
        return "not assessed"
    required = {True: "meets the requirement", False: "misses the requirement", None: ""}[variant["requirement_met"]]
    if kind == "life":
        return required or ("fails at once" if variant["holds"] is False else "")
    return ", ".join(filter(None, ["holds" if variant["holds"] else "in danger", required]))


def _leaders(summary: Summary, variants: Sequence[Summary], most: int) -> list[Summary]:
    """The best, and the baseline wherever it stands."""
    later = [each for each in variants[most:] if each["name"] == summary["baseline"]]
    return [*variants[: most - len(later)], *later]


def _note(shown: Sequence[Summary], variants: Sequence[Summary]) -> str:
    text = f" These are {len(shown)} of {len(variants):,}: the best, and the baseline. variants.csv has all."
    return text * (len(shown) < len(variants))


def _assessed(summary: Summary) -> list[Summary]:
    return [each for each in summary["variants"] if each["summary"]]


def page(summary: Summary) -> Page:
    variants, assessed = summary["variants"], _assessed(summary)
    tiles = [("Variants assessed", f"{len(assessed):,} of {len(variants):,}")]
    if assessed:
        best = list(_cells(summary, assessed[0]).items())
        tiles.append((f"Best {best[2][0].lower()}", best[2][1]))
        if assessed[0]["change"]:
            tiles.append(("Against the baseline", change_in_words(assessed[0]["change"])))
    subject = f"{len(variants):,} variant{'s' * (len(variants) > 1)}"
    return Page("Comparison", subject, tiles, _tables(summary) + _by_criterion(summary, assessed))


def figures(outcome: Outcome) -> list[Section]:
    summary, folder = outcome.summary, outcome.plots["folder"]
    assessed = _assessed(summary)
    with_skin = [each for each in assessed if (folder / each["folder"] / SKIN).is_file()]
    drawn = []
    if shown := _leaders(summary, with_skin, _MOST_MODELS):
        text = "Every variant has the same colour scale and size. The numbers mark hot spots. Grey was not assessed."
        drawn.append(Section("Where", text + _note(shown, with_skin), model=shared_view(folder, shown), wide=True))
    if len(assessed) > 1:
        drawn += _charts(summary, assessed)
    return drawn


def _tables(summary: Summary) -> list[Section]:
    """The ranking, with links to the variants' own reports, and the failures."""
    shown = _leaders(summary, summary["variants"], _MOST_ROWS)
    named = ranking_table(summary, shown)
    column = list(named.headings).index("Variant")
    rows = [list(row) for row in named.rows]
    for row, each in zip(rows, shown, strict=True):
        if each["summary"] and "report.html" in each["summary"]["outputs"]:
            row[column] = Markup('<a href="{}/report.html">{}</a>').format(each["folder"], each["name"])
    table = Table(named.headings, rows, named.left, named.marked)
    sections = [Section("Ranking", summary["ranking"]["text"] + _note(shown, summary["variants"]), table, wide=True)]
    if failed := [f"{each['name']}: {each['error']}" for each in summary["variants"] if not each["summary"]]:
        sections.append(Section("Not assessed", items=failed[:_MOST_ROWS], wide=True))
    return sections


def _label(variant: Summary) -> str:
    """The rank keeps shortened names distinct. A case of a sweep is known by its values."""
    name = variant["name"]
    if len(name) > _LONGEST_LABEL:
        for key in variant["values"]:
            name = name.replace(f"{key}=", "", 1)
    return f"{variant['rank']}. {name if len(name) <= _LONGEST_LABEL else '…' + name[1 - _LONGEST_LABEL :]}"


def _charts(summary: Summary, assessed: Sequence[Summary]) -> list[Section]:
    key = summary["ranking"]["by"]
    finite = [each for each in assessed if each[key] is not None]
    shown = _leaders(summary, finite, _MOST_BARS)
    if not shown:
        return []
    title, form = ("Safety factor", ".3f") if key != "life" else (f"Median life ({summary['ranking']['unit']})", ".3g")
    colours = [RED if _is_bad(each) else BLUE for each in shown]
    chart = charts.bars({_label(each): each[key] for each in shown}, title, form, colours, None if key == "life" else 1)
    changes = {_label(each): 100 * each["change"] for each in shown if each["change"] is not None}
    text = "Red is in danger or misses its requirement." + _note(shown, assessed)
    sections = [Section(title, text, figures={"": chart}, wide=True)]
    if any(changes.values()):
        chart = charts.bars(changes, "Change (%)", "+.1f", [BLUE if each > 0 else GREY for each in changes.values()], 0)
        text = f"{title} against that of {summary['baseline']}. More is better."
        sections.append(Section("Change against the baseline", text, figures={"": chart}, wide=True))
    return sections


def _by_criterion(summary: Summary, assessed: Sequence[Summary]) -> list[Section]:
    names = list(dict.fromkeys(name for each in assessed for name in each["summary"].get("criteria", ())))
    if len(names) < 2:
        return []
    shown = _leaders(summary, assessed, _MOST_ROWS)
    rows = [
        [each["name"], *(f"{found[name]['safety_factor']:.3f}" if name in found else "–" for name in names)]
        for each in shown
        for found in [each["summary"]["criteria"]]
    ]
    table = Table(["Variant", *names], rows, marked=[row for row, each in enumerate(shown) if not each["holds"]])
    return [Section("Safety factor by each criterion", _note(shown, assessed), table, wide=True)]

"""The report of `fepost batch`."""

from collections.abc import Sequence
from dataclasses import replace

from markupsafe import Markup

from fepost.analyses.batch.verdict import change_in_words
from fepost.analyses.outcome import Outcome
from fepost.output.report import charts
from fepost.output.report.charts import AMBER, BLUE, GREY, RED
from fepost.output.report.page import Page, Section
from fepost.output.report.skins import SKIN, shared_view
from fepost.output.tables.batch import criteria_table, is_bad, is_inconclusive, ranking_table, variant_cells
from fepost.output.tables.table import MISSING, Summary

# The ranking is what a reader came for, so it stands before the figures.
LEADING_SECTIONS = 1
_MOST_ROWS, _MOST_BARS, _MOST_MODELS, _LONGEST_LABEL = 500, 14, 20, 56


def _leaders(summary: Summary, variants: Sequence[Summary], most: int) -> list[Summary]:
    """The best, and the baseline wherever it stands."""
    later = [each for each in variants[most:] if each["name"] == summary["baseline"]]
    return [*variants[: most - len(later)], *later]


def _note(shown: Sequence[Summary], variants: Sequence[Summary]) -> str:
    if len(shown) == len(variants):
        return ""
    return f" These are {len(shown)} of {len(variants):,}: the best, and the baseline. variants.csv has all."


def _assessed(summary: Summary) -> list[Summary]:
    return [each for each in summary["variants"] if each["summary"]]


def page(summary: Summary) -> Page:
    variants, assessed = summary["variants"], _assessed(summary)
    tiles = [("Variants assessed", f"{len(assessed):,} of {len(variants):,}")]
    if assessed:
        best = list(variant_cells(summary, assessed[0]).items())
        tiles.append((f"Best {best[2][0].lower()}{_mark(assessed[0])}", best[2][1] or MISSING))
        if assessed[0]["change"]:
            tiles.append(("Against the baseline", change_in_words(assessed[0]["change"])))
    subject = "1 variant" if len(variants) == 1 else f"{len(variants):,} variants"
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
    table = replace(named, rows=rows)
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
    if len(name) > _LONGEST_LABEL:
        name = "…" + name[1 - _LONGEST_LABEL :]
    return f"{variant['rank']}. {name}{_mark(variant)}"


def _mark(variant: Summary) -> str:
    return " (inconclusive)" if is_inconclusive(variant) else ""


def _colour(variant: Summary) -> str:
    if is_inconclusive(variant):
        return AMBER
    return RED if is_bad(variant) else BLUE


def _charts(summary: Summary, assessed: Sequence[Summary]) -> list[Section]:
    key = summary["ranking"]["by"]
    finite = [each for each in assessed if each[key] is not None]
    shown = _leaders(summary, finite, _MOST_BARS)
    if not shown:
        return []
    title, form = ("Safety factor", ".3f") if key != "life" else (f"Median life ({summary['ranking']['unit']})", ".3g")
    colours = [_colour(each) for each in shown]
    chart = charts.bars({_label(each): each[key] for each in shown}, title, form, colours, None if key == "life" else 1)
    changes = {_label(each): 100 * each["change"] for each in shown if each["change"] is not None}
    text = "Red is in danger or misses its requirement, and amber is inconclusive." + _note(shown, assessed)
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
    table = criteria_table(shown, names)
    return [Section("Safety factor by each criterion", _note(shown, assessed), table, wide=True)]

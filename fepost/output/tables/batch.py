"""The tables and sentences of `fepost batch`."""

from collections.abc import Callable, Sequence
from typing import Any

from fepost._core.words import life_in_words, probability_in_words
from fepost.analyses.batch.ranking import band_of, valid_factors
from fepost.analyses.batch.verdict import change_in_words
from fepost.output.tables.estimates import estimate_in_words, weibull_probability_in_words
from fepost.output.tables.mesh import BAND, band_in_words
from fepost.output.tables.table import MISSING, Outline, Summary, Table, number
from fepost.output.tables.verdict import STATES

_MOST_IN_OUTLINE = 200


def outline(summary: Summary) -> Outline:
    variants, basis = summary["variants"], summary["ranking"]["text"]
    if len(variants) > _MOST_IN_OUTLINE:
        basis += f" variants.csv has {len(variants) - _MOST_IN_OUTLINE:,} more."
    parts: Outline = [ranking_table(summary, variants[:_MOST_IN_OUTLINE]), basis]
    if skipped := [each["name"] for each in variants if each["status"] == "skipped"]:
        names = "; ".join(skipped[:_MOST_IN_OUTLINE])
        if len(skipped) > _MOST_IN_OUTLINE:
            names += "; …"
        parts.append(f"Skipped {len(skipped):,} of {len(variants):,}, finished and unchanged: {names}")
    return parts


def ranking_table(summary: Summary, variants: Sequence[Summary]) -> Table:
    """A column that no variant fills is left out."""
    columns: dict[str, list[Any]] = {}
    for row, each in enumerate(variants):
        for heading, cell in variant_cells(summary, each).items():
            columns.setdefault(heading, [None] * len(variants))[row] = cell
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [[cell or MISSING for cell in row] for row in zip(*columns.values(), strict=True)]
    left = [place for place, heading in enumerate(columns) if heading in ("Variant", "Criterion", "Verdict")]
    return Table(list(columns), rows, left, _rows_where(is_bad, variants), _rows_where(is_inconclusive, variants))


def _rows_where(test: Callable[[Summary], bool], variants: Sequence[Summary]) -> list[int]:
    return [row for row, each in enumerate(variants) if test(each)]


def is_inconclusive(variant: Summary) -> bool:
    return variant["verdict_status"] == "inconclusive"


def is_bad(variant: Summary) -> bool:
    if is_inconclusive(variant):
        return False
    return variant["status"] == "failed" or variant["holds"] is False or variant["requirement_met"] is False


def variant_cells(summary: Summary, variant: Summary) -> dict[str, Any]:
    probability, own = variant["failure_probability"], variant["summary"] or {}
    change = None if variant["change"] is None else change_in_words(variant["change"])
    change = "baseline" if variant["name"] == summary["baseline"] else change
    cells = {"Rank": variant["rank"], "Variant": variant["name"]}
    band = band_of(variant, summary["ranking"])
    if summary["kind"] == "life":
        unit = summary["ranking"]["unit"]
        cells[f"Median life ({unit})"] = "infinite" if variant["infinite_life"] else number(variant["life"], 4, "")
        cells[BAND] = band and band_in_words(band, life_in_words)
        cells |= {"Change": change, f"5% fail within ({unit})": number(variant["life_p5"], 4, "")}
        cells["Pf"] = None if probability is None else probability_in_words(probability)
    else:
        factor = variant["safety_factor"]
        cells["Safety factor"] = None if factor is None else f"{factor:.3f}"
        cells |= {BAND: band and band_in_words(band), "Change": change}
        cells["Criterion"] = variant["criterion"]
        cells["Best estimate"] = own.get("best_estimate") and f"{own['best_estimate']['safety_factor']:.3f}"
        cells["Pf (Weibull)"] = own.get("weibull") and weibull_probability_in_words(own["weibull"])
        cells["Pf (scatter)"] = own.get("scatter") and estimate_in_words(own["scatter"])
    return cells | {"Verdict": _standing(summary["kind"], variant)}


def _standing(kind: str, variant: Summary) -> str:
    if variant["status"] == "failed":
        return "not assessed"
    required = {True: "meets the requirement", False: "misses the requirement", None: ""}[variant["requirement_met"]]
    if kind == "life" and not is_inconclusive(variant):
        return required or ("fails at once" if variant["holds"] is False else "")
    return ", ".join(filter(None, [STATES.get(variant["verdict_status"], "").lower(), required]))


def criteria_table(variants: Sequence[Summary], criteria: Sequence[str]) -> Table:
    """Each variant's safety factor by each criterion."""
    rows = []
    for each in variants:
        factors = dict.fromkeys(each["summary"]["criteria"], "not valid")
        factors |= {name: f"{factor:.3f}" for name, factor in valid_factors(each["summary"]).items()}
        rows.append([each["name"], *(factors.get(name, MISSING) for name in criteria)])
    in_danger = _rows_where(lambda each: each["verdict_status"] == "in_danger", variants)
    return Table(["Variant", *criteria], rows, marked=in_danger, doubted=_rows_where(is_inconclusive, variants))

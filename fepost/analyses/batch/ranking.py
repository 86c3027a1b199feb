"""Puts variants in order, best first, and says what the order rests on."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from fepost._core.words import life_in_words
from fepost.analyses.batch.names import in_words

Entry = dict[str, Any]

_MOST_NAMED = 5
_FIGURES = {
    "run": ("safety_factor", "criterion", "failure_probability", "scatter_failure_probability"),
    "life": ("life", "life_p5", "infinite_life", "failure_probability"),
}


def compare_entries(kind: str, entries: Sequence[Entry], baseline: str) -> tuple[dict[str, Any], list[str]]:
    """The body of a batch's summary, and its warnings. The entries gain their figures."""
    for each in entries:
        each |= dict.fromkeys(("rank", *_FIGURES[kind], "change", "holds", "requirement_met"))
    done, failed = [each for each in entries if each["summary"]], [each for each in entries if not each["summary"]]
    ranking, checks = _by_life(done) if kind == "life" else _by_safety_factor(done)
    done.sort(key=lambda each: (-_merit(each), each["failure_probability"] or 0))
    base = next((each for each in done if each["name"] == baseline), None)
    for rank, each in enumerate(done, 1):
        summary = each["summary"]
        each |= {"rank": rank, "holds": summary["verdict"]["holds"]}
        each["requirement_met"] = (summary.get("requirement") or {}).get("met")
        if base and 0 < _merit(base) < math.inf and _merit(each) < math.inf:
            each["change"] = _merit(each) / _merit(base) - 1
    if done and base is None:
        checks.append(f"The baseline {baseline} failed, so no change is given. Choose another with --baseline.")
    body = {"verdict": _verdict(done, failed, ranking, baseline), "kind": kind, "baseline": baseline}
    body["ranking"] = ranking
    if judged := [each for each in done if each["requirement_met"] is not None]:
        missing = [each for each in judged if not each["requirement_met"]]
        misses = [f"It is missed by {_listed(missing)}."] if missing else []
        misses += [f"It could not be checked for {_listed(failed)}."] if failed else []
        body["requirement"] = {"met": not misses, "misses": misses}
    last = [{key: each[key] for key in sorted(each, key="summary".__eq__)} for each in done + failed]
    return body | {"variants": last}, checks + _doubts(done)


def _merit(entry: Entry) -> float:
    if "safety_factor" in entry:
        return entry["safety_factor"]
    return math.inf if entry["infinite_life"] else entry["life"]


def _listed(entries: Sequence[Entry]) -> str:
    more = len(entries) - _MOST_NAMED
    names = "; ".join(each["name"] for each in entries[:_MOST_NAMED])
    return f"{names} and {more:,} more" if more > 0 else names


def _by_safety_factor(done: Sequence[Entry]) -> tuple[dict[str, Any], list[str]]:
    used = list(dict.fromkeys(name for each in done for name in each["summary"]["criteria"]))
    shared = [name for name in used if all(name in each["summary"]["criteria"] for each in done)]
    for each in done:
        summary = each["summary"]
        factors = {name: summary["criteria"][name]["safety_factor"] for name in shared or summary["criteria"]}
        each["criterion"] = min(factors, key=factors.__getitem__)
        each["safety_factor"] = factors[each["criterion"]]
        each["failure_probability"] = (summary.get("weibull") or {}).get("failure_probability")
        each["scatter_failure_probability"] = (summary.get("scatter") or {}).get("failure_probability")
    text = f"Ranked by the lowest safety factor over {', '.join(shared) or 'the criteria of each variant'}."
    checks = []
    if done and not shared:
        checks.append(
            "The variants share no criterion, so each is ranked by its own and the order may mislead. "
            "Choose the same for all with --criteria."
        )
    elif shared != used:
        lower = [each for each in done if _lowest(each["summary"]) < each["safety_factor"]]
        checks.append(
            f"Not every variant has {', '.join(name for name in used if name not in shared)}, so the ranking rests "
            f"on {', '.join(shared)} alone."
            + (f" The other criteria give a lower safety factor for {_listed(lower)}." if lower else "")
        )
    return {"by": "safety_factor", "criteria": shared, "text": text}, checks


def _lowest(summary: Mapping[str, Any]) -> float:
    return min(each["safety_factor"] for each in summary["criteria"].values())


def _by_life(done: Sequence[Entry]) -> tuple[dict[str, Any], list[str]]:
    summaries = [each["summary"] for each in done]
    own = [key.removeprefix("life_") for each in summaries[:1] for key in each if key.startswith("life_")]
    preferred = [each["verdict"]["unit"] for each in summaries if each["verdict"]["unit"] != "repeats"]
    units = [*dict.fromkeys(preferred), "hours", *(name for name in own if name != "repeats")]
    unit = next((name for name in units if all(each.get(f"life_{name}") for each in summaries)), "repeats")
    for each, summary in zip(done, summaries, strict=True):
        lives = summary[f"life_{unit}"]
        each |= {"life": lives["p50"], "life_p5": lives["p5"], "infinite_life": summary["infinite_life"]}
        each["failure_probability"] = summary["failure_probability"]
    checks = []
    if unit == "repeats" and len({(each["duration"], each.get("samples")) for each in summaries}) > 1:
        checks.append(
            "Lives are compared in repeats of records that differ in length. Give each job a duration or a "
            "sample_rate to compare them in hours."
        )
    early = [each for each in done if each["life_p5"] is not None and each["life"] is not None]
    if (
        early
        and (safest := max(early, key=lambda each: each["life_p5"]))["life_p5"] > max(early, key=_merit)["life_p5"]
    ):
        checks.append(f"The scatter differs: by the life at which 5% fail, {safest['name']} ranks higher.")
    return {"by": "life", "unit": unit, "text": f"Ranked by the median life, in {unit}."}, checks


def _doubts(done: Sequence[Entry]) -> list[str]:
    """The variants' own warnings, each said once."""
    holders = defaultdict(list)
    for each in done:
        for warning in each["summary"]["warnings"]:
            holders[warning].append(each)
    return [
        f"{'Every variant' if len(some) == len(done) > 1 else _listed(some)}: {warning}"
        for warning, some in holders.items()
    ]


def _verdict(done: Sequence[Entry], failed: Sequence[Entry], ranking: Mapping[str, Any], baseline: str) -> Entry:
    if not done:
        return {"holds": None, "best": None, "text": "No variant could be assessed."}
    best = done[0]
    if ranking["by"] == "safety_factor":
        merit = f"a safety factor of {best['safety_factor']:.3f} ({best['criterion']})"
    elif best["infinite_life"]:
        merit = "an infinite life"
    else:
        merit = f"a median life of {life_in_words(best['life'])} {ranking['unit']}"
    text = f"The best of {len(done):,} is {best['name']}, with {merit}"
    if best["name"] == baseline:
        text += "; it is the baseline"
    elif best["change"] is not None:
        text += f", {change_in_words(best['change'])} against the baseline {baseline}"
    text += "."
    if ranking["by"] == "safety_factor":
        in_danger = sum(not each["holds"] for each in done)
        text += f" In danger: {in_danger:,} of {len(done):,}" if in_danger else " None of these is in danger"
        text += "." if best["holds"] else ", the best among them."
    if failed:
        text += f" Another {len(failed):,} could not be assessed."
    return {"holds": None if failed and best["holds"] else best["holds"], "best": best["name"], "text": text}


def change_in_words(change: float) -> str:
    return f"{change:+.1%}" if change < 9 else f"×{change + 1:,.3g}"


def table_rows(summary: Mapping[str, Any]) -> list[Entry]:
    """The rows of variants.csv."""
    figures = ("rank", "name", "status", *_FIGURES[summary["kind"]], "change", "holds", "requirement_met")
    renamed = {key: key.replace("life", f"life_{summary['ranking'].get('unit')}") for key in ("life", "life_p5")}
    return [
        {renamed.get(key, key): each[key] for key in figures}
        | {
            f"safety_factor_{name}": found["safety_factor"]
            for name, found in (each["summary"] or {}).get("criteria", {}).items()
        }
        | {key: value if isinstance(value, float | int) else in_words(value) for key, value in each["values"].items()}
        | {"folder": each["folder"], "error": each["error"]}
        for each in summary["variants"]
    ]

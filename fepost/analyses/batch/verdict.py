"""What a batch concludes of its ranked variants, and their checks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from fepost._core.checks import Check
from fepost._core.words import life_in_words
from fepost.analyses.verdict import codes_of

Entry = dict[str, Any]

_MOST_NAMED = 5


def listed(entries: Sequence[Entry]) -> str:
    more = len(entries) - _MOST_NAMED
    names = "; ".join(each["name"] for each in entries[:_MOST_NAMED])
    return f"{names} and {more:,} more" if more > 0 else names


def change_in_words(change: float) -> str:
    return f"{change:+.1%}" if change < 9 else f"×{change + 1:,.3g}"


def variants_checks(done: Sequence[Entry]) -> list[Check]:
    """Each said once, with the variants that have it."""
    holders = defaultdict(list)
    for each in done:
        for check in _checks_of(each):
            holders[check].append(each)
    return [
        check.within("Every variant" if len(some) == len(done) > 1 else listed(some)) for check, some in holders.items()
    ]


def _checks_of(entry: Entry) -> list[Check]:
    return [Check(**check) for check in entry["summary"]["checks"]]


def verdict_of(done: Sequence[Entry], failed: Sequence[Entry], ranking: Mapping[str, Any], baseline: str) -> Entry:
    """The status is the best variant's. `done` stands best first."""
    if not done:
        return {"status": None, "holds": None, "best": None, "accepted": [], "text": "No variant could be assessed."}
    best = done[0]
    sentences = [_best_in_words(done, ranking, baseline), *_counts_in_words(done, ranking["by"] == "safety_factor")]
    if not ranking["settled"]:
        sentences.append("The order is not settled, since the bands that the meshes leave overlap.")
    if failed:
        sentences.append(f"Another {len(failed):,} could not be assessed.")
    if accepted := codes_of(check for each in done for check in _checks_of(each) if check.accepted):
        sentences.append(f"Doubts accepted by the user: {', '.join(accepted)}.")
    status, holds = (None, None) if failed and best["holds"] else (best["verdict_status"], best["holds"])
    return {"status": status, "holds": holds, "best": best["name"], "accepted": accepted, "text": " ".join(sentences)}


def _best_in_words(done: Sequence[Entry], ranking: Mapping[str, Any], baseline: str) -> str:
    best = done[0]
    text = f"The best of {len(done):,} is {best['name']}, with {_merit_in_words(best, ranking)}"
    if best["name"] == baseline:
        text += "; it is the baseline"
    elif best["change"] is not None:
        text += f", {change_in_words(best['change'])} against the baseline {baseline}"
    if best["verdict_status"] == "inconclusive":
        codes = codes_of(check for check in _checks_of(best) if check.level == "blocks")
        text += f", but it is inconclusive ({', '.join(codes)})"
    return f"{text}."


def _merit_in_words(best: Entry, ranking: Mapping[str, Any]) -> str:
    if ranking["by"] == "life":
        if best["infinite_life"]:
            return "an infinite life"
        return f"a median life of {life_in_words(best['life'])} {ranking['unit']}"
    if best["safety_factor"] is None:
        return "no safety factor"
    return f"a safety factor of {best['safety_factor']:.3f} ({best['criterion']})"


def _counts_in_words(done: Sequence[Entry], counts_danger: bool) -> list[str]:
    statuses = [each["verdict_status"] for each in done]
    in_danger, inconclusive = statuses.count("in_danger"), statuses.count("inconclusive")
    sentences = []
    if counts_danger and in_danger:
        among = ", the best among them" if statuses[0] == "in_danger" else ""
        sentences.append(f"In danger: {in_danger:,} of {len(done):,}{among}.")
    elif counts_danger and not inconclusive:
        sentences.append("None of these is in danger.")
    if inconclusive:
        sentences.append(f"Inconclusive: {inconclusive:,} of {len(done):,}.")
    return sentences

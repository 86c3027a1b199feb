"""A summary's verdict and checks, as every front shows them."""

import textwrap
from collections import Counter

from fepost.output.tables.table import Summary

STATES = {"holds": "Holds", "in_danger": "In danger", "inconclusive": "Inconclusive"}


def status_of(summary: Summary) -> str | None:
    """A folder of an older fepost has only `holds`."""
    verdict = summary["verdict"]
    if "status" in verdict:
        return verdict["status"]
    if verdict.get("holds") is None:
        return None
    return "holds" if verdict["holds"] else "in_danger"


def tone_of(summary: Summary) -> str | None:
    """The state whose colour the verdict takes. A missed requirement is an alarm even where the part holds."""
    status = status_of(summary)
    is_missed = not (summary.get("requirement") or {"met": True})["met"]
    return "in_danger" if is_missed and status != "inconclusive" else status


def state_in_words(summary: Summary) -> str:
    """The state's name, where the verdict's text does not give it: no front shows it by colour alone."""
    name = STATES.get(status_of(summary) or "", "")
    if summary.get("command") == "batch" or summary["verdict"]["text"].startswith(name):
        return ""
    return f"{name}."


def verdict_in_words(summary: Summary) -> str:
    return f"{state_in_words(summary)} {summary['verdict']['text']}".lstrip()


def checks_at(summary: Summary, level: str) -> list[Summary]:
    return [check for check in summary.get("checks", ()) if check["level"] == level]


def check_label(check: Summary) -> str:
    kind = "accepted" if check["accepted"] else check["level"]
    return f"{kind.capitalize()} ({check['code']})"


def how_to_accept(summary: Summary) -> str:
    codes = list(dict.fromkeys(check["code"] for check in checks_at(summary, "blocks")))
    if not codes:
        return ""
    return (
        f"If you have made sure of this yourself, give --accept {','.join(codes)}, or accept = {codes} in the job."
    ).replace("'", '"')


def caption_of(summary: Summary, width: int) -> str:
    """For a picture, which has room for the remedy of the first check that blocks."""
    sentences = [verdict_in_words(summary)]
    if not (summary.get("requirement") or {"met": True})["met"]:
        sentences.append("The requirement is NOT met.")
    lines = [" ".join(sentences)]
    for check in checks_at(summary, "blocks")[:1]:
        said = "" if check["text"] in lines[0] else f"{check['text']} "
        lines.append(f"{check_label(check)}: {said}{check['remedy']}")
    return "\n".join(textwrap.fill(line, width) for line in lines)


def tally_of(summary: Summary) -> str:
    """How many checks there are at each level. An older fepost's folder has warnings instead."""
    if "checks" not in summary:
        return f"Warnings: {len(summary['warnings'])}" if summary.get("warnings") else ""
    names = {"blocks": "Blocking", "caution": "Cautions", "note": "Notes"}
    counts = Counter(check["level"] for check in summary["checks"])
    return ", ".join(f"{name}: {counts[level]}" for level, name in names.items() if counts[level])

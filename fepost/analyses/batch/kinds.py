"""Tells from a job's keys which command it is for."""

from collections.abc import Iterable, Mapping
from typing import Any

from fepost._core.errors import InputError
from fepost._input.settings import as_word
from fepost.analyses.life.settings import LifeJob
from fepost.analyses.run.settings import RunJob

_OWN_KEYS = {
    "crack": {"flaw", "geometry", "critical_depth", "accepted_depth"},
    "interference": {"fatigue_limit", "ultimate_strength", "factors", "stress", "hotspot"},
    "life": LifeJob.model_fields.keys() - RunJob.model_fields.keys(),
}
_RUN_KEYS = RunJob.model_fields.keys() - LifeJob.model_fields.keys() - {"scheduler"}


def kind_of(keys: Mapping[str, Any], where: str) -> str:
    """Either "run" or "life". Jobs of the other commands are refused."""
    words = {as_word(key): value for key, value in keys.items()}
    # A stray key in a job of `run` is that job's own mistake, and is reported as one.
    is_run = bool(words.keys() & _RUN_KEYS)
    for command, own in _OWN_KEYS.items():
        found = sorted(words.keys() & own)
        if not found or (is_run and "flaw" not in found):
            continue
        if command == "life":
            return command
        raise InputError(
            f"{where} has the key '{found[0]}', so it is a job of `fepost {command}`, which a batch cannot rank. "
            f"Run it with `fepost {command}`, which takes a [sweep] itself."
        )
    required = words.get("requirement")
    asks_life = isinstance(required, Mapping) and any(as_word(key).startswith("life_") for key in required)
    return "life" if asks_life and not is_run else "run"


def common_kind(named_kinds: Iterable[tuple[str, str]]) -> str:
    examples: dict[str, str] = {}
    for name, kind in named_kinds:
        examples.setdefault(kind, name)
    if len(examples) > 1:
        raise InputError(
            f"{examples['life']} is for `fepost life` and {examples['run']} for `fepost run`, and a life cannot be "
            "ranked against a safety factor. Give each kind a batch of its own. A job counts as one of life when it "
            "has a key that only those have, such as signal, [sn] or mean_stress."
        )
    return next(iter(examples), "run")

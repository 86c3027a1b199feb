"""The summary and the tables of `fepost interference`."""

from collections.abc import Mapping, Sequence
from typing import Any

from fepost.interference.goodman import FirstOrder, probability_of
from fepost.interference.result import InterferenceResult

Entry = dict[str, Any]


def summarise(result: InterferenceResult, swept: Sequence[tuple[Mapping[str, Any], FirstOrder]]) -> Entry:
    linear = result.first_order
    strength_std, stress_std = linear.stds
    return {
        "failure_probability": result.best.probability,
        **_first_order(linear),
        "uncorrelated": _index(linear.uncorrelated_index),
        "strength": {"mean": linear.strength, "std": strength_std},
        "stress": {"mean": linear.stress, "std": stress_std},
        "covariance": linear.covariance[0, 1],
        "weights": result.strength_weights,
        "margin_weights": result.margin_weights,
        "inherent_unreliability": result.inherent_unreliability,
        "form": result.form.summary(),
        "sampling": result.sampled.summary() if result.sampled else None,
        "sweep": [{"values": values, **_first_order(each)} for values, each in swept],
    }


def tables_of(summary: Mapping[str, Any]) -> dict[str, list[Entry]]:
    """The sweep's, if there is one."""
    rows = [
        case["values"]
        | {f"failure_probability_{key}": case[key]["failure_probability"] for key in ("independent", "dependent")}
        for case in summary["sweep"]
    ]
    return {"sweep.csv": rows} if rows else {}


def _first_order(linear: FirstOrder) -> Entry:
    return {"independent": _index(linear.independent_index), "dependent": _index(linear.dependent_index)}


def _index(index: float) -> Entry:
    return {"reliability_index": index, "failure_probability": probability_of(index)}

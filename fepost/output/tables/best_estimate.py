"""Which number to believe, and each criterion's measured error."""

from fepost._core.words import position_in_words
from fepost.output.tables.mesh import band_in_words
from fepost.output.tables.table import Summary, Table

LOAD_KINDS = {
    "in": "in phase, with no mean",
    "in_mean": "in phase, with a mean",
    "out": "out of phase, with no mean",
    "out_mean": "out of phase, with a mean",
}


def best_estimate_in_words(summary: Summary) -> str:
    if not (best := summary.get("best_estimate")):
        return ""
    error = best["measured_errors"]["best_estimate"]
    sentences = [
        f"The number to believe is the best estimate, a safety factor of {best['safety_factor']:.3f} "
        f"(given the mesh, {band_in_words(best['safety_factor_band'])}), by {best['criterion']} in cell "
        f"{best['cell_id']} at {position_in_words(best['position'])}.",
        f"It is the worse of caim and pcr. On {error['tests']} fatigue limits measured {LOAD_KINDS[best['load']]}, "
        f"that is {error['rms']:.0f}% off (rms) and at most {_unsafe(error['lowest'])} unsafe.",
    ]
    if best["gradient"] is not None:
        sentences.append(f"At a gradient of {best['gradient']:.2g}/mm there, the limit is {best['limit']:.0f} MPa.")
    if not best["decides"]:
        sentences.append("The criteria that you named decide the verdict alone.")
    return " ".join(sentences)


def errors_table(summary: Summary) -> Table | None:
    """For the kind of load at the best estimate's point. A criterion that was not tried has no row."""
    if not (best := summary.get("best_estimate")):
        return None
    errors = best["measured_errors"]
    factors = {name: each["safety_factor"] for name, each in summary["criteria"].items() if each["valid"]}
    rows = [
        [
            name.replace("best_estimate", "best estimate"),
            f"{factor:.3f}",
            f"{error['rms']:.1f}%",
            _unsafe(error["lowest"]),
            error["tests"],
        ]
        for name, factor in ({"best_estimate": best["safety_factor"]} | factors).items()
        if (error := errors.get(name))
    ]
    return Table([f"Measured {LOAD_KINDS[best['load']]}", "Safety factor", "Off (rms)", "Most unsafe", "Tests"], rows)


def _unsafe(lowest: float) -> str:
    return f"{max(-lowest, 0):.0f}%"

"""How the mesh's error stands in a table or a sentence. Output from before there were bands has none of its keys."""

from collections.abc import Callable, Sequence

from fepost.output.tables.table import MISSING, Summary, number

BAND = "Likely, given the mesh"
SPOT_HEADINGS = ("Mesh", "Gradient (1/mm)")
_SINGULAR = {"corner": "sharp corner", "support": "support or load"}


def band_in_words(band: Sequence[float] | None, in_words: Callable[[float], str] = "{:.3f}".format) -> str:
    """Of a figure for which lower is worse."""
    if not band:
        return MISSING
    low, high = map(in_words, band)
    return f"{low} to {high}" if band[0] else f"no bound, to {high}"


def spot_cells(spot: Summary) -> list[str]:
    """The cells under `SPOT_HEADINGS`."""
    count = spot.get("cells_per_quarter_circle")
    mesh = _SINGULAR.get(spot.get("singular") or "") or (f"{count:.1f} cells a 90°" if count else MISSING)
    return [mesh, number(spot.get("gradient"), 2)]


def spot_in_words(worst: Summary) -> str:
    if singular := worst.get("singular"):
        return f"The worst spot is a {_SINGULAR[singular]}."
    count = worst.get("cells_per_quarter_circle")
    return f"The notch at the worst spot has {count:.1f} cells a quarter circle." if count else ""

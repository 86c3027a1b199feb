"""The decks of ../shared/meshes, with their truths."""

import csv
import gzip
import re
from pathlib import Path
from typing import NamedTuple

from mesh_error import decks


class Deck(NamedTuple):
    """A singular part has no truth."""

    path: Path
    part: str
    element: str
    n: int | None
    true_factor: float | None
    true_risk: float | None
    true_median: float | None

    @property
    def name(self):
        return self.path.name.removesuffix(".inp.gz")

    def produce(self, folder):
        result = Path(folder, f"{self.name}.frd")
        if not decks.is_solved(result):
            decks.solve(result, gzip.decompress(self.path.read_bytes()).decode())
        return result, {}


def published_decks(folder):
    """By their names."""
    truths, found = {}, {}
    for table in folder.rglob("truth.tsv"):
        rows = csv.DictReader(table.read_text().splitlines(), delimiter="\t")
        truths |= {row.get("part") or row["deck"]: row for row in rows}
    for path in sorted(folder.rglob("*.inp.gz")):
        name = path.name.removesuffix(".inp.gz")
        part, element, n = re.fullmatch(r"(.+?)_(C3D\w+?)_(.+)", name).groups()
        truth = truths.get(name) or truths[part]
        values = [truth.get(key) for key in ("safety_factor_crossland", "risk", "median_load_factor")]
        found[name] = Deck(
            path, part, element, int(n) if n.isdigit() else None, *(float(x) if x else None for x in values)
        )
    return found

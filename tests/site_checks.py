"""Checks that a reader puts each value at its place."""

import csv

import numpy as np
from one_model import stress_at
from support import shared

from fepost.mesh.cells import SHAPES


def manifest_row(file):
    rows = csv.DictReader(shared("solver_files/MANIFEST.tsv").read_text().splitlines(), delimiter="\t")
    return next(row for row in rows if row["file"] == file)


def assert_values_at_their_places(mesh, tensor, scale=1.0, components=6):
    """Every cell has sites, and each site has the value of `one_model.stress_at` at its own position."""
    assert sorted(cell for block in tensor.sites.element_blocks for cell in block.cells) == list(
        range(len(mesh.cell_types))
    )
    for step in (1, 2, 3):
        for block in tensor.sites.element_blocks:
            shape = SHAPES[block.cell_type]
            positions = shape.family.interpolation(shape.nodes, block.natural) @ mesh.points[mesh.nodes_of(block.cells)]
            found, expected = tensor.load(step)[block.sites] / scale, stress_at(positions, step)
            np.testing.assert_allclose(found[..., :components], expected[..., :components], atol=1e-7)

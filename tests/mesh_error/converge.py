"""Prints the solved values of truths.py, on ever finer meshes. Run it from tests/ as `-m mesh_error.converge FOLDER`.

The ellipse has a closed form, so it shows the error of these meshes.
"""

import sys
from pathlib import Path

from mesh_error import decks, grids
from mesh_error.shapes import SHAPES, graded
from mesh_error.truths import MATERIAL, WEAKEST_LINK, crossland_stress, load_for

import fepost

# Cells along a quarter circle, cells away from the notch, and layers through the thickness (none for a shell).
MESHES = {
    "ellipse": [(12, 12, 1), (24, 24, 1)],
    "u_notch": [(12, 12, 2), (12, 12, 4), (24, 20, 4)],
    "bracket": [(12, 12, 2), (12, 12, 4), (20, 18, 4)],
    "stepped_bar": [(16, 12, 2), (32, 20, 2)],
    "bent_plate": [(16, 16, 0), (32, 32, 0)],
}


def solved(folder, name, along, away, layers):
    """Under 1 MPa, on quadratic cells that are thin at the notch."""
    shape, result = SHAPES[name], Path(folder, f"{name}_{along}_{away}_{layers}.frd")
    if not decks.is_solved(result):
        grid = grids.quads(shape, along, 2, graded(shape.radius / 5, shape.depth, 1000, at_most=away))
        if layers:
            grid = grids.extruded(grid, shape.thickness, layers)
        decks.solve(result, decks.deck(shape, "C3D20R" if layers else "S8R", grid, 1.0))
    return result


def main(folder):
    for name, meshes in MESHES.items():
        for mesh in meshes:
            result = solved(folder, name, *mesh)
            _, stress = decks.nodal_stress(result)
            figures = {"nodes": len(stress), "crossland": crossland_stress(stress).max()}
            if name in WEAKEST_LINK:
                found = fepost.assess(result, MATERIAL, load_ratio=-1, load_factor=load_for(name), criteria="banvillet")
                figures |= {key: found.summary["weibull"][key] for key in ("risk", "median_load_factor")}
            print(name, mesh, *(f"{key} {value:.5g}" for key, value in figures.items()), sep="  ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])

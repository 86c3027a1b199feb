"""Writes and solves CalculiX decks of the shapes, and turns results into cells that CalculiX does not have."""

import os
import subprocess

import numpy as np
import pyvista as pv
from mesh_error import grids
from mesh_error.loads import nodal_forces
from mesh_error.shapes import POISSON, YOUNG, BentPlate, X, Y, Z, at
from scipy.spatial import KDTree
from support import tool

ABOUT_X, ABOUT_Y = 4, 5
PYRAMID = "pyramid"  # solved as a C3D8 whose top is one node
_KINDS = {
    ("tetra", 1): "C3D4",
    ("tetra", 2): "C3D10",
    ("wedge", 1): "C3D6",
    ("wedge", 2): "C3D15",
    ("hexahedron", 1): f"C3D8 C3D8R {PYRAMID}",
    ("hexahedron", 2): "C3D20R",
    ("triangle", 1): "CPS3 S3",
    ("triangle", 2): "CPS6 S6",
    ("quad", 1): "CPS4 CPS4R CPE4 CAX4 CAX4R S4",
    ("quad", 2): "CPS8R CPE8R CAX8R S8R",
}
ELEMENTS = {element: kind for kind, elements in _KINDS.items() for element in elements.split()}
_VTK_TYPES = {
    3: pv.CellType.TRIANGLE,
    4: pv.CellType.QUAD,
    5: pv.CellType.PYRAMID,
    6: pv.CellType.QUADRATIC_TRIANGLE,
    8: pv.CellType.QUADRATIC_QUAD,
}


def meshed(shape, element, n):
    """For pyramids, the bricks that they are cut from."""
    family, order = ELEMENTS[element]
    if family == "tetra":
        return grids.simplices(shape, n, order, 3)
    section = grids.simplices(shape, n, order, 2) if family in ("triangle", "wedge") else grids.quads(shape, n, order)
    if family == section.family:
        return section
    layers = max(1, round(shape.thickness / grids.notch_size(shape, n)))
    return grids.extruded(section, shape.thickness, layers)


def _held(shape, element, grid):
    """The nodes that are held, by degree of freedom."""
    x, y, z = grid.points.T
    held = shape.supports(x, y)
    if isinstance(shape, BentPlate):
        return {**held, Z: at(x, shape.outer), ABOUT_X: held[Y], ABOUT_Y: held[X]}
    if element.startswith(("CP", "CAX")):
        return held
    return {**held, Z: at(z, 0) | (at(z, shape.thickness) & shape.plane_strain)}


def _loads(shape, element, grid, load):
    """The nodal loads, by degree of freedom."""
    x, y = load * nodal_forces(shape, grid, axisymmetric=element.startswith("CAX")).T
    if isinstance(shape, BentPlate):
        return {ABOUT_X: -y * shape.thickness / 6, ABOUT_Y: x * shape.thickness / 6}
    return {X: x, Y: y}


def _section(shape, element):
    if element.startswith("S"):
        return ["*SHELL SECTION,ELSET=EALL,MATERIAL=STEEL", str(shape.thickness)]
    thickness = [str(shape.thickness)] if element.startswith("CP") else []
    return ["*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL", *thickness]


def deck(shape, element, grid, load, flat=False, gauss_points=False):
    """`load` is in MPa. `flat` asks for plane cells in the result, where CalculiX would write its solids."""
    held, loads = _held(shape, element, grid), _loads(shape, element, grid, load)
    if element == PYRAMID:
        split = grids.pyramids(grid)
        element, grid = "C3D8", split._replace(cells=split.cells[:, [0, 1, 2, 3, 4, 4, 4, 4]])
    lines = ["*NODE,NSET=NALL"]
    lines += [f"{node},{x:.9f},{y:.9f},{z:.9f}" for node, (x, y, z) in enumerate(grid.points, 1)]
    lines.append(f"*ELEMENT,TYPE={element},ELSET=EALL")
    for number, cell in enumerate(grid.cells + 1, 1):
        entries = [str(each) for each in (number, *cell)]
        lines.append(",\n".join(",".join(entries[start : start + 16]) for start in range(0, len(entries), 16)))
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"{YOUNG},{POISSON}", *_section(shape, element), "*BOUNDARY"]
    lines += [f"{node + 1},{freedom}" for freedom, nodes in held.items() for node in np.flatnonzero(nodes)]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    for freedom, values in loads.items():
        acting = (np.abs(values) > 1e-9) & np.logical_not(held.get(freedom, False))
        lines += [f"{node + 1},{freedom},{values[node]:.9e}" for node in np.flatnonzero(acting)]
    output = ",OUTPUT=2D" if flat else ""
    lines += [f"*NODE FILE{output}", "U", f"*EL FILE{output}", "S"]
    if gauss_points:
        lines += ["*EL PRINT,ELSET=EALL", "S"]
    return "\n".join([*lines, "*END STEP", ""])


def is_solved(result):
    return result.exists() and result.read_bytes().rstrip().endswith(b"9999")


def solve(result, text):
    """Writes the deck beside `result`, a .frd, and solves it."""
    result.parent.mkdir(parents=True, exist_ok=True)
    result.with_suffix(".inp").write_text(text)
    result.unlink(missing_ok=True)
    one_core = {**os.environ, "OMP_NUM_THREADS": "1"}
    done = subprocess.run([tool("ccx"), result.stem], cwd=result.parent, env=one_core, capture_output=True, text=True)
    if "*ERROR" in done.stdout or not is_solved(result):
        raise RuntimeError(f"ccx did not solve {result.stem}:\n{done.stdout[-1000:]}")
    return result


def nodal_stress(result):
    """The points and stresses (xx, yy, zz, xy, yz, xz) of a .frd, read without fepost."""
    text = result.read_text()

    def block(heading):
        rows = text.partition(heading)[2].partition("\n -3")[0].splitlines()
        rows = [row.rstrip() for row in rows if row.startswith(" -1")]
        return {int(row[3:13]): [float(row[start : start + 12]) for start in range(13, len(row), 12)] for row in rows}

    points, stress = block("\n    2C"), block("\n -4  STRESS")
    return np.array([points[node] for node in stress]), np.array(list(stress.values()))


def write_vtu(path, grid, result, heights):
    """The grid with the result's stress. `heights` gives each field's name and its distance along z from the nodes."""
    points, stress = nodal_stress(result)
    cells = pv.UnstructuredGrid({_VTK_TYPES[grid.cells.shape[1]]: grid.cells}, grid.points)
    for name, height in heights.items():
        gaps, nearest = KDTree(points).query(grid.points + np.array([0, 0, height]))
        assert gaps.max() < 1e-3, f"{result.name} is not a result on this grid"
        cells.point_data[name] = stress[nearest]
    cells.save(path)

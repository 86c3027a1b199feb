"""Coarse and fine models of parts that truly fail, on which the mesh's error band is judged. None set its constants."""

from pathlib import Path
from typing import NamedTuple

from mesh_error import decks, grids
from mesh_error.shapes import SHAPES
from mesh_error.truths import TRUE_FACTOR, WEAKEST_LINK, load_for

CELLS_A_QUARTER_CIRCLE = (2, 3, 5, 8)
# Group, shapes, elements, and whether each also comes as flat cells.
_PLAN = [
    ("own shapes", "ellipse u_notch bracket", "C3D4 C3D8R C3D8 C3D10 C3D20R", False),
    ("wedges", "kirsch_strain u_notch", "C3D6 C3D15", False),
    ("pyramids", "kirsch_strain u_notch", decks.PYRAMID, False),
    ("plane", "kirsch_stress", "CPS3 CPS4 CPS4R CPS6 CPS8R", True),
    ("plane", "kirsch_strain", "CPE4 CPE8R", True),
    ("axisymmetric", "southwell lame", "CAX4 CAX4R CAX8R", True),
    ("shells", "kirsch_stress bent_plate", "S3 S4 S6 S8R", True),
]
_IDEALISATIONS = {"CPS": "plane_stress", "CPE": "plane_strain", "CAX": "axisymmetric"}


class Reference(NamedTuple):
    """A model for 30NiCrMo16 at a load ratio of -1. `flat` means triangles or quadrilaterals, not CalculiX's solids."""

    group: str
    shape: str
    element: str
    n: int
    flat: bool
    true_factor: float  # Crossland's
    true_risk: float | None
    true_median: float | None

    @property
    def name(self):
        solid = f"{self.shape}_{self.element}_{self.n}"
        return f"{solid}_flat" if self.flat else solid

    def produce(self, folder):
        """The result file, made unless `folder` has it, and the settings that it needs.

        Beside the .frd of one of the own shapes lies a .dat with the stress at the Gauss points.
        """
        shape = SHAPES[self.shape]
        if self.element == decks.PYRAMID:
            return self._converted(folder, {"stress": 0}), {}
        if not self.flat:
            return self._solved(folder), {}
        if self.group == "shells":
            faces = {"stress_top": shape.thickness / 2, "stress_bottom": -shape.thickness / 2}
            return self._converted(folder, faces), {"idealisation": "shell", "thickness": shape.thickness}
        settings = {"idealisation": _IDEALISATIONS[self.element[:3]]}
        if self.group == "plane":
            settings["thickness"] = shape.thickness
        return self._solved(folder), settings

    def _grid(self):
        return decks.meshed(SHAPES[self.shape], self.element, self.n)

    def _solved(self, folder):
        result = Path(folder, f"{self.name}.frd")
        if not decks.is_solved(result):
            output = {"flat": self.flat, "gauss_points": self.group == "own shapes"}
            text = decks.deck(SHAPES[self.shape], self.element, self._grid(), load_for(self.shape), **output)
            decks.solve(result, text)
        return result

    def _converted(self, folder, heights):
        path = Path(folder, f"{self.name}.vtu")
        if not path.exists():
            grid = grids.pyramids(self._grid()) if self.element == decks.PYRAMID else self._grid()
            decks.write_vtu(path, grid, self._replace(flat=False)._solved(folder), heights)
        return path


def references():
    """All the models. Listing them solves none."""
    return [
        Reference(group, shape, element, n, flat, TRUE_FACTOR, *WEAKEST_LINK.get(shape, (None, None)))
        for group, shapes, elements, also_flat in _PLAN
        for shape in shapes.split()
        for element in elements.split()
        for flat in sorted({False, also_flat})
        for n in CELLS_A_QUARTER_CIRCLE
    ]


def fillet_deck(folder, size, order, size_field=None):
    """Solves the stepped bar on tetrahedra of `size` mm, refined by the .geo file `size_field`, and returns the .frd.

    Its true Crossland factor is 1, so a `load_factor` of 1/s makes that s. The fillet's radius is 2 mm.
    """
    shape = SHAPES["stepped_bar"]
    grid = grids.even_tetrahedra(shape, size, order, size_field)
    text = decks.deck(shape, {1: "C3D4", 2: "C3D10"}[order], grid, load_for("stepped_bar", factor=1))
    return decks.solve(Path(folder, "fillet.frd" if size_field is None else "fillet_refined.frd"), text)

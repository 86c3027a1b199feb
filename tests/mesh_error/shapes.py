"""Parts with a known peak stress: each a section in the x-y plane with its supports and a load of 1 MPa.

A section gives `outline`, its sides for Gmsh, and `fan`, the two curves between which a structured grid is ruled.
`stress` is the field (xx, yy, xy) whose tractions act on the `loaded` boundary.
"""

from dataclasses import dataclass

import numpy as np

YOUNG, POISSON = 200e3, 0.29
X, Y, Z = 1, 2, 3  # CalculiX's degrees of freedom


def at(values, place):
    return np.abs(values - place) < 1e-6


def arc(centre, radius, start, end, cells):
    """The corner and midside nodes of an arc between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, 2 * cells + 1))
    return np.add(centre, np.multiply(radius, np.column_stack([np.cos(angles), np.sin(angles)])))


def line(start, end, cells):
    return np.linspace(start, end, 2 * cells + 1)


def graded(radius, length, n, at_most=1000):
    """Corner and midside nodes from 0 to 1, of cells that start at a notch's size and grow with the distance."""
    span = 1 + length / radius
    cells = np.clip(round(np.log(span) / np.log(1 + np.pi / 2 / n)), 2, at_most)
    corners = (np.geomspace(1, span, cells + 1) - 1) / (span - 1)
    return np.interp(np.arange(2 * cells + 1) / 2, np.arange(cells + 1), corners)


def joined(first, *others):
    return np.vstack([first, *(each[1:] for each in others)])


def uniform(points, xx=0.0, yy=0.0):
    return np.tile([xx, yy, 0.0], (len(points), 1))


@dataclass(frozen=True)
class Hole:
    """A quarter of a disc round an elliptical hole, pulled along y as if it were part of an endless plate."""

    along_x: float
    along_y: float
    outer: float
    thickness: float
    plane_strain: bool = False

    @property
    def radius(self):
        return self.along_y**2 / self.along_x

    @property
    def depth(self):
        return self.outer - self.along_x

    def notch(self, cells):
        return arc((0, 0), (self.along_x, self.along_y), 0, 90, cells)

    def outline(self):
        """Each corner, with the centre of the arc that starts there, or None for a straight side."""
        origin = (0, 0)
        return [
            ((0, self.along_y), origin),
            ((self.along_x, 0), None),
            ((self.outer, 0), origin),
            ((0, self.outer), None),
        ]

    def fan(self, n):
        cells = round(n * self.along_x / self.along_y)  # n to a quarter of the circle that fits the tip
        return self.notch(cells), arc((0, 0), self.outer, 0, 90, cells)

    def supports(self, x, y):
        return {X: at(x, 0), Y: at(y, 0)}

    def loaded(self, x, y):
        return at(np.hypot(x, y), self.outer)

    def stress(self, points):
        """Inglis's field, and Kirsch's for a circle, from complex potentials on the map z = R(ζ + m/ζ)."""
        size = (self.along_x + self.along_y) / 2
        m = (self.along_x - self.along_y) / (self.along_x + self.along_y)
        z = (points[:, 0] + 1j * points[:, 1]) / size
        zeta = (z + np.sqrt(z - 2 * m**0.5) * np.sqrt(z + 2 * m**0.5)) / 2
        phi = (zeta**2 + 2 + m) / (4 * (zeta**2 - m))
        phi_slope = -zeta * (1 + m) / (zeta**2 - m) ** 2
        # ψ follows from the hole's edge being free.
        psi_slope = (1 / zeta**2 + 2 + m) / 4 + (1 / zeta**2 - m) * phi - (1 / zeta + m * zeta) * phi_slope
        mean = 2 * phi.real
        deviator = (z.conj() * phi_slope + psi_slope) / (1 - m / zeta**2)
        return np.column_stack([mean - deviator.real, mean + deviator.real, deviator.imag])

    def peak(self):
        """The principal stresses at the tip."""
        hoop = 1 + 2 * self.along_x / self.along_y
        return hoop, POISSON * hoop if self.plane_strain else 0.0, 0.0


class BentPlate(Hole):
    """The same as a shell, with a moment on its rim that gives a face 1 MPa along y."""

    def stress(self, points):
        return uniform(points, yy=1)

    def peak(self):
        raise NotImplementedError("a thick plate of finite size has no closed form here")


class Cavity(Hole):
    """A spherical cavity in tension along the axis y. The far field errs by about (radius/outer)³ at the rim."""

    def stress(self, points):
        return uniform(points, yy=1)

    def peak(self):
        """Southwell and Gough's stresses at the equator."""
        return np.array([27 - 15 * POISSON, 15 * POISSON - 3, 0]) / (14 - 10 * POISSON)


class Tube:
    """A long thick tube about the axis y, under pressure inside. Its section is straight where the bore is curved."""

    radius, depth, height = 10.0, 20.0, 16.0

    def fan(self, n):
        cells = round(self.height / (self.radius * np.pi / 2 / n))
        bore = line((self.radius, 0), (self.radius, self.height), cells)
        return bore, bore + np.array([self.depth, 0])

    def supports(self, x, y):
        return {Y: at(y, 0) | at(y, self.height)}

    def loaded(self, x, y):
        return at(x, self.radius)

    def stress(self, points):
        return uniform(points, xx=-1)

    def peak(self):
        """Lamé's stresses at the bore, in plane strain."""
        ratio = (1 + self.depth / self.radius) ** 2
        hoop = (ratio + 1) / (ratio - 1)
        return hoop, POISSON * (hoop - 1), -1.0


class NotchedBar:
    """An eighth of a flat bar of 28 × 24 × 4 mm in tension, with two U notches 4 mm deep and of 2 mm radius."""

    radius, depth, thickness, plane_strain = 2.0, 8.0, 2.0, False

    def notch(self, cells):
        return arc((0, 10), self.radius, -90, 0, cells)

    def outline(self):
        return [((0, 8), (0, 10)), *((corner, None) for corner in [(2, 10), (2, 12), (14, 12), (14, 0), (0, 0)])]

    def fan(self, n):
        flank = int(np.clip(round(0.6 * n), 2, 6))
        inner = joined(self.notch(n), line((2, 10), (2, 12), flank))
        return inner, joined(line((0, 0), (14, 0), n), line((14, 0), (14, 12), flank))

    def supports(self, x, y):
        return {X: at(x, 0), Y: at(y, 0)}

    def loaded(self, x, y):
        return at(x, 14)

    def stress(self, points):
        return uniform(points, xx=1)


class Bracket:
    """Half the thickness of an L of 8 × 4 mm section with an inner radius of 2 mm, opened by a pure moment."""

    radius, depth, thickness, plane_strain = 2.0, 8.0, 2.0, False

    def notch(self, cells):
        return arc((0, 0), self.radius, 0, 90, cells)

    def outline(self):
        inside = [((-8, 2), None), ((0, 2), (0, 0)), ((2, 0), None), ((2, -8), None)]
        return [*inside, ((10, -8), None), ((10, 0), (0, 0)), ((0, 10), None), ((-8, 10), None)]

    def fan(self, n):
        along = -8 * graded(self.radius, 8, n, at_most=6)

        def side(radius):
            leg = np.column_stack([np.full_like(along, radius), along])
            return joined(leg[::-1], arc((0, 0), radius, 0, 90, n), leg[:, ::-1])

        return side(2.0), side(10.0)

    def supports(self, x, y):
        return {X: at(x, -8), Y: at(x, -8) & at(y, 10)}

    def loaded(self, x, y):
        return at(y, -8)

    def stress(self, points):
        return uniform(points, yy=1) * (6 - points[:, :1]) / 4


class SteppedBar:
    """Half the width and thickness of a flat bar 2 mm thick in tension, stepped from 18 to 10 mm by 2 mm fillets."""

    radius, depth, thickness, plane_strain = 2.0, 6.0, 1.0, False

    def notch(self, cells):
        return arc((2, 7), self.radius, 180, 270, cells)

    def outline(self):
        corners = [(2, 5), (12, 5), (12, 0), (-10, 0), (-10, 9), (0, 9)]
        return [((0, 7), (2, 7)), *((corner, None) for corner in corners)]

    def fan(self, n):
        along = np.outer(graded(self.radius, 10, n, at_most=8), (10, 0))
        inner = joined(line((0, 9), (0, 7), 3), self.notch(n), along + np.array([2, 5]))
        return inner, joined(line((-10, 9), (-10, 0), 3), line((-10, 0), (2, 0), n), along + np.array([2, 0]))

    def supports(self, x, y):
        return {X: at(x, -10), Y: at(y, 0)}

    def loaded(self, x, y):
        return at(x, 12)

    def stress(self, points):
        return uniform(points, xx=1)


SHAPES = {
    "ellipse": Hole(10, 5, outer=40, thickness=2, plane_strain=True),
    "u_notch": NotchedBar(),
    "bracket": Bracket(),
    "stepped_bar": SteppedBar(),
    "kirsch_strain": Hole(10, 10, outer=50, thickness=4, plane_strain=True),
    # Thin, since CalculiX solves plane stress and shells as one layer of solids.
    "kirsch_stress": Hole(10, 10, outer=50, thickness=1),
    "bent_plate": BentPlate(10, 10, outer=50, thickness=4),
    "southwell": Cavity(10, 10, outer=200, thickness=1),
    "lame": Tube(),
}

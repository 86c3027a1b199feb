"""The criteria on planes again, slowly: on a fine even grid of planes, and with circles found by brute force."""

from itertools import combinations

import numpy as np
from criteria_oracle import matrices

PLANE_CRITERIA = ["caim", "pcr", "liu_zenner", "papadopoulos_1997", "findley", "matake"]


def material(f, t, f0=None, t0=None):
    limits = {"tension": f, "torsion": t, "repeated_tension": f0 and f0 / 2, "repeated_torsion": t0 and t0 / 2}
    return {"fatigue_limits": limits}


def even_normals(count):
    """A Fibonacci spiral on the half sphere."""
    z, turn = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])


def circles(points):
    """Of all circles on two or three of the points (planes, instants), which are complex, the least that holds all."""
    a, b = points[:, np.array(list(combinations(range(points.shape[1]), 2))).T].swapaxes(0, 1)
    centres = [(a + b) / 2]
    if points.shape[1] > 2:
        a, b, c = points[:, np.array(list(combinations(range(points.shape[1]), 3))).T].swapaxes(0, 1)
        b, c = b - a, c - a
        with np.errstate(all="ignore"):
            centres.append(np.nan_to_num(a + (abs(b) ** 2 * c - abs(c) ** 2 * b) / (b.conj() * c - b * c.conj())))
    centres = np.hstack(centres)
    radii = np.max([np.abs(centres - each[:, None]) for each in points.T], axis=0)
    return centres[np.arange(len(points)), radii.argmin(axis=1)], radii.min(axis=1)


def on_planes(stress, normals):
    """Na, Nm, Ca, Cm and Ta² of one cycle (instants, 6)."""
    u = np.cross(normals, [0.3, 0.5, 0.81])
    u /= np.linalg.norm(u, axis=1, keepdims=True)
    tractions = np.einsum("tij,pj->pti", matrices(stress), normals)
    normal, shear = (np.einsum("pti,pi->pt", tractions, each) for each in (normals, u + 1j * np.cross(normals, u)))
    centre, radius = circles(shear)
    resolved = np.mean(
        [np.ptp((shear * np.exp(1j * angle)).real, axis=1) ** 2 for angle in np.arange(60) * np.pi / 60], 0
    )
    return np.ptp(normal, axis=1) / 2, (normal.max(axis=1) + normal.min(axis=1)) / 2, radius, abs(centre), resolved / 2


def indices(stress, f, t, f0, t0, planes=20_000):
    """Each is 1 on the limit. `pcr` is its utilisation."""
    na, nm, ca, cm, ta2 = on_planes(stress, even_normals(planes))
    k2, r = (f / t) ** 2, 2 * t / f - 1
    c = 2.5 * k2 * ((2 * t / t0) ** 2 - 1)
    d = 5 * ((2 * f / f0) ** 2 - 1 - 2 * c / 15)
    caim = np.max(k2 * ca**2 + (1 if k2 < 2 else k2 - k2**2 / 4) * na**2) + np.mean(c * ca * cm + d * na * nm)
    a, b = (4 * k2 / (4 + k2)) ** 2, 8 * f * k2 * (4 - k2) / (4 + k2) ** 2
    if k2 < 4 / 3:
        a, b = (k2 + np.sqrt(k2**2 - k2)) / 2, f
    linear = b * (na + t / f0 * nm)
    shear_mean = (f**2 - k2 * (t0 / 2) ** 2) / (12 * (t0 / 2) ** 4 / 7)
    normal_mean = (f**2 - (f0 / 2) ** 2 - 4 * shear_mean * (f0 / 2) ** 4 / 21) / (15 * (f0 / 2) ** 3 / 14)
    liu = ca**2 * ((3 * k2 - 4) / 5 + shear_mean * cm**2) + na**2 * ((6 - 2 * k2) / 5 + normal_mean * nm)
    k = r / np.sqrt(1 - r**2)
    return {
        "caim": np.sqrt(max(caim, 0)) / f,
        "pcr": np.max(linear + np.sqrt(linear**2 + 4 * a * ca**2 * f**2)) / (2 * f**2),
        "liu_zenner": np.sqrt(max(7.5 * liu.mean(), 0)) / f,
        "papadopoulos_1997": (np.sqrt(2.5 * ta2.mean()) + (3 * t / f - 3**0.5) * stress[:, :3].mean(axis=1).max()) / t,
        "findley": np.max(ca + k * (na + nm)) / (t * np.sqrt(1 + k**2)),
    }

"""The criteria again, slowly, on 3 × 3 matrices and by other methods than the kernels', and paths to try them on."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from fepost.criteria.evaluation import evaluate_block
from fepost.criteria.registry import calibrate, find_criterion
from fepost.materials import Material

STEEL = Material.load("30NiCrMo16")
STRESS_CRITERIA = ["sines", "crossland", "dang_van", "dang_van_pmax", "papadopoulos", "double_diameter"]
ALL_CRITERIA = [*STRESS_CRITERIA, "banvillet"]


def fields_of(block, material, criteria, work_frame="principal"):
    """What fepost finds, by the fields' names."""
    return {output.name: values for output, values in evaluate_block(block, material, criteria, work_frame).items()}


def limit_line(material, name):
    return calibrate(find_criterion(name), material).constants


def matrices(stress):
    return stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def components(tensors):
    return tensors[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def turned(stress, seed):
    rotation = Rotation.random(random_state=seed).as_matrix()
    return components(rotation @ matrices(stress) @ rotation.T)


def deviators(path):
    """Nine numbers an instant, of length √J2."""
    tensors = matrices(path)
    return (tensors - pressure(path)[:, None, None] * np.eye(3)).reshape(-1, 9) / np.sqrt(2)


def pressure(path):
    return path[..., :3].mean(axis=-1)


def from_deviators(vectors):
    """Stress (instants, 6) from up to five orthonormal coordinates."""
    basis = np.eye(6)[[3, 0, 4, 5, 1]]
    basis[1], basis[4] = [1, -1, 0, 0, 0, 0], np.array([1, 1, -2, 0, 0, 0]) / np.sqrt(3)
    return vectors @ basis[: vectors.shape[1]]


def ball_by_trial(points):
    """Of the balls through every subset of up to six points, the centre that needs the smallest radius."""
    centres = [points]
    for size in range(2, min(len(points), 6) + 1):
        subsets = points[np.array(list(combinations(range(len(points)), size)))]
        edges = subsets[:, 1:] - subsets[:, :1]
        offsets = np.linalg.pinv(edges, rcond=1e-10) @ (edges**2).sum(axis=2, keepdims=True) / 2
        centres.append(subsets[:, 0] + offsets[..., 0])
    centres = np.concatenate(centres)
    radii = np.linalg.norm(centres[:, None] - points, axis=2).max(axis=1)
    return centres[radii.argmin()], radii.min()


def ball(points):
    """`ball_by_trial` on a few points, to which the farthest is added until all are inside."""
    chosen = [0]
    while True:
        centre, radius = ball_by_trial(points[chosen] - points[0])
        distances = np.linalg.norm(points - points[0] - centre, axis=1)
        if distances.max() <= radius * (1 + 1e-12):
            return centre + points[0], radius
        chosen = [i for i in chosen if distances[i] >= radius * (1 - 1e-6)] + [distances.argmax()]


def diameters(points):
    """τ₁, and the worst τ₂ over the chords that tie, from all pairs."""
    lengths = pdist(points)
    if lengths.max() == 0:
        return 0.0, 0.0
    first, second = np.triu_indices(len(points), 1)
    tied = lengths >= lengths.max() * (1 - 5e-7)
    units = (points[first[tied]] - points[second[tied]]) / lengths[tied, None]
    return lengths.max() / 2, max(pdist(points - np.outer(points @ u, u)).max() for u in units) / 2


def shears(path):
    """Dang Van's τ at each instant, and the ball's radius."""
    points = deviators(path)
    centre, radius = ball(points)
    principal = np.linalg.eigvalsh((points - centre).reshape(-1, 3, 3) * np.sqrt(2))
    return (principal[:, 2] - principal[:, 0]) / 2, radius


def hooke(stress, modulus=200000.0, poisson=0.29):
    return ((1 + poisson) * stress - 3 * poisson * pressure(stress)[..., None] * [1, 1, 1, 0, 0, 0]) / modulus


def subdivided(path, parts):
    share = (np.arange(parts) / parts).reshape(-1, *[1] * (path.ndim - 1))
    return np.concatenate([a + share * (b - a) for a, b in zip(path, np.roll(path, -1, axis=0), strict=True)])


def work(path, strain, principal, parts=2000):
    """W_g and its spherical part by the midpoint rule."""
    stress, strain = matrices(subdivided(path, parts)), matrices(subdivided(strain, parts))
    step, strain_step = np.roll(stress, -1, axis=0) - stress, np.roll(strain, -1, axis=0) - strain
    middle = stress + step / 2
    if principal:
        length = np.linalg.norm(step, axis=(1, 2))
        offset = middle - np.average(middle, axis=0, weights=length)
        axes = np.linalg.eigh(np.average(offset @ offset, axis=0, weights=length))[1]
        middle, strain_step = axes.T @ middle @ axes, axes.T @ strain_step @ axes
    spherical = np.einsum("tii,tjj->t", middle, strain_step) / 3
    return np.maximum(middle * strain_step, 0).sum(), np.maximum(spherical, 0).sum()


def bending_torsion(sa, ta, delta=0.0, sm=0.0, tm=0.0, ratio=1.0, turns=1, instants=720):
    """(instants, 1, 6), with σxx = sm + sa·sin ωt and σxy = tm + ta·sin(ratio·ωt − delta)."""
    angle = np.arange(instants) * 2 * np.pi * turns / instants
    stress = np.zeros((instants, 1, 6))
    stress[:, 0, 0] = sm + sa * np.sin(angle)
    stress[:, 0, 3] = tm + ta * np.sin(ratio * angle - np.radians(delta))
    return stress


def smooth_paths(rng, instants, points, harmonics=3):
    angle = np.arange(instants) * 2 * np.pi / instants
    waves = [wave(k * angle) / k for k in range(1, harmonics + 1) for wave in (np.sin, np.cos)]
    weights = np.column_stack([np.ones(instants), *waves])
    return np.tensordot(weights, rng.normal(scale=60, size=(weights.shape[1], points, 6)), axes=1)


def polygon(corners, start=0.0):
    angle = start + np.arange(corners) * 2 * np.pi / corners
    return np.column_stack([np.cos(angle), np.sin(angle)])

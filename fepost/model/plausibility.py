"""Whether a model's size, stress and strain are plausible."""

import numpy as np

from fepost._core.arrays import Floats, Integers
from fepost._core.errors import InputError
from fepost.loading.history import History
from fepost.materials import Material
from fepost.mesh.mesh import Idealisation
from fepost.model.model import Model
from fepost.model.settings import ModelSettings
from fepost.readers.tensors import Tensor
from fepost.tensors.arrays import von_mises

_PEAK_CANDIDATES = 32


def check_model(model: Model, settings: ModelSettings) -> list[str]:
    """Warnings. What cannot be right is refused."""
    mesh, units, location = model.mesh, model.units, model.stress.sites.location
    checks = _check_zz(model.stress, model.idealisations[model.assessed])
    checks += units.check_size(float(np.ptp(mesh.points, axis=0).max()))
    if location in ("gauss_points", "cells"):
        checks.append(
            f"The criteria are evaluated where the solver gave stress, at {location.replace('_', ' ')}. "
            "The surface may be worse: write the stress at nodes or element nodes to see it."
        )
    if settings.length_unit is None and units.stress not in ("MPa", "Pa"):
        checks.append(f"Stress is in {units.stress}, and lengths are taken as mm. If they are not, give --length-unit.")
    checks += [*model.cycle.checks, *(model.strain.checks if model.strain else ()), *_check_history(model)]
    if not settings.region and mesh.material_ids is not None:
        count = len(np.unique(mesh.material_ids[model.assessed]))
        if count > 1:
            checks.append(
                f"The file has {count} material ids, and all are assessed as {model.zones[0].material.name}. "
                "Give the others their own material with [[region]], or leave them out with [[exclude]]."
            )
    return checks


def _check_history(model: Model) -> list[str]:
    history = model.history
    site = int(history.site_sizes.argmax()) if history.site_sizes.any() else int(model.sites[0])
    largest = float(np.abs(_peaks(history, _most_stressed(history, model.sites))).max())
    checks = history.checks + model.units.check_peak(largest, f"near {model.name_site(site)}")
    for zone in model.zones:
        sites = _most_stressed(history, zone.sites)
        checks += _check_strength(zone.material, float(von_mises(_peaks(history, sites)).max()))
        if model.strain is not None:
            checks += _check_strain(zone.material, history, sites, model.strain)
    return checks


def _peaks(history: History, sites: Integers) -> Floats:
    return history.block(sites, with_corners=True).at_corners().instants()


def _most_stressed(history: History, sites: Integers) -> Integers:
    count = min(_PEAK_CANDIDATES, len(sites))
    return sites[np.argpartition(history.site_sizes[sites], -count)[-count:]]


def _check_zz(stress: Tensor, idealisations: Integers) -> list[str]:
    if stress.has_zz:
        return []
    is_plane_strain = idealisations == Idealisation.PLANE_STRAIN
    if (idealisations == Idealisation.AXISYMMETRIC).any() or 0 < is_plane_strain.sum() < len(idealisations):
        raise InputError(f"'{stress.name}' has no zz component, and this model has stress along z. Write it too.")
    if (idealisations == Idealisation.UNKNOWN).any():
        return [
            f"'{stress.name}' has no zz, as in plane stress. If it is plane strain, say --idealisation plane_strain."
        ]
    return []


def _check_strength(material: Material, peak: float) -> list[str]:
    for name, strength in (("ultimate", material.ultimate_strength), ("yield", material.yield_strength)):
        if strength and peak > strength:
            return [
                f"Von Mises stress reaches {peak:.4g} MPa, above the {name} strength of {material.name} ({strength:g} "
                "MPa). The criteria assume elastic cycling and do not check static strength. Check --stress-unit too."
            ]
    return []


def _check_strain(material: Material, history: History, sites: Integers, strain: Tensor) -> list[str]:
    """A strain far from Hooke's is likely plastic, thermal, in per cent, or of another material."""
    block = history.block(sites)
    if block.strain is None or not material.youngs_modulus or material.poisson_ratio is None:
        return []
    stress_range, given = (von_mises(path - path[0]).max() for path in (block.instants(), block.strain.instants()))
    hooke = stress_range * (1 + material.poisson_ratio) / material.youngs_modulus
    if not hooke or 0.75 <= given / hooke <= 1.33:
        return []
    return [
        f"The strain '{strain.name}' is {given / hooke:.3g} times what Hooke's law gives for {material.name}. "
        "The strain work needs the elastic strain: check the field, --strain-shear and youngs_modulus."
    ]

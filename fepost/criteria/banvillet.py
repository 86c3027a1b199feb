"""Banvillet's criterion, at a point that is taken as a uniformly stressed volume.

    W_g,eq = W_g·F(dT_uniaxial, β)/F(dT, β) < σ_D²/E,    F(dT, β) = (1 − ln(1 + dT·(e^β − 1))/β)/(1 − dT)

W_g = Σ ∮⟨σij·dεij⟩ is the strain work given in a cycle, in MJ/m³, and the triaxiality dT is the share of its spherical
part. σ_D is the fully reversed limit in tension and E Young's modulus, both in MPa. β puts torsion at its limit. On a
mesh, `weakest_link` then averages the work over each influence volume.

Banvillet's, as in Delahay and Palin-Luc (2006), eqs. 7 and 12 to 15.
"""

import math
from collections.abc import Sequence

import numpy as np

from fepost._core.arrays import Floats
from fepost._core.errors import InputError, suggest
from fepost._core.kernel import strict_kernel
from fepost.criteria.criterion import Calibrated, Criterion, Measure, Tile, cs_field, safety_factor_field
from fepost.criteria.safety_factor import CAP, agreeing, solve_factor
from fepost.criteria.series import Series, lay_out, tile_size
from fepost.criteria.strain_work.ellipse import ellipse_of, ellipse_spread, ellipse_work
from fepost.criteria.strain_work.frame import global_frames, principal_frames
from fepost.criteria.strain_work.segments import elastic_work, given_work
from fepost.criteria.strain_work.spread import mean_and_spread
from fepost.loading.block import Block
from fepost.materials import Material
from fepost.materials.work import WorkConstants, work_constants
from fepost.model.fields import OutputField

WORK_FRAMES = ("principal", "global")
EQUIVALENT_WORK = OutputField("W_g_eq", worse="higher", unit="MJ/m³", shown=True, listed=True)
_WORK = OutputField("W_g", worse="higher", unit="MJ/m³")
# Triaxiality is neither good nor bad, so it is shown where the work peaks.
_TRIAXIALITY = OutputField("dT", worse="higher", follows=EQUIVALENT_WORK)


def check_work_frame(work_frame: str) -> None:
    if work_frame not in WORK_FRAMES:
        raise InputError(f"There is no work frame '{work_frame}'. {suggest(str(work_frame), WORK_FRAMES)}")


def strain_work_of(
    block: Block, constants: WorkConstants, work_frame: str = "principal"
) -> tuple[Floats, Floats, Floats]:
    """W_g, dT and W_g,eq of each point, in the calling thread."""
    check_work_frame(work_frame)
    block = block.one_period()
    count, size = block.cases.shape[1], tile_size(block)
    out = np.empty((3, count))
    for start in range(0, count, size):
        points = slice(start, start + size)
        stress = lay_out(block, points)
        out[:, points] = _work(stress, _lay_out_strain(block, points, stress), block.waves, constants, work_frame)
    return out[0], out[1], out[2]


def _lay_out_strain(block: Block, points: slice, stress: Series) -> Series | None:
    if block.strain is None:
        return None
    strain = lay_out(block.strain, points, "strain")
    if (len(strain.values), strain.instants) != (len(stress.values), stress.instants):
        raise InputError("The strain and the stress differ in their points or instants. Give both at the same ones.")
    return strain


class _StrainWork(Measure[WorkConstants]):
    def calibrate(self, criterion: Criterion, material: Material) -> WorkConstants:
        return work_constants(material)

    def fields(self, name: str) -> Sequence[OutputField]:
        return _WORK, _TRIAXIALITY, EQUIVALENT_WORK, cs_field(name), safety_factor_field(name)

    def evaluate(self, tile: Tile, calibrated: Calibrated[WorkConstants]) -> Sequence[Floats]:
        block, constants = tile.block.one_period(), calibrated.constants
        stress, waves = tile.series if block is tile.block else lay_out(block, tile.points), block.waves
        strain = _lay_out_strain(block, tile.points, stress)

        def utilisation_at(factors: Floats) -> Floats:
            scaled_strain = None if strain is None else strain.scaled(factors)
            scaled_work = _work(stress.scaled(factors), scaled_strain, waves, constants, tile.work_frame)
            return np.sqrt(scaled_work[2] / constants.limit_work)

        work = _work(stress, strain, waves, constants, tile.work_frame)
        utilisation = np.sqrt(work[2] / constants.limit_work)
        cs = np.minimum(utilisation - 1, CAP)
        if stress.constant.any():
            factor = solve_factor(utilisation_at, np.zeros_like(utilisation), utilisation)
        else:
            factor = 1 / np.maximum(utilisation, 1 / CAP)
        return *work, cs, agreeing(factor, cs)


BANVILLET = Criterion(
    name="banvillet",
    measure=_StrainWork(),
    line=None,
    valid_for="Metals with a higher limit in bending than in tension, under one cycle with no compressive mean.",
    by_default=True,
)


def _work(
    stress: Series, strain: Series | None, waves: Floats | None, constants: WorkConstants, work_frame: str
) -> Floats:
    ellipse = None if waves is None else ellipse_of(stress, waves)
    if work_frame == "global":
        frames, owners = global_frames(len(stress.values))
    elif ellipse is None:
        frames, owners = principal_frames(stress, *mean_and_spread(stress))
    else:
        frames, owners = principal_frames(stress, ellipse[0], ellipse_spread(ellipse))
    if strain is None and ellipse is not None:
        work = ellipse_work(ellipse, stress.constant, frames, owners, constants.youngs_modulus, constants.poisson_ratio)
    elif strain is None:
        work = elastic_work(stress, frames, owners, constants.youngs_modulus, constants.poisson_ratio)
    else:
        work = given_work(stress, strain, frames, owners)
    return _with_triaxiality(work, float(constants.poisson_ratio), float(constants.beta))


@strict_kernel
def _sensitivity(triaxiality: float, decay: float) -> float:
    """F(dT, β) without a factor that holds β alone: ln(y)/(y − 1), with y = dT + (1 − dT)·exp(−β).

    Unlike the form above, this loses no digits as dT → 1 or β → 0.
    """
    y = triaxiality + (1.0 - triaxiality) * decay
    return math.log(y) / (y - 1.0) if abs(y - 1.0) > 1e-5 else 1.0 - (y - 1.0) * (0.5 - (y - 1.0) / 3.0)


@strict_kernel
def _with_triaxiality(work: Floats, poisson: float, beta: float) -> Floats:
    decay = math.exp(-beta)
    uniaxial = _sensitivity((1.0 - 2.0 * poisson) / 3.0, decay)
    out = np.empty((3, work.shape[1]))
    for i in range(work.shape[1]):
        total = work[0, i]
        # A mean stress can make the spherical work exceed the total, and F is not defined past 1.
        triaxiality = min(max(work[1, i] / total, 0.0), 1.0) if total > 0.0 else 0.0
        out[0, i], out[1, i], out[2, i] = total, triaxiality, total * uniaxial / _sensitivity(triaxiality, decay)
    return out

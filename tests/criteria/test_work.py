"""Banvillet's strain work."""

import criteria_oracle as oracle
import numpy as np
import pytest
from criteria_oracle import STEEL, bending_torsion, hooke, smooth_paths, turned

from fepost.criteria.banvillet import strain_work_of
from fepost.loading.block import Block
from fepost.materials.work import work_constants

CONSTANTS = work_constants(STEEL)
E, NU = CONSTANTS.youngs_modulus, CONSTANTS.poisson_ratio
FRAMES = ["principal", "global"]


def reversed_cycle(*peak):
    return Block(np.array([[peak], [peak]], float) * [[[1]], [[-1]]])


def printed_f(triaxiality, beta):
    return (1 - np.log(1 + triaxiality * (np.exp(beta) - 1)) / beta) / (1 - triaxiality)


@pytest.mark.parametrize("frame", FRAMES)
def test_two_instants_of_tension_and_of_shear(frame):
    tension = strain_work_of(reversed_cycle(300, 0, 0, 0, 0, 0), CONSTANTS, frame)
    assert np.ravel(tension) == pytest.approx([300**2 / E, (1 - 2 * NU) / 3, 300**2 / E], rel=1e-13)
    work, triaxiality, _ = strain_work_of(reversed_cycle(0, 0, 0, 0, 200, 0), CONSTANTS, frame)
    assert (work[0], triaxiality[0]) == pytest.approx((2 * (1 + NU) * 200**2 / E, 0), rel=1e-13)


@pytest.mark.parametrize("frame", FRAMES)
def test_a_static_point_takes_no_work(frame):
    stress = np.tile([[100.0, 20, -30, 40, 5, 6], [0] * 6], (5, 1, 1))
    assert not np.any(strain_work_of(Block(stress), CONSTANTS, frame))


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("given_strain", [False, True])
def test_against_the_midpoint_rule(frame, given_strain):
    rng = np.random.default_rng(3)
    stress = np.concatenate([smooth_paths(rng, 7, 6), rng.normal(scale=100, size=(7, 6, 6))], axis=1)
    strain = hooke(stress) + given_strain * rng.normal(scale=1e-4, size=stress.shape)
    work, triaxiality, equivalent = strain_work_of(
        Block(stress, strain=Block(strain) if given_strain else None), CONSTANTS, frame
    )
    expected = np.array([oracle.work(stress[:, i], strain[:, i], frame == "principal") for i in range(12)])
    assert work == pytest.approx(expected[:, 0], rel=1e-6)
    assert triaxiality * work == pytest.approx(expected[:, 1], rel=1e-6)
    uniaxial = printed_f((1 - 2 * NU) / 3, CONSTANTS.beta)
    assert equivalent == pytest.approx(work * uniaxial / printed_f(triaxiality, CONSTANTS.beta), rel=1e-11)


@pytest.mark.parametrize("beta", [-10, -1.456, 3.088, 30])
def test_f_is_finite_under_pure_pressure(beta):
    work, triaxiality, equivalent = strain_work_of(reversed_cycle(90, 90, 90, 0, 0, 0), CONSTANTS._replace(beta=beta))
    assert triaxiality == pytest.approx(1)
    assert equivalent == pytest.approx(work * printed_f((1 - 2 * NU) / 3, beta) * beta / -np.expm1(-beta), rel=1e-9)


@pytest.mark.parametrize("beta", [0, 1e-12, -1e-12])
def test_f_is_one_as_beta_vanishes(beta):
    work, _, equivalent = strain_work_of(reversed_cycle(100, 50, 0, 70, 0, 0), CONSTANTS._replace(beta=beta))
    assert equivalent == pytest.approx(work, rel=1e-11)


def test_global_axes_change_tension_by_up_to_seven_percent():
    stress = np.concatenate([turned(reversed_cycle(300, 0, 0, 0, 0, 0).cases, seed) for seed in range(400)], axis=1)
    change = strain_work_of(Block(stress), CONSTANTS, "global")[0] / (300**2 / E) - 1
    assert 0.06 < change.max() < 0.075
    assert strain_work_of(Block(stress), CONSTANTS, "principal")[0] == pytest.approx(300**2 / E, rel=1e-12)


@pytest.mark.parametrize(("phase", "least", "most"), [(0, -1e-9, 1e-9), (90, -1e-9, 1e-9), (45, 0.01, 0.03)])
def test_principal_axes_beside_the_papers(phase, least, most):
    block = Block(bending_torsion(246, 138, phase))
    principal, paper = (strain_work_of(block, CONSTANTS, frame)[0][0] for frame in FRAMES)
    assert least < principal / paper - 1 < most

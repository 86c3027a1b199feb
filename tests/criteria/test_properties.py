"""What must not change a result."""

import numpy as np
import pytest
from criteria_oracle import (
    ALL_CRITERIA,
    STEEL,
    bending_torsion,
    fields_of,
    from_deviators,
    hooke,
    polygon,
    smooth_paths,
    subdivided,
    turned,
)

from fepost import evaluate
from fepost.loading.block import Block


def there_and_back(*peaks):
    """From zero to each peak in turn."""
    return np.array([row for peak in peaks for row in ([0] * 6, peak)], float)


def paths():
    rng = np.random.default_rng(5)
    torsion, tension = bending_torsion(0, 200, instants=8)[:, 0], bending_torsion(300, 0, instants=8)[:, 0]
    in_plane = rng.normal(scale=100, size=(5, 2))
    hydrostatic = np.outer([100, -100], [1, 1, 1, 0, 0, 0])
    # In all but the first three, eigenvalues of the spread tie.
    return {
        "smooth": smooth_paths(rng, 24, 1)[:, 0],
        "noise": rng.normal(scale=100, size=(9, 6)),
        "out of phase": bending_torsion(300, 120, 60, sm=50, instants=36)[:, 0],
        "torsion": torsion,
        "torsion with a mean": torsion + np.array([150, 20, 0, 30, 0, 0]),
        "torsion with a mean across": torsion + np.array([0, 0, 0, 0, 70, 30]),
        "tension with a mean": tension + np.array([10, 80, -40, 0, 60, 0]),
        "pressure with a mean": hydrostatic + np.array([50, 0, 0, 20, 0, 10]),
        "pressure with a uniaxial mean": hydrostatic + np.array([50, 0, 0, 0, 0, 0]),
        "shear turning in its plane": from_deviators(100 * polygon(7, 0.3)),
        "shear turning in a square": from_deviators(100 * polygon(4, 0.3)),
        "shear turning across": np.pad(100 * polygon(5, 0.2), ((0, 0), (4, 0))),
        "plane shear, no mean": from_deviators(np.concatenate([in_plane, -in_plane])),
        "each axis in turn": there_and_back(*(200 * sign * np.eye(6)[i] for i in range(3) for sign in (1, -1))),
        "each shear in turn": there_and_back(*(200 * sign * np.eye(6)[i] for i in (3, 4, 5) for sign in (1, -1))),
        "static": np.tile([100.0, 0, 30, 50, 0, 0], (3, 1)),
    }


CHANGES = {
    "start": lambda stress: np.roll(stress, 3, axis=0),
    "reverse": lambda stress: stress[::-1],
    "repeat": lambda stress: np.repeat(stress, 1 + np.arange(len(stress)) % 3, axis=0),
    "subdivide": lambda stress: np.delete(subdivided(stress, 4), [1, 2, 7], axis=0),
    "none": lambda stress: stress,
}


def assert_same(found, expected, tolerance=1e-9):
    assert found.keys() == expected.keys()
    for name in expected:
        assert np.allclose(found[name], expected[name], rtol=tolerance, atol=tolerance), name


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("name", paths())
def test_turning_and_resampling_change_nothing(name, change):
    path = paths()[name]
    stress = np.stack([path, *(turned(path, seed) for seed in range(12))], axis=1)
    assert_same(evaluate(CHANGES[change](stress), STEEL, ALL_CRITERIA), evaluate(path[:, None], STEEL, ALL_CRITERIA))


@pytest.mark.parametrize("name", paths())
def test_float32_rounding_breaks_no_tie(name):
    path = paths()[name]
    stress = np.stack([turned(path, seed) for seed in range(12)], axis=1).astype(np.float32)
    assert_same(evaluate(stress, STEEL, ALL_CRITERIA), evaluate(path[:, None], STEEL, ALL_CRITERIA), 1e-4)


def superposed(cases, instants, seed=0):
    rng = np.random.default_rng(seed)
    stress = rng.normal(scale=50, size=(cases, 40, 6))
    stress[:, :5, [0, 1, 2, 4, 5]] = 0
    stress[:, 5:10, 1:] = 0
    return Block(stress, rng.normal(size=(instants, cases)), rng.normal(scale=80, size=(40, 6)))


@pytest.mark.parametrize(("cases", "instants"), [(1, 2), (1, 9), (2, 2), (2, 144), (3, 20), (8, 30)])
@pytest.mark.parametrize("frame", ["principal", "global"])
def test_superposition_equals_its_instants(cases, instants, frame):
    block = superposed(cases, instants)
    found, expected = (fields_of(b, STEEL, ALL_CRITERIA, frame) for b in (block, Block(block.instants())))
    assert_same(*({name: f[name] for name in f if not name.startswith("safety")} for f in (found, expected)))


@pytest.mark.parametrize("held", [False, True])
def test_a_cycle_whose_halves_mirror_equals_its_instants(held):
    block = superposed(3, 7)
    block = Block(block.cases, np.concatenate([block.weights, -block.weights]), block.constant if held else None)
    found, expected = (fields_of(b, STEEL, ["banvillet"]) for b in (block, Block(block.instants())))
    assert found["W_g_eq"] == pytest.approx(expected["W_g_eq"], rel=1e-9)


@pytest.mark.parametrize("name", ALL_CRITERIA)
def test_the_safety_factor_takes_the_varying_part_to_the_limit(name):
    block = superposed(2, 12)
    factor = fields_of(block, STEEL, [name])[f"safety_factor_{name}"]
    cs = fields_of(Block(block.cases * factor[:, None], block.weights, block.constant), STEEL, [name])[f"Cs_{name}"]
    assert (factor < 100).sum() > 30
    assert cs[factor < 100] == pytest.approx(0, abs=1e-9)
    assert (cs[factor == 100] < 0).all()


def test_a_constant_part_that_fails_alone_leaves_no_safety():
    block = Block(bending_torsion(0, 10, instants=4), constant=np.array([[3e3, 3e3, 3e3, 0, 0, 0]]))
    fields = fields_of(block, STEEL, ALL_CRITERIA[:-1])
    for name in ALL_CRITERIA[:-1]:
        assert (fields[f"Cs_{name}"], fields[f"safety_factor_{name}"]) == (100, 0)


def test_a_strain_field_that_obeys_hooke_changes_nothing():
    block = superposed(2, 12)
    strain = Block(hooke(block.cases), block.weights, hooke(block.constant))
    with_strain = Block(block.cases, block.weights, block.constant, strain)
    assert_same(fields_of(with_strain, STEEL, ["banvillet"]), fields_of(block, STEEL, ["banvillet"]))


@pytest.mark.parametrize("name", ALL_CRITERIA)
def test_cs_and_the_safety_factor_agree_even_at_the_limit(name):
    stress = smooth_paths(np.random.default_rng(2), 8, 500)
    stress *= evaluate(stress, STEEL, name)[f"safety_factor_{name}"][:, None]
    fields = evaluate(stress, STEEL, name)
    assert ((fields[f"Cs_{name}"] > 0) == (fields[f"safety_factor_{name}"] < 1)).all()


def test_threads_neighbours_and_other_criteria_change_nothing():
    stress = smooth_paths(np.random.default_rng(2), 32, 9000)
    whole = evaluate(stress, STEEL, ALL_CRITERIA, threads=1)
    assert_same(evaluate(stress, STEEL, ALL_CRITERIA, threads=3), whole, 0)
    for name in ALL_CRITERIA:
        part = evaluate(stress[:, ::-37], STEEL, name)
        assert_same(part, {field: whole[field][::-37] for field in part}, 1e-12)

"""What `evaluate` takes and refuses."""

import json
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from criteria_oracle import ALL_CRITERIA, STEEL, from_deviators, polygon, smooth_paths

from fepost import InputError, Material, evaluate
from fepost.criteria.registry import choose_criteria

STRESS = np.round(smooth_paths(np.random.default_rng(0), 6, 5))
TWO_LIMITS = Material.from_dict({"fatigue_limits": {"rotating_bending": 340, "torsion": 228}})


def test_the_default_is_what_the_material_has_data_for():
    chosen, left_out = choose_criteria([STEEL], None)
    assert ([each.name for each in chosen], left_out) == (
        [name for name in ALL_CRITERIA if name != "dang_van_pmax"],
        {},
    )
    chosen, left_out = choose_criteria([TWO_LIMITS], None)
    assert [each.name for each in chosen] == ["crossland", "dang_van", "papadopoulos", "double_diameter"]
    assert "ultimate_strength" in left_out["sines"]
    assert "youngs_modulus" in left_out["banvillet"]


@pytest.mark.parametrize(
    "convert",
    [np.float32, np.float16, np.int32, np.longdouble, np.asfortranarray, np.ndarray.tolist, lambda a: a.astype(">f8")],
)
def test_any_real_array_will_do(convert):
    expected = evaluate(STRESS, STEEL)
    for name, values in evaluate(convert(STRESS), "30NiCrMo16").items():
        assert values.dtype == np.float64
        assert (values == expected[name]).all()


def test_float32_is_neither_copied_nor_changed():
    stress = smooth_paths(np.random.default_rng(0), 64, 20_000).astype(np.float32)
    stress.flags.writeable = False
    evaluate(stress[:, :9], STEEL)
    tracemalloc.start()
    evaluate(stress, STEEL, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stress.nbytes / 3


def test_no_points():
    fields = evaluate(np.empty((4, 0, 6)), STEEL, "crossland, banvillet")
    assert fields["Cs_crossland"].shape == fields["W_g"].shape == (0,)


@pytest.mark.parametrize(
    ("stress", "material", "options", "message"),
    [
        (STRESS[:, 0], STEEL, {}, r"shape \(6, 6\)"),
        (STRESS[..., :3], STEEL, {}, "xx, yy, zz"),
        (STRESS[:1], STEEL, {}, "two instants"),
        (STRESS + 1j, STEEL, {}, "real numbers"),
        ([[[1] * 6], [[1] * 5]], STEEL, {}, "unequal"),
        (np.ma.masked_less(STRESS, 0), STEEL, {}, "masked"),
        (STRESS, STEEL, {"criteria": "crosland"}, "Did you mean 'crossland'"),
        (STRESS, STEEL, {"criteria": []}, "empty"),
        (STRESS, STEEL, {"work_frame": "principle"}, "Did you mean 'principal'"),
        (STRESS, STEEL, {"threads": 0}, "threads"),
        (STRESS, TWO_LIMITS, {"criteria": ["sines"]}, "'sines'.*ultimate_strength"),
        (STRESS, {"fatigue_limits": {"tension": 300}}, {}, "no criterion"),
    ],
)
def test_refusals(stress, material, options, message):
    with pytest.raises(InputError, match=message):
        evaluate(stress, material, **options)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 9.97e36])
@pytest.mark.parametrize("name", ["crossland", "banvillet"])
def test_a_value_that_is_no_stress_is_located(bad, name):
    stress = np.zeros((5, 20_000, 6), np.float32)
    stress[3, 17_001, 4] = bad
    with pytest.raises(InputError, match=r"yz is .* at point 17001, instant 3"):
        evaluate(stress, STEEL, name)


def test_the_kernels_give_the_same_uncompiled():
    stress = np.concatenate([STRESS, from_deviators(100 * polygon(6))[:, None], np.zeros((6, 1, 6))], axis=1)
    script = (
        "import json, sys, fepost; fields = fepost.evaluate(json.load(sys.stdin), '30NiCrMo16');"
        "print(json.dumps({name: values.tolist() for name, values in fields.items()}))"
    )
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        input=json.dumps(stress.tolist()),
        env={**os.environ, "NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    for name, values in evaluate(stress, STEEL).items():
        assert json.loads(run.stdout)[name] == pytest.approx(values, abs=1e-9)

import json
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

from fepost import InputError, read
from fepost.analyses.info import describe
from fepost.readers.tensors import find_tensor

TENSOR = [100, 200, 300, 40, 50, 60]
MATRIX = [100, 40, 60, 40, 200, 50, 60, 50, 300]
OTHER = [1, 2, 3, 4, 5, 6]


def results_with(arrays, cell_arrays=(), plane=False):
    grid = pv.ImageData(dimensions=(2, 2, 1 if plane else 2))
    for data, count, given in [(grid.point_data, grid.n_points, arrays), (grid.cell_data, 1, dict(cell_arrays))]:
        for name, row in given.items():
            data[name] = np.tile(np.array(row, float), (count, 1))
    return read(grid)


def found(results, quantity="stress", **options):
    return find_tensor(results, quantity, **options).load(1)[0].tolist()


def scalars(pattern, labels):
    return dict(sorted((pattern.format(label), value) for label, value in zip(labels.split(), TENSOR, strict=True)))


@pytest.mark.parametrize(
    "arrays",
    [
        {"S": TENSOR},
        {"CauchyStress": MATRIX},
        {"sigma": [*TENSOR, 230, 1, 2, 3]},
        scalars("stress_{}", "xx yy zz xy yz zx"),
        scalars("S{}", "11 22 33 12 23 13"),
        scalars("stress_{}", "00 11 22 01 12 02"),
        scalars("S{}", "X Y Z XY YZ XZ"),
        scalars("Cauchy_Stress_{}", "1_1 2_2 3_3 1_2 2_3 1_3"),
    ],
)
def test_the_stress_is_found_among_lookalikes(arrays):
    lookalikes = ["strain", "E", "stress_error", "ZZSTR", "back_stress", "DeviatoricStress", "STRESSI", "inertia"]
    others = dict.fromkeys(lookalikes, OTHER) | {"stress_vector": [1, 2, 3], "von_mises_stress": 7}
    assert found(results_with(others | arrays)) == TENSOR


def test_nodes_come_before_cells_unless_asked():
    results = results_with({"sigma": TENSOR}, {"sigma": OTHER, "sigma_avg": OTHER})
    assert found(results) == found(results, name="SIGMA") == TENSOR
    assert found(results, name="sigma@cells") == OTHER


def test_plane_tensors_are_padded_with_a_warning():
    for stored, expected in [([1, 2, 4], [1, 2, 0, 4, 0, 0]), ([1, 2, 3, 4], [1, 2, 3, 4, 0, 0])]:
        results = results_with({"stress": stored}, plane=True)
        assert found(results) == expected
        assert "--component-order" in find_tensor(results, "stress").checks[0].remedy
    assert found(results, component_order="xx,zz,yy,xy") == [1, 3, 2, 4, 0, 0]
    matrix = results_with({"stress": [1, 4, 4, 2]}, plane=True)
    with pytest.raises(InputError, match="2 × 2 matrix"):
        found(matrix)
    assert found(matrix, component_order="xx xy yx yy") == [1, 2, 0, 4, 0, 0]


def test_any_stated_order_is_undone():
    random, labels = np.random.default_rng(0), np.array(["xx", "YY", "33", "yx", "S23", "zx"])
    for _ in range(20):
        order = random.permutation(6)
        assert found(results_with({"S": np.take(TENSOR, order)}), component_order=labels[order].tolist()) == TENSOR


def test_an_order_that_the_format_leaves_open_is_asked_for_and_one_that_it_names_is_defended():
    results = results_with({"stress": TENSOR})
    with pytest.raises(InputError, match=r"does not settle.*--component-order.*Abaqus"):
        found(replace(results, fields=(replace(results.fields[0], usual_order=None),)))
    named = replace(results, fields=(replace(results.fields[0], components=("xx", "yy", "zz", "xy", "yz", "zx")),))
    assert not find_tensor(named, "stress", component_order="xx,yy,zz,xy,yz,xz").checks
    assert "names its components" in find_tensor(named, "stress", component_order="xx,yy,zz,xy,xz,yz").checks[0].text


def test_shear_strain():
    results = results_with({"strain": TENSOR, "plastic_strain": OTHER, "stress": OTHER})
    assert found(results, "strain", engineering_shear=False) == TENSOR
    assert found(results, "strain", engineering_shear=True) == [100, 200, 300, 20, 25, 30]
    assert found(results, "stress", engineering_shear=True) == OTHER
    assert found(results_with({"strain": MATRIX}), "strain") == TENSOR


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        ({}, {}, "no fields at all"),
        ({"U": [1, 2, 3], "strain": OTHER}, {}, r"no stress field. It has: U \(3 components\), strain.*Ask the solver"),
        ({"stress": [1, 2, 3]}, {}, "no stress field"),
        ({"tensor_a": OTHER}, {}, "If tensor_a is the stress, name it with --field"),
        ({"stress": [1, 2, 3]}, {"name": "stress"}, "not a tensor: it has 3 components"),
        ({"strain": OTHER}, {"name": "strain"}, "is a strain, not a stress"),
        ({"stress": OTHER}, {"name": "stres"}, "Did you mean 'stress'"),
        ({"stress": OTHER, "PK2_stress": OTHER}, {}, "PK2_stress, stress. Choose one with --field"),
        ({"E": OTHER, "LE": OTHER}, {"quantity": "strain"}, "E, LE. Choose one with --strain-field"),
        ({"E": OTHER}, {"quantity": "strain"}, "--strain-shear tensor.*--strain-shear engineering"),
        ({"stress": range(9)}, {}, "not symmetric"),
        ({"sxx": 1, "syy": 1, "szz": 1, "sxy": 1}, {}, "lacks yz, xz"),
        ({"stress": OTHER}, {"component_order": "xx,yy,zz"}, "each of the 6 components"),
        ({"stress": OTHER}, {"component_order": "xx,yy,zz,xy,xy,xz"}, "each of the 6 components"),
        ({"stress": OTHER}, {"component_order": "xx,yy,zz,xy,yx,xz"}, "lacks yz"),
    ],
)
def test_doubt_gets_a_message(arrays, options, message):
    with pytest.raises(InputError, match=message):
        found(results_with(arrays), **options)


def test_description_ignores_leftover_points_and_hides_no_nan():
    grids = []
    for corner in (TENSOR, [np.nan] * 6):
        grids.append(pv.UnstructuredGrid([4, 0, 1, 2, 3], [10], np.vstack([np.zeros(3), np.eye(3), np.ones(3)])))
        grids[-1]["stress"] = np.array([OTHER, corner, OTHER, OTHER, [1e9, 0, 0, 0, 0, np.nan]])
    body, checks = describe(read(grids))
    summary = json.loads(json.dumps(body, allow_nan=False))
    assert (summary["points"], summary["cells"], summary["cell_types"]) == (5, 1, {"tetra": 1})
    assert [step["max_von_mises"] for step in summary["steps"]] == [pytest.approx(53100**0.5), None]
    assert [step["peak_stress"] for step in summary["steps"]] == [TENSOR, None]
    assert "step 2" in checks[0].text


def test_a_file_in_doubt_is_still_described():
    results = results_with({"stress": TENSOR, "sigma": OTHER})
    summary, checks = describe(results)
    assert (sorted(summary["fields"]), summary["stress_field"]) == (["sigma", "stress"], None)
    assert "--field" in checks[0].text
    assert describe(results, "sigma")[0]["steps"][0]["peak_stress"] == OTHER
    with pytest.raises(InputError, match="no field 'tau'"):
        describe(results, "tau")

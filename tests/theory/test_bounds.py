import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import reference_rows
from theory import noiseless_bound, noisy_bound, required_measurements
from theory.bounds import averaged_bound, averaged_requirement, bound
from theory.remark import remark_measurements, remark_probability


def ratio_of(row):
    return float(row["ratio"]) if row["ratio"] else None


@pytest.mark.parametrize("row", reference_rows("bound_values.csv"))
def test_reference_values(row):
    result = bound(*(int(row[name]) for name in "nmk"), ratio_of(row), float(row["eps"]), float(row["delta"]))
    for name in ("p1", "p2", "p3", "probability"):
        assert getattr(result, name) == pytest.approx(float(row[name]), abs=1e-9)


@pytest.mark.parametrize("row", reference_rows("required_measurements.csv"))
def test_reference_requirements(row):
    m, k, probability, ratio = int(row["m"]), int(row["k"]), float(row["probability"]), ratio_of(row)
    n = required_measurements(m, k, probability, ratio)
    assert n == pytest.approx(int(row["n"]), rel=0.005)
    assert bound(n - 1, m, k, ratio).probability < probability <= bound(n, m, k, ratio).probability


@settings(max_examples=30)
@given(
    st.sampled_from([500, 10**6, 10**12]),
    st.sampled_from([1, 7, 60, 400]),
    st.sampled_from([None, 1.2, 2.0, 50.0]),
    st.sampled_from([1e-6, 0.1, 0.6, 0.999]),
)
def test_no_point_of_a_grid_beats_the_best(m, k, ratio, probability):
    n = required_measurements(m, k, probability, ratio)
    best = bound(n, m, k, ratio)
    wide, near = np.linspace(0.01, 0.99, 25), np.linspace(0.97, 1.03, 13)
    for eps in [*wide, *near * best.eps]:
        for delta in [*wide, *near * best.delta]:
            assert bound(n, m, k, ratio, eps, delta).probability <= best.probability + 1e-7


def test_one_parameter_can_be_held():
    best = noiseless_bound(1438, 256, 10)
    assert noiseless_bound(1438, 256, 10, eps=best.eps).delta == pytest.approx(best.delta, abs=1e-4)
    assert noiseless_bound(1438, 256, 10, delta=best.delta).eps == pytest.approx(best.eps, abs=1e-4)
    assert noiseless_bound(1438, 256, 10, eps=0.3).eps == 0.3


@pytest.mark.parametrize(("n", "culprit"), [(5, "p1"), (128, "p2"), (700, "p3")])
def test_a_zero_bound_names_its_culprit(n, culprit):
    result = noiseless_bound(n, 256, 10)
    assert (result.probability, result.weakest) == (0, culprit)


def test_without_its_premise_the_noisy_theorem_says_nothing():
    assert noisy_bound(10**6, 256, 10, 0.9).probability == 0
    with pytest.raises(ValueError, match="ratio"):
        required_measurements(256, 10, 0.9, 1.0)
    assert averaged_requirement(256, 10, 0.9, [0.5, 3, 3]) is None


def test_the_average_is_close_and_never_above():
    ratios = np.random.default_rng(0).uniform(0, 4, 300)
    exact = np.mean([noisy_bound(4000, 256, 10, ratio).probability for ratio in ratios])
    assert exact - 0.015 < averaged_bound(4000, 256, 10, ratios) <= exact
    assert averaged_requirement(256, 10, 0.9, [3.0] * 5) == required_measurements(256, 10, 0.9, 3.0)


def test_remark_1():
    assert remark_measurements(256, 10, 0.99) == pytest.approx(20 * math.log(2560))
    assert remark_probability(157, 256, 10) == pytest.approx(0.99, abs=1e-4)
    assert remark_probability(50, 256, 10) == 0


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: noiseless_bound(0, 5, 1), "n"),
        (lambda: noiseless_bound(9.5, 5, 1), "n"),
        (lambda: noiseless_bound(9, 5, 6), "k"),
        (lambda: noiseless_bound(9, 5, 1, eps=1), "eps"),
        (lambda: noiseless_bound(9, 5, 1, delta=0), "delta"),
        (lambda: noisy_bound(9, 5, 1, math.nan), "ratio"),
        (lambda: required_measurements(5, 1, 1), "probability"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()

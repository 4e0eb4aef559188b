"""The Playground's view in three dimensions."""

import math

import pytest

from recovery_lab.studies.playground import geometry


@pytest.mark.parametrize("degrees", [1, 25, 45, 50, 89])
def test_omp_is_fooled_just_when_little_of_the_true_column_is_new(degrees):
    example = geometry.geometry(degrees)
    fooled = math.sin(math.radians(degrees)) < math.cos(math.radians(42))
    assert (example.ols.support.tolist(), example.omp.support.tolist()) == ([0, 1], [0, 2 if fooled else 1])

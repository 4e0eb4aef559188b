import pytest

from recovery_lab.problems import make_problem
from solvers import aols
from solvers.printed import printed_aols, printed_ols
from theory.cost import aols_operations, aols_operations_as_printed, crossover, ols_operations


def test_the_closed_forms_equal_the_sums_in_the_text():
    n, m, k = 64, 256, 20
    steps = range(1, k + 1)
    assert ols_operations(n, m, k) == sum((2 * n * n + 4 * n) * (m - i + 1) + 3.5 * n * n + 2.5 * n for i in steps)
    assert aols_operations(n, m, k) == pytest.approx(
        sum((7 + 2 * (2 * i - 1)) * n * (m - i + 1) + 2 * n for i in steps)
    )


def test_the_crossover_under_both_readings():
    assert (crossover(64, 256, aols_operations_as_printed), crossover(64, 256)) == (57, 67)


@pytest.mark.parametrize(("printed", "formula"), [(printed_ols, ols_operations), (printed_aols, aols_operations)])
def test_the_printed_algorithms_pick_as_ours_and_cost_about_their_formula(printed, formula):
    p = make_problem(64, 200, 20, snr_db=20)
    picks, operations = printed(p.A, p.y, 20)
    assert picks == aols(p.A, p.y, 20).support.tolist()
    assert operations == pytest.approx(formula(64, 200, 20), rel=0.03)


def test_one_iteration_counted_by_hand():
    p = make_problem(3, 5, 1)
    assert printed_ols(p.A, p.y, 1)[1] == (90 + 30 + 30 + 5 + 5) + (18 + 6 + 3 + 9 + 9)
    assert printed_aols(p.A, p.y, 1)[1] == 30 + (30 + 15) + (30 + 5 + 5) + (6 + 6)

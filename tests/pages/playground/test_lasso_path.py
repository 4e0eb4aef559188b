"""The Playground's view of the LASSO path."""

from numpy.testing import assert_allclose
from sklearn import linear_model

from recovery_lab.studies.playground import lasso_path
from recovery_lab.studies.playground.outcomes import ProblemSettings
from tests.helpers import finished, open_page, said


def test_the_path_is_scikit_learns():
    case = ProblemSettings(30, 50, 4, snr_db=20)
    path, p = lasso_path.path(case), case.problem()
    peer = linear_model.lasso_path(p.A, p.y, alphas=path.lams[:70] / 30, tol=1e-13, max_iter=10**6)[1]
    assert len(path.lams) == 151
    assert_allclose(path.values[:70], peer[path.columns].T, atol=1e-7)
    assert "10 of the 10 true ones" in said(finished(open_page(show="path")))

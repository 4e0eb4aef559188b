import numpy as np
import pandas as pd
import pytest

from recovery_lab.experiments import run_sweep
from recovery_lab.experiments.design import Series
from recovery_lab.paper import FIGURES, comparisons, sampling
from recovery_lab.paper.report import FULL, NO, OPEN, PARTLY, YES, Choices
from recovery_lab.studies.paper import projected_energies, share_outside
from tests.helpers import (
    finished,
    open_page,
    said,
    table_of,
    words,
)
from theory.lemmas import projection_tail


@pytest.mark.parametrize(
    ("figure", "verdicts"),
    [(1, [NO, PARTLY]), (3, [YES, NO]), (4, [PARTLY, YES, YES]), (6, [YES, YES]), (7, [OPEN, YES]), (8, [YES, YES])],
)
@pytest.mark.slow
def test_a_figure_is_judged_from_its_run(figure, verdicts):
    found = table_of(finished(open_page("pages/paper.py", figure=figure)))["In this run"].tolist()
    assert found[: len(verdicts)] == verdicts


@pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)
def test_each_figures_link_opens(figure):
    script = {"cost": "pages/cost.py", "phase": "pages/phase_transition.py"}[figure.page]
    app = open_page(script, **figure.link(Choices()), auto="off")
    assert not words(app.error, app.warning)


def test_a_verdict_follows_the_data():
    def judge(ours, theirs):
        rows = [(name, k, rate) for name, rates in (("aols", ours), ("omp", theirs)) for k, rate in enumerate(rates)]
        table = pd.DataFrame(rows, columns=["solver", "k", "err"]).assign(L=np.nan, trials=1000)
        table = table.assign(err_low=table["err"] - 0.02, err_high=table["err"] + 0.02)
        return comparisons._leads(table, "err", "", [Series("aols")], [Series("omp")]).verdict

    assert [judge([1, 0.8], [1, 0.5]), judge([0.9, 0.8], [1, 0.5]), judge([1, 0.5], [1, 0.8])] == [YES, PARTLY, NO]


def test_the_line_is_fitted_against_k_ln_m():
    ns = 0.8 * np.array(sampling.KS) * np.log(256) + 7
    ns[3] = np.nan
    assert sampling.line_fit(ns) == pytest.approx((0.8, 7, 1))


@pytest.mark.parametrize("matrix", ["gaussian", "bernoulli"])
def test_the_lemmas(matrix):
    energies = projected_energies(200, 80, matrix, 0)
    assert energies.mean() == pytest.approx(0.4, rel=0.01)
    assert 0 < share_outside(energies, 0.4, 0.3) < projection_tail(80, 0.3) == pytest.approx(2 * np.exp(-80 * 0.018))
    assert "k/n is 0.2500" in said(open_page("pages/paper.py", figure="lemmas", lemma_matrix=matrix))


@pytest.mark.parametrize("figure", [6, 7])
@pytest.mark.slow
def test_at_full_size_the_papers_claims_about_accuracy_hold(figure):
    table = run_sweep(comparisons._spec(figure, Choices(FULL)))
    assert [claim.verdict for claim in comparisons._accuracy_claims(figure, table)] == [YES, YES]

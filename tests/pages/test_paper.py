import re

import numpy as np
import pandas as pd
import pytest

from recovery_lab.cli import main
from recovery_lab.paper import FIGURES, comparisons, sampling
from recovery_lab.paper.report import NO, PARTLY, YES, Choices
from recovery_lab.studies.paper import projected_energies, share_outside
from tests.helpers import (
    finished,
    open_page,
    said,
    slide,
    table_of,
    trace_names,
    words,
)
from theory.lemmas import projection_tail


def bounds(**query):
    app = finished(open_page("pages/bounds.py", **{"solvers": "aols,bp", "trials": 100} | query))
    return app, table_of(app).set_index("Answer")


def test_the_answers_are_ranked_and_labelled():
    app, table = bounds()
    assert table.index.tolist()[-4:] == ["Remark 1", "Sharper bound", "Theorem III.5", "Corollary III.5.1"]
    assert table.loc["Theorem III.5"].tolist()[:3] == ["1,438", "guarantee", "★ yes"]
    assert table.loc["Prediction"].tolist()[1:3] == ["approximation", "no"]
    assert table.loc["AOLS", "Kind"] == "measurement"
    assert float(re.search(r"R² = ([\d.]+\d)", said(app))[1]) > 0.99
    assert "At n = 1,438, ε = 0.141 and δ = 0.693, the bound is 95 %" in said(app)


def test_m_slides_beyond_simulation_without_upsetting_the_other_pages():
    app = finished(slide(bounds()[0], "any_m", 10**12))
    assert "OLS is predicted to need" in said(app)
    assert "m" not in app.query_params
    slide(app, "any_m", 512)
    assert ("m" in app.query_params, "any_m" in app.query_params) == (True, False)


def test_noise_opens_the_other_theorem():
    app, table = bounds(snr_db=30, signal="pam2", eps=0.1, delta=0.45, ratio=3, theorem_n=4000, m=10000, solvers="")
    assert "t = 1.55, the bound is 70 %" in said(app)  # a row of reference/bound_values.csv
    assert table.loc["Sharper bound", "n"] == "none"
    assert table.loc["Corollary III.6.1", "n"] != "none"
    assert "premise" in bounds(snr_db=10)[1].loc["Theorem III.6", "Note"]


def test_the_map_in_shares_has_the_donoho_tanner_curve():
    app = finished(open_page("pages/phase_transition.py", view="map", plane="shares", m=48, solvers="bp", trials=10))
    assert {"Donoho–Tanner (ℓ1, 50 %)", "Prediction (approximation)"} <= set(trace_names(app))


def test_the_cost_page():
    assert "from k = 57 by Table I as printed, and from k = 67" in said(open_page("pages/cost.py", n=64))
    assert "OLS, counted" in trace_names(finished(open_page("pages/cost.py", cost="counted")))
    assert len(trace_names(finished(open_page("pages/cost.py", cost="times", most_m=128)))) == 7


@pytest.mark.parametrize(
    ("figure", "verdicts"),
    [(1, [NO, PARTLY]), (3, [YES, NO]), (4, [PARTLY, YES, YES]), (8, [YES, YES])],
)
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
        return comparisons._leads(table, "err", "", ["AOLS"], ["OMP"]).verdict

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


def test_the_paper_command_writes_pages_that_stand_alone(tmp_path):
    assert main(["paper", "--out", str(tmp_path / "new"), "--trials", "5", "--figures", "1", "2", "7"]) == 0
    page = (tmp_path / "new" / "figure-7.html").read_text(encoding="utf-8")
    assert page.count('class="plotly-graph-div"') == 3
    assert not re.search(r"<script[^>]* src=", page)
    assert len(pd.read_csv(tmp_path / "new" / "figure-7.csv")) == 7 * 32
    assert set(pd.read_csv(tmp_path / "new" / "claims.csv")["figure"]) == {"figure-1", "figure-2", "figure-7"}

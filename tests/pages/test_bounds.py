"""The Bounds page."""

import re

import pytest

from recovery_lab.ui import live
from tests.helpers import (
    checked,
    finished,
    open_page,
    said,
    slide,
    table_of,
)


def bounds(**query):
    app = finished(open_page("pages/bounds.py", **{"solvers": "aols,bp", "trials": 100} | query))
    return app, table_of(app).set_index("Answer")


@pytest.mark.slow
def test_the_answers_are_ranked_and_labelled():
    app, table = bounds()
    assert table.index.tolist()[-4:] == ["Remark 1", "Sharper bound", "Theorem III.5", "Corollary III.5.1"]
    assert table.iloc[0].tolist()[:2] == ["11", "limit"]
    assert table.loc["Formula for ℓ1"].tolist()[:2] == ["54", "exact"]
    assert "we can prove that 159 suffice" in said(app)
    assert table.loc["Theorem III.5"].tolist()[:3] == ["1,438", "guarantee", "★ yes"]
    assert table.loc["Prediction for OLS"].tolist()[1:3] == ["approximation", "no"]
    assert table.loc["AOLS", "Kind"] == "measurement"
    assert float(re.search(r"R² = ([\d.]+\d)", said(app))[1]) > 0.99
    assert "At n = 1,438, ε = 0.141 and δ = 0.693, the bound is 95 %" in said(app)


@pytest.mark.slow
def test_m_slides_beyond_simulation_without_upsetting_the_other_pages():
    app = finished(slide(bounds()[0], "any_m", 10**12))
    assert "OLS is predicted to need" in said(app)
    assert "m" not in app.query_params
    slide(app, "any_m", 512)
    assert ("m" in app.query_params, "any_m" in app.query_params) == (True, False)


@pytest.mark.slow
def test_noise_opens_the_other_theorem():
    app, table = bounds(snr_db=30, signal="pam2", eps=0.1, delta=0.45, ratio=3, theorem_n=4000, m=10000, solvers="")
    assert "t = 1.55, the bound is 70 %" in said(app)  # a row of reference/bound_values.csv
    assert int(table.loc["Sharper bound", "n"]) < int(table.loc["Theorem III.6", "n"].replace(",", "")) / 9
    assert table.loc["Corollary III.6.1", "n"] != "none"
    assert "premise" in bounds(snr_db=10)[1].loc["Theorem III.6", "Note"]


@pytest.mark.slow
def test_no_guarantee_depends_on_the_seed_or_the_trials():
    tables = [bounds(snr_db=60, solvers="", seed=seed, trials=trials)[1] for seed, trials in ((1, 100), (2, 10))]
    assert tables[0].loc["Theorem III.6", "n"] != "none"
    assert tables[0]["n"].to_dict() == tables[1]["n"].to_dict()


@pytest.mark.parametrize(("m", "best"), [(256, "[2-6]"), (10**9, "1")])
@pytest.mark.slow
def test_the_best_l_depends_on_m(m, best):
    app = bounds(any_m=m, solvers="")[0]
    for _ in range(2):
        app.session_state["best_L"] = True
        checked(app.run())
        live.server_pool().work()
    assert re.search(f"L = {best} is best.*every L above 1 does worse than OLS", said(app))

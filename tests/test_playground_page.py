import pytest

from recovery_lab.problems import MATRICES, SIGNALS
from tests.helpers import checked, finished, open_page, press, said, table_of, words


def test_it_opens_solved_on_a_problem_where_the_solvers_differ():
    board = table_of(finished(open_page()))
    assert board["Solver"].tolist() == ["OLS", "AOLS", "GOLS (L = 2)", "OMP", "ℓ1", "LASSO"]
    assert set(board["Recovered"]) == {"✓ yes", "✕ no"}
    assert "cvxpy (CLARABEL)" in board["Ended"].iloc[-1]


def test_a_slider_recomputes_and_lands_in_the_address():
    app = open_page(solvers="aols,omp")
    checked(app.select_slider(key="k_select_slider").set_value(3).run())
    assert "3 non-zeros among 256 entries, from 40 measurements: AOLS and OMP recover x" in said(app)
    assert app.query_params["k"] in ("3", ["3"])
    assert press(app, "Draw again").number_input(key="seed_number_input").value == 2


@pytest.mark.parametrize(("matrix", "signal"), list(zip(MATRICES, SIGNALS, strict=True)))
def test_every_matrix_and_signal(matrix, signal):
    app = finished(open_page(matrix=matrix, signal=signal, snr_db=60, n=100, k=3, typed="on", engine="path"))
    assert table_of(app)["Recovered"].tolist()[:3] == ["✓ yes"] * 3


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ({"k": 30, "m": 20}, "k = 30 exceeds m = 20"),
        ({"k": 50}, "k = 50 exceeds n = 40"),
        ({"L": 41}, "L = 41 exceeds n = 40"),
        ({"matrix": "dct", "n": 300}, "the DCT has only m rows"),
        ({"n": 8000, "m": 16000}, "recovery-lab run"),
        ({"solvers": ""}, "No solver is chosen"),
    ],
)
def test_impossible_settings_get_a_sentence(query, sentence):
    app = open_page(**query)
    assert sentence in words(app.error)
    assert not app.get("plotly_chart")


@pytest.mark.parametrize(
    "query",
    [{"k": "ten"}, {"k": 2.5}, {"n": 10**9}, {"snr_db": "nan"}, {"matrix": "**x**"}, {"solvers": "a"}, {"K": 3}],
)
def test_a_hand_edited_address_is_never_changed_silently(query):
    app = open_page(**{"engine": "path"} | query)
    assert all(str(part) in words(app.warning) for part in query)
    assert app.get("plotly_chart")


def test_slow_work_waits_behind_a_button_and_greedy_results_do_not():
    app = open_page(n=2000, m=2048, k=20, solvers="aols,bp")
    assert table_of(app)["Recovered"].tolist() == ["✓ yes", "…"]
    assert "more to run" in app.get("progress")[0].proto.text
    assert "Solve ℓ1" in [button.label for button in press(press(app, "Solve ℓ1"), "Stop").button]


@pytest.mark.parametrize("script", ["app.py", "pages/cost.py"])
def test_a_click_that_still_carries_the_old_address_keeps_the_edit(script):
    app = open_page(solvers="aols")
    app.select_slider(key="k_select_slider").set_value(3).run()
    app.switch_page(script)
    app.query_params.clear()
    app.query_params["solvers"] = "aols"
    assert checked(app.run()).select_slider(key="k_select_slider").value == 3
    assert app.query_params["k"] in ("3", ["3"])

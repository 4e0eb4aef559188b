import re
from urllib.parse import parse_qsl

import pytest

from recovery_lab.experiments import Spec, run_sweep
from tests.helpers import checked, finished, open_page, press, said, table_of, trace_names, words


def phase(**query):
    return finished(open_page("pages/phase_transition.py", **{"trials": 10, "solvers": "aols,gols,bp"} | query))


def test_the_default_view_teaches_the_gap():
    app = finished(open_page("pages/phase_transition.py"))
    measured, factor = re.search(r"95 % at n ≈ (\d+)\. Theorem III.5 .* n = 1,438: (\d+) times", said(app)).groups()
    assert 50 <= int(measured) <= 60
    assert int(factor) == pytest.approx(1438 / int(measured), abs=1)
    assert {"Theorem III.5 (guarantee)", "Remark 1 (approximation)"} <= set(trace_names(app))
    assert "factor p2" in said(app)
    assert len(table_of(app)) == 6


@pytest.mark.parametrize("axis", ["n", "k", "snr_db", "L", "m"])
@pytest.mark.parametrize("metric", ["err", "prr", "nmse"])
def test_every_axis_and_metric(axis, metric):
    app = phase(axis=axis, metric=metric, more_L="4", m=64, k=4, n=24)
    assert not app.error
    assert {"AOLS", "ℓ1", "GOLS" if axis == "L" else "GOLS (L = 4)"} <= set(trace_names(app))
    assert bool(re.search("Theorem III.. does not apply", said(app))) == (metric == "nmse")


def test_noise_brings_the_other_theorem_and_its_premise():
    app = phase(snr_db=30, signal="pam2")
    assert "Theorem III.6 (guarantee)" in trace_names(app)
    assert "100 % of the trials meet" in said(app)
    assert " 0 % of the trials meet" in said(phase(snr_db=5, signal="pam2"))


def test_a_bound_that_is_silent_or_zero_says_why():
    assert "Theorem III.5 does not apply: it is about Gaussian or Bernoulli" in said(phase(matrix="dct"))
    assert "exactly 0 over all of this range" in said(phase(axis="k"))


def test_the_map():
    app = phase(view="map", m=64)
    assert len(app.get("plotly_chart")) == 4
    assert {"AOLS", "Theorem III.5 (guarantee)"} <= set(trace_names(app))
    assert {"50% contour", "95% contour"} <= set(trace_names(app, 1))


def test_run_stop_and_more_trials():
    app = phase(auto="off", seed=77)
    assert "No trial has finished yet" in said(app)
    assert "10 trials" in said(finished(press(app, "Run")))
    bar = press(app, "More trials").get("progress")[0].proto
    assert (bar.text.split(" · ")[0], bar.value) == ("10 of 20 trials", 50)
    assert {"Theorem III.5 (guarantee)", "Prediction (approximation)"} <= set(trace_names(app))  # not computed anew
    assert "20 trials" in said(finished(app))
    app.query_params["trials"] = "50000"
    stopped = press(checked(app.run()), "Stop")
    assert int(re.match(r"(\d+) of 50,000 trials · about", stopped.get("progress")[0].proto.text)[1]) >= 20


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ({"k": 300}, "k = 300 exceeds m = 256"),
        ({"n_values": "1:x"}, "neither a number nor a range"),
        ({"n_values": "9000"}, "recovery-lab run"),
        ({"view": "map", "trials": 100000}, "recovery-lab run"),
        ({"axis": "L", "solvers": "omp"}, "takes L"),
        ({"spec": "n = "}, "not valid TOML"),
    ],
)
def test_impossible_sweeps_get_a_sentence(query, sentence):
    assert sentence in words(phase(**query).error)


@pytest.mark.parametrize("kind", ["toml", "csv"])
def test_a_spec_or_a_finished_run_opens(kind):
    spec = Spec(n=(20, 30), m=50, k=range(2, 15, 2), solvers="omp", trials=15)
    content = spec.to_toml() if kind == "toml" else run_sweep(spec).to_csv(index=False)
    app = phase(auto="on")
    app = finished(app.file_uploader[0].set_value((f"mine.{kind}", content.encode(), "text/plain")).run())
    assert "OMP holds" in said(app)
    assert app.selectbox(key="n_selectbox").options == ["20", "30"]
    app.file_uploader[0].set_value((f"bad.{kind}", b"nonsense", "text/plain")).run()
    assert f"bad.{kind} was not opened" in words(app.error)
    assert "OMP holds" in said(app)


@pytest.mark.parametrize(("opens", "verdict"), [("failing", "does not recover x"), ("succeeding", "recovers x")])
@pytest.mark.parametrize("kind", ["toml", "csv"])
def test_a_point_of_an_opened_file_leads_to_its_trial(kind, opens, verdict):
    spec = Spec(n=(22, 30), m=50, k=7, L=3, snr_db=60.5, solvers="gols", trials=30, seed=4)
    content = spec.to_toml() if kind == "toml" else run_sweep(spec).to_csv(index=False)
    app = finished(phase(opens=opens).file_uploader[0].set_value((f"a.{kind}", content.encode(), "text/plain")).run())
    app.session_state["trial_chooser"] = True
    link = next(link.proto for link in checked(app.run()).get("page_link") if "Open trial" in link.proto.label)
    opened = open_page(**dict(parse_qsl(link.query_string)))
    assert re.search(rf"7 non-zeros among 50 entries, from 22 measurements.*: GOLS \(L = 3\) {verdict}", said(opened))

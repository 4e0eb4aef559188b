"""The Bounds page: how many measurements do I need?"""

import math

import pandas as pd
import streamlit as st

from recovery_lab.charts import bounds as charts
from recovery_lab.errors import InputError
from recovery_lab.experiments import answers
from recovery_lab.experiments.answers import Answer, Question
from recovery_lab.experiments.design import Cell, Design
from recovery_lab.experiments.findings import spelled
from recovery_lab.experiments.jobs import Need, all_of
from recovery_lab.experiments.metrics import Success
from recovery_lab.experiments.notes import engine_note
from recovery_lab.experiments.overlays import Model
from recovery_lab.problems.synthetic import why_impossible
from recovery_lab.ui import exhibits, limits, live, settings, sidebar, text


def controls() -> tuple[Question, Design | None]:
    with st.sidebar:
        m, k, snr_db = settings.any_m.control(), settings.k.control(), settings.snr_db.control()
        probability, solvers = settings.probability.control(), settings.solvers.control()
        L = sidebar.option(solvers, settings.L)
        matrix, signal = sidebar.kinds()
        with st.expander("More settings"):
            settings.trials.control()
            seed, engine = sidebar.seed(), settings.sweep_engine.control()
            settings.typed.control()
    if reason := why_impossible(k, m, k, "gaussian"):
        raise InputError(reason)
    question = Question(Cell(0, m, k, snr_db), probability, Model(matrix, signal, seed))
    return question, question.design(solvers, L, engine)


def ranking_and_law(question: Question, design: Design | None) -> None:
    trials, needs = settings.trials.value, [all_of(question.theory()), all_of(question.law())]
    if design:
        limits.check_trials(design, trials)
        needs.insert(0, Need(design, trials))
    run = live.attach("bounds", *needs)

    def draw() -> None:
        found = answers.derived(question, run.results(-2))
        if design:
            found += answers.measured(question, run.records(), trials)
        _ranking(question, answers.ranked(found))
        text.notes(
            [
                engine_note(run.records().table(trials, Success()))
                if design
                else f"Nothing is measured: that takes a solver, and an m up to {answers.MOST_SIMULATED_M:,}.",
                "★ marks the paper's results. All but the measurements and Donoho–Tanner are about OLS.",
                "Brackets hold 95\u00a0% intervals, from resampling trials.",
            ]
        )
        st.subheader("The k log m law", anchor=False)
        if question.formulas:
            law = run.results(-1)
            figure = charts.law(question, law, run.results(-2))
            exhibits.chart("The k log m law", figure, answers.law_sentence(question, law))
            st.caption("Slide m to move the dot. Click a guarantee in the legend to draw it too.")
        else:
            st.caption("None of the formulas covers this kind of matrix.")

    live.show(run, draw, every=1.0)


def _ranking(question: Question, found: list[Answer]) -> None:
    sentence = answers.ranking_sentence(question, found)
    st.markdown(text.literal(sentence))

    def data() -> pd.DataFrame:
        rows = [(a.name, a.kind, a.papers, *a.n, a.note) for a in found]
        return pd.DataFrame(rows, columns=["answer", "kind", "from_the_paper", "n", "n_low", "n_high", "note"])

    exhibits.chart("Measurements needed", charts.ranking(found), sentence, say=False, data=data)
    rows = [
        (a.name, "none" if math.isnan(a.n.value) else spelled(a.n, 0), a.kind, "★ yes" if a.papers else "no", a.note)
        for a in found
    ]
    text.table(pd.DataFrame(rows, columns=["Answer", "n", "Kind", "The paper's", "Note"]), alt="Measurements needed")

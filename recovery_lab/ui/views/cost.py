"""The Cost page's three views."""

import pandas as pd
import streamlit as st

from recovery_lab.charts import cost as charts
from recovery_lab.errors import InputError
from recovery_lab.experiments import costs
from recovery_lab.experiments.cases import Case
from recovery_lab.experiments.design import series_for
from recovery_lab.experiments.grids import even
from recovery_lab.experiments.jobs import all_of
from recovery_lab.experiments.phase import by_series
from recovery_lab.problems.synthetic import why_impossible
from recovery_lab.ui import exhibits, limits, live, settings, sidebar, text
from recovery_lab.wording import duration

TABLE_I = r"""
\begin{aligned}
s &= km - \tfrac{k(k-1)}{2} \\
\text{OLS} &= (2n^2 + 4n)\,s + \tfrac72 n^2k + \tfrac52 nk \\
\text{AOLS} &= 5ns + 2nk + 2nk(k+1)(m+1) - \tfrac23\,\boxed{n}\,k(k+1)(2k+1)
\end{aligned}
"""


def formulas() -> None:
    with st.sidebar:
        n, m, k = settings.n.control(), settings.m.control(), settings.k.control()
        settings.typed.control()
    if reason := why_impossible(n, m, k, "gaussian"):
        raise InputError(reason)
    here = costs.formula_table([(n, m, k)]).iloc[0]
    sentence = costs.crossover_sentence(n, m)
    st.markdown(
        text.literal(
            f"At k = {k}, OLS does {here['ols'] / here['aols_text']:,.1f} times the operations of AOLS. {sentence}"
        )
    )
    table = costs.formula_table((n, m, place) for place in sorted({1, k, *even(min(m, round(1.3 * n)), 250)}))
    exhibits.chart("Operations by Table I", charts.operations(table, "k", k), sentence, say=False)
    rows = [(name, f"{here[column]:,.0f}") for column, (name, _) in charts.FORMULAS.items()]
    text.table(pd.DataFrame(rows, columns=["Algorithm", f"Operations at n = {n}, m = {m}, k = {k}"]), alt="Table I")
    st.latex(TABLE_I)
    st.caption(
        "The boxed n is in the sum in the paper's text, and missing from its Table I. Both rows are for the algorithms"
        " as printed; our AOLS needs only about 2nmk operations."
    )


def counted() -> None:
    with st.sidebar:
        along = settings.along.control(buttons=True, width="stretch")
        if along == "k":
            n, m = settings.n.control(), settings.m.control()
            limits.check_size(n, m, 1)
            sizes = [(n, m, k) for k in even(max(1, min(n, m) // 2), 16)]
        else:
            sizes = costs.growing(settings.most_m.control())
    run = live.attach("cost", all_of(costs.counting(sizes, settings.seed.value)))

    def draw() -> None:
        table = costs.counted_table(run.results())
        sentence = costs.counted_sentence(table, along)
        st.markdown(text.literal(sentence))
        exhibits.chart("Operations counted", charts.operations(table, along), sentence, say=False, data=lambda: table)
        st.caption(
            "Algorithms 1 and 2 run as printed on a Gaussian problem, and each array operation adds its size to a"
            " tally. As in the paper, a dot product of length n costs 2n."
        )

    live.show(run, draw)


def times() -> None:
    with st.sidebar:
        sizes, solvers = costs.growing(settings.most_m.control()), settings.solvers.control()
        L, engine = sidebar.option(solvers, settings.L), settings.engine.control()
    sidebar.require_solvers(solvers)
    series = [*series_for(solvers, (L,)), *[costs.PRINTED_AOLS] * ("aols" in solvers)]
    cases = [Case(*size, seed=settings.seed.value) for size in sizes]
    run = live.attach("cost", all_of(costs.timing(cases, series, engine, 5)))

    def draw() -> None:
        table = costs.timing_table(run.results(), series)
        sentence = _times_sentence(table)
        st.markdown(text.literal(sentence))
        exhibits.chart("Run times", charts.run_times(table, "m"), sentence, say=False, data=lambda: table)
        st.caption(
            "Each point is the median processor time of up to five stand-alone solves on one core, compiled beforehand."
            " OLS and AOLS as printed run in NumPy. A solver is left out where L exceeds n."
        )

    live.show(run, draw)


def _times_sentence(table: pd.DataFrame) -> str:
    if table.empty:
        return "Nothing has been timed yet."
    counts = table["m"].value_counts()
    m = counts[counts == counts.max()].index.max()
    taken = sorted(
        (rows["seconds"].item(), costs.title_of(series)) for series, rows in by_series(table[table["m"] == m])
    )
    ends = [f"{name} takes {duration(seconds)}" for seconds, name in sorted({taken[0], taken[-1]})]
    return f"At m = {m:,}, {' and '.join(ends)}."


VIEWS = {"formulas": formulas, "counted": counted, "times": times}

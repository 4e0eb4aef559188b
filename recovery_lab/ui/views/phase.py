"""The Phase transition page's results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from recovery_lab.charts import curves, maps
from recovery_lab.experiments import findings
from recovery_lab.experiments.findings import Theory
from recovery_lab.experiments.jobs import Need, all_of
from recovery_lab.experiments.notes import engine_note, theory_notes
from recovery_lab.experiments.phase import Phase, by_series, contours
from recovery_lab.experiments.records import Records
from recovery_lab.experiments.thresholds import trials_for_interval
from recovery_lab.files.spreadsheet import to_csv
from recovery_lab.ui import exhibits, limits, live, settings, text
from recovery_lab.ui.views import trials
from recovery_lab.wording import counted
from solvers.registry import SOLVERS

Click = Callable[[int], None]


def run_and_show(phase: Phase) -> None:
    spec, design = phase.spec, phase.spec.design()
    limits.check_trials(design, spec.trials)
    budget = {} if settings.auto.value else {"automatic": 0.0, "preview": 0.0}
    run = live.attach("phase", Need(design, spec.trials), all_of(phase.theory()), **budget)
    records = run.records()

    def table() -> pd.DataFrame:
        return spec.tabulate(records)

    def add_trials(count: int) -> None:
        run.set_mode("running")
        if settings.spec.value:
            settings.spec.set(replace(spec, trials=count).to_toml())
        else:
            settings.trials.set(count)

    def toolbar() -> None:
        more = min(2 * spec.trials, limits.most_trials(design))
        st.button(
            "More trials",
            icon=":material/add:",
            disabled=more == spec.trials,
            on_click=add_trials,
            args=(more,),
            help=f"Go on to {counted(more, 'trial')}, keeping those that are done.",
        )
        _downloads(phase, table)

    live.show(
        run,
        lambda: _draw(phase, table(), run.results(), records, settled=not run.active),
        every=0.7 if phase.axis else 2.0,
        more=toolbar,
        hurry=bool(phase.axis),
    )


def show_finished(phase: Phase, table: pd.DataFrame) -> None:
    run = live.attach("phase", all_of(phase.theory()))
    st.caption("An opened results table. It stays in this tab, and is not part of the page's link.")
    live.show(run, lambda: _draw(phase, table, run.results(), None, settled=True))


def _downloads(phase: Phase, table: Callable[[], pd.DataFrame]) -> None:
    exhibits.download("Table", "results.csv", lambda: to_csv(table()))
    exhibits.download("Spec", "spec.toml", phase.spec.to_toml, help="Download these settings for `recovery-lab run`.")


def _draw(phase: Phase, whole: pd.DataFrame, theory: Theory, records: Records | None, settled: bool) -> None:
    table = phase.slice(whole)
    (_curves if phase.axis else _map)(phase, table, theory, partial(trials.open_trial, phase, records, table))
    st.caption(f"Click a {'point' if phase.axis else 'cell'} to open a {settings.opens.value} trial in the Playground.")
    trials.chooser(phase, records, table)
    skipped = [note for note in table.get("note", ()) if phase.axis and isinstance(note, str) and note]
    text.notes(
        [
            *theory_notes(phase, theory),
            f"{counted(len(skipped), 'point')} cannot be run. The first: {skipped[0]}" if skipped else "",
            engine_note(table),
            *(
                f"Sweeps run {solver.label} through the {solver.quickest.label} kernel, which makes the same picks."
                for solver in map(SOLVERS.__getitem__, phase.spec.solvers)
                if solver.stand_in
            ),
            "Success is judged on each estimate's k largest entries. The convex solvers are not told k.",
        ]
    )
    if settled and phase.axis not in (None, "L") and table["trials"].any():
        text.table(findings.threshold_table(phase, table, records), alt="Fitted thresholds")
        if records:
            st.caption(
                "Where each success curve crosses 50 % and 95 %, with 95 % intervals from resampling trials. These take"
                f" {trials_for_interval(0.5)} and {trials_for_interval(0.95)} trials."
            )


def _curves(phase: Phase, table: pd.DataFrame, theory: Theory, on_click: Click) -> None:
    gap, ranking = findings.gap(phase, table, theory), findings.curves_sentence(phase, table)
    headline = findings.gap_sentence(phase, *gap) if gap else ranking
    st.markdown(text.literal(headline))
    figure = curves.phase_curves(phase, table, theory, gap[1:] if gap else None)
    exhibits.chart("Phase transition", figure, headline, say=False, on_click=on_click)
    st.caption(text.literal(f"{ranking if gap else ''} Bands are 95\u00a0% confidence intervals.".strip()))


def _map(phase: Phase, table: pd.DataFrame, theory: Theory, on_click: Click) -> None:
    lines = contours(table)
    headline = f"{findings.map_sentence(table)} {findings.map_gap_sentence(phase, lines, theory)}".strip()
    st.markdown(text.literal(headline))
    level = int(settings.level.value) / 100
    exhibits.chart("Contours together", maps.together(phase, lines, theory, level), headline, say=False)
    st.caption(
        f"Each solver's {level:.0%} contour: it succeeds to the right of and below its line. Theory is drawn at 95%."
        " In the maps below, colour is the success rate, the dashed line is its 50% contour and the solid one 95%."
    )
    own = dict(by_series(lines))
    with st.grid(min_column_width=280):
        for series, rows in by_series(table):
            figure = maps.solver_map(phase, series, rows, own[series], theory)
            exhibits.chart(f"Map of {series.title}", figure, findings.map_sentence(rows), say=False, on_click=on_click)

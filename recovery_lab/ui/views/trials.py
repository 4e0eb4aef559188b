"""From a point of a phase transition to one of its trials in the Playground."""

import pandas as pd
import streamlit as st

from recovery_lab.experiments.phase import Phase
from recovery_lab.experiments.records import Records
from recovery_lab.ui import frame, settings
from recovery_lab.ui.address import address


def query_for(phase: Phase, records: Records, row: int) -> dict[str, str] | None:
    """The address of the kind of trial that the user wants at this row of the table, or else of the other kind."""
    spec, (s, c) = phase.spec, divmod(row, len(records.design.cells))
    failing = settings.opens.value == "failing"
    found = (records.find_trial(spec.trials, c, s, spec.criterion, succeeded) for succeeded in (not failing, failing))
    if (trial := next((trial for trial in found if trial is not None), None)) is None:
        return None
    cell, series = records.design.cells[c], records.design.series[s]
    shared = {
        name: getattr(spec, name) for name in ("matrix", "signal", "seed", "engine", "lam", "success", "threshold")
    }
    rest = {"trial": trial, "solvers": spec.solvers, "L": series.L or min(spec.L[0], cell.n), "show": "result"}
    return frame.query(cell._asdict() | shared | rest)


def open_trial(phase: Phase, records: Records, row: int) -> None:
    if query := query_for(phase, records, row):
        address().write(query)
        st.switch_page(frame.PLAYGROUND.script, query_params=query)


def chooser(phase: Phase, records: Records, table: pd.DataFrame) -> None:
    """The same as a click, for the keyboard."""
    box = st.expander("Open a trial without clicking", key="trial_chooser", on_change="rerun")
    if not box.open or (table := table[table["trials"] > 0]).empty:
        return
    cells, titles = records.design.cells, [series.title for series in records.design.series]

    def describe(row: int) -> str:
        s, c = divmod(row, len(cells))
        place = ", ".join(f"{name} = {value:g}" for name, value in cells[c]._asdict().items() if value is not None)
        return f"{titles[s]} at {place}"

    with box:
        row = st.selectbox("Point", table.index, format_func=describe, help="Type to search.")
        if query := query_for(phase, records, row):
            st.page_link(
                frame.PLAYGROUND.script, label=f"Open trial {query['trial']} in the Playground", query_params=query
            )

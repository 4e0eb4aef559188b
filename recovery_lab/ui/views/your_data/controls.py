"""The Your data page's sidebar, and its preview of what was read."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from recovery_lab.files.datasets import columns_called, from_arrays, from_table
from recovery_lab.files.reading import Source, read_table
from recovery_lab.files.table import Table
from recovery_lab.problems.dataset import ANTENNA_STORY, EXAMPLE_RULE, Dataset, antenna_example, example_table
from recovery_lab.regression.folds import differences
from recovery_lab.regression.model import FitSettings
from recovery_lab.regression.report import Rule
from recovery_lab.ui import exhibits, settings, sidebar, text, uploads
from recovery_lab.ui.views.your_data import overrides
from recovery_lab.wording import counted
from solvers.registry import SOLVERS

PRIVATE = " It stays in this tab: nobody else sees it, and it is not part of a link."
NEW_ROWS = "new_rows"
PREVIEW_ROWS, PREVIEW_COLUMNS = 6, 12


def _example() -> bytes:
    return example_table().to_csv(index=False).encode()


def dataset() -> tuple[Dataset, bool]:
    """The data, and whether to fit an intercept."""
    with st.sidebar:
        as_table = settings.shape.control(buttons=True, width="stretch") == "table"
        files = _uploads(as_table)
        first, choosing = files[0], st.container()
        if not any(files):
            exhibits.download("Example table", "example.csv", _example)
    if not first:
        with choosing:
            example = settings.example.control(buttons=True, width="stretch")
        if example == "antennas":
            st.caption(f"A simulated example with complex numbers: {ANTENNA_STORY}.")
            return uploads.private("dataset", example, antenna_example, counts=False), False
    with choosing:
        intercept = (settings.intercept if as_table or not first else settings.array_intercept).control()
    if not first:
        st.caption(f"Until you upload {'a table' if as_table else 'A'}, this is a simulated example: {EXAMPLE_RULE}.")
        with choosing:
            target, ignore = _example_columns()
        table = uploads.private("table", None, lambda: read_table(Source("example.csv", _example())), counts=False)
        make = partial(from_table, table, target, intercept, "example.csv", ignore)
        return uploads.private("dataset", (target, intercept, tuple(ignore)), make, counts=False), intercept

    # Every control is drawn before the step that may need it, so that each refusal's way out is on the page.
    how = st.sidebar.expander("How the file is read")
    with how:
        first, others = overrides.as_saved(first, files[1:])
    if not as_table:
        with how:
            options = overrides.matrix_columns(first)
        make = partial(from_arrays, first, *others, **options)
        return uploads.private("dataset", (first, *others, repr(options)), make), intercept
    table = uploads.private("table", first, partial(read_table, first))
    with choosing:
        target, ignore = _own_columns(table)
    with how:
        options = overrides.table_columns(table)
    make = partial(from_table, table, target, intercept, first.name, ignore, **options)
    return uploads.private("dataset", (first, target, intercept, tuple(ignore), repr(options)), make), intercept


def fit_settings(data: Dataset, intercept: bool) -> tuple[Dataset, FitSettings, Rule]:
    """The data as they are to be fitted, and how."""
    with st.sidebar:
        solver = SOLVERS[settings.solver.control()]
        kind = settings.rule.control()
        k = (settings.data_k if kind == "given" else settings.most_k).control()
        tolerance = settings.tolerance.control() if kind == "tolerance" else 0.0
        L = sidebar.option((solver.name,), settings.L)
        engine = settings.sweep_engine.control() if solver.convex and not data.is_complex else "path"
        with st.expander("What you know", expanded=settings.positive.value or settings.differences.value):
            keep, positive = _kept(data), settings.positive.control()
            as_changes = data.rows is not None and settings.differences.control()
        with st.expander("Predict new rows"):
            uploads.upload("New rows", NEW_ROWS, "With the same columns. The target may be missing." + PRIVATE)
    if as_changes:
        data = uploads.private("changes", data, partial(differences, data))
    return data, FitSettings(solver.name, intercept, L, engine, keep, positive), Rule(kind, k, tolerance)


def _kept(data: Dataset) -> tuple[int, ...]:
    names, setting = [origin.column for origin in data.origins] or data.names, settings.example_keep
    if data.origins and not uploads.held("table"):
        return columns_called(data, setting.control(menu=True))
    options = list(dict.fromkeys(names))[: overrides.MOST_NAMES]
    return columns_called(data, st.multiselect(setting.label, options, help=setting.help, placeholder="Nothing"))


def _uploads(as_table: bool) -> list[Source | None]:
    if as_table:
        return [
            uploads.upload("Table", "table", "CSV, TSV, text, .xlsx or Parquet, with a row for each case." + PRIVATE)
        ]
    formats = "Text, .npy or Matrix Market, or an .npz or .mat that may hold y and x too."
    return [
        uploads.upload("Matrix A", "matrix_file", formats + PRIVATE),
        uploads.upload("Measurements y", "y_file", "One column or one row, with an entry for each row of A."),
        uploads.upload("True x, if known", "x_file", "To see which of its non-zeros are found."),
    ]


def _own_columns(table: Table) -> tuple[str, list[str]]:
    """The target, and the columns to leave out."""
    numeric = [name for name, column in zip(table.names, table.numbers.T, strict=True) if not np.isnan(column).all()]
    options, first, second = numeric or table.names, settings.example_target, settings.example_ignore
    target = st.selectbox(first.label, options, len(options) - 1, help=first.help)
    others = [name for name in table.names if name != target]
    return target, st.multiselect(second.label, others, help=second.help, placeholder="Nothing")


def _example_columns() -> tuple[str, list[str]]:
    target = settings.example_target.control()
    return target, [name for name in settings.example_ignore.control(menu=True) if name != target]


def preview(data: Dataset) -> None:
    st.subheader("What was read", anchor=False)
    shown = data.names[:PREVIEW_COLUMNS]
    st.markdown(
        f"{counted(len(data.y), 'row')} and {counted(len(data.names), 'column')} to choose from. Here is the top left"
        " corner, after the target."
    )
    values = np.column_stack([data.y[:PREVIEW_ROWS], data.A[:PREVIEW_ROWS, :PREVIEW_COLUMNS]])
    shown_values = np.vectorize("{:.4g}".format)(values) if data.is_complex else values
    target = data.target + (" (target)" if data.target in shown else "")
    st.dataframe(
        pd.DataFrame(shown_values, columns=[target, *shown]), hide_index=True, alt="The first rows that were read"
    )
    text.notes([*data.notes[:30], (f"And {len(data.notes) - 30} more such notes." if len(data.notes) > 30 else "")])

"""Rows to predict, read as the fitted ones were."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.columns import NUMBER, as_words, place, plain_spelling, read_column
from recovery_lab.files.datasets import find_column, matrix_in
from recovery_lab.files.reading import Source, blaming, read_table
from recovery_lab.files.table import Table
from recovery_lab.problems.dataset import Dataset, Origin
from recovery_lab.wording import counted, excerpt, some


def read_new_rows(source: Source, data: Dataset, needed: Sequence[int], notes: list[str]) -> np.ndarray:
    """A matrix like `data.A`. Only the `needed` columns are read, and a missing cell in one is NaN."""
    if data.rows and data.rows.are_changes:
        raise InputError(
            "A fit to the changes from row to row does not know the target's level, and so cannot predict it."
        )
    if not data.origins:
        return _new_matrix(source, data, notes)
    table = _new_table(source, data)
    with blaming(source.name):
        found = [_values(table, data.origins[j]) for j in needed]
    A = np.zeros((len(table.numbers), len(data.names)), np.result_type(float, *found))
    A[:, list(needed)] = np.reshape(found, (len(found), len(A))).T
    if (gaps := np.flatnonzero(~np.isfinite(A).all(axis=1))).size:
        A[gaps] = np.nan
        where = some(place(table, row) for row in gaps.tolist())
        notes.append(f"There is no prediction for {counted(len(gaps), 'row')} with missing or infinite cells: {where}.")
    return A


def _new_matrix(source: Source, data: Dataset, notes: list[str]) -> np.ndarray:
    table = read_table(source)
    with blaming(source.name):
        A, names = matrix_in(table, notes)
        if table.has_header and set(data.names) <= set(names):
            return A[:, [names.index(name) for name in data.names]]
        if A.shape == (len(data.names), 1):
            return A.T
        if A.shape[1] != len(data.names):
            raise InputError(f"It has {counted(A.shape[1], 'column')}, and needs the {len(data.names)} that A has.")
    return A


def _new_table(source: Source, data: Dataset) -> Table:
    """A few rows say little about where their header is, but the fitted table tells whether there is one."""
    sources = {origin.column for origin in data.origins}
    if not all(name.isdecimal() and int(name) < 1000 for name in (*sources, data.target)):
        try:
            table = read_table(source)
        except InputError:
            table = None
        return (table if table and table.has_header else read_table(replace(source, header=1))).with_row_names()
    table = read_table(source)
    if not table.has_header and len(table.names) == max(int(name) for name in (*sources, data.target)):
        table.names = [str(j) for j in range(len(table.names) + 1) if j != int(data.target)]  # it lacks the target
    return table


def _values(table: Table, origin: Origin) -> np.ndarray:
    try:
        j = find_column(table, origin.column)
    except InputError as error:
        raise InputError(f"The fit needs the column {excerpt(origin.column)}. {error}") from None
    texts = table.texts.get(j, {})
    if origin.level is None:
        values = read_column(table, j, NUMBER).values
        for row, text in texts.items():
            if np.isnan(values[row]) and not cells.is_missing(text):
                raise InputError(
                    f"The column {excerpt(origin.column)} must hold numbers, as it did in the fit, but"
                    f" {place(table, row)} has {excerpt(text)}. Correct that cell, or empty it."
                )
        return values
    known = {plain_spelling(level): level for level in origin.levels} | {level: level for level in origin.levels}
    values = np.full(len(table.numbers), np.nan)
    for row, text in as_words(table.numbers[:, j].real, texts).items():
        if level := known.get(text) or known.get(plain_spelling(text)):
            values[row] = level == origin.level
        elif not cells.is_missing(text):
            raise InputError(
                f"In {place(table, row)}, {excerpt(origin.column)} is {excerpt(text)}, a category that the fit has"
                f" never seen. It knows {some(map(excerpt, origin.levels))}. Correct that cell, or empty it."
            )
    return values

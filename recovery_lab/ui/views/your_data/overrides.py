"""The controls under "How the file is read", which overrule any guess about an upload.

Names from an upload stay out of the address, so most of these are plain widgets and not settings.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from recovery_lab.files.arrays import NO_ARRAY
from recovery_lab.files.grid import HEAD
from recovery_lab.files.reading import ARRAY_READERS, Source, array_names, blaming, read_table
from recovery_lab.files.table import ROW_NAMES, Table
from recovery_lab.ui import settings, uploads

MOST_NAMES = 5000  # that a menu lists


def saved_as() -> dict[str, Any]:
    """The decimal mark and the encoding, which hold for every file of the page."""
    decimal = {"point": ".", "comma": ","}.get(settings.decimal.value)
    return {"decimal": decimal, "encoding": settings.encoding.value.strip() or None}


def as_saved(first: Source, others: Sequence[Source | None]) -> tuple[Source, list[Source | None]]:
    """The files, with what the user says about them. `first` is the table, or A."""
    header = st.number_input(
        "Header line", 0, 100 * HEAD, None, placeholder="Guess", help="The line with the columns' names, or 0 for none."
    )
    for setting in (settings.decimal, settings.encoding, settings.sheet):
        setting.control()
    how: dict[str, Any] = saved_as() | {"sheet": settings.sheet.value or None}
    chosen = {}
    for role, file in zip("Ayx", (first, *others), strict=False):
        file = file or first
        names = uploads.private(f"names_of_{role}", file, partial(array_names, file), counts=False)
        if len(names) > 1:
            options = [*names[:MOST_NAMES], NO_ARRAY] if role == "x" else names[:MOST_NAMES]
            chosen[role] = st.selectbox(f"The array for {role}", options, None, placeholder="Guess")
    how["array_names"] = tuple((role, name) for role, name in chosen.items() if name)
    return replace(first, header=header, **how), [file and replace(file, **how) for file in others]


def _names(table: Table) -> list[str]:
    return [*table.names[:MOST_NAMES], *([ROW_NAMES] if table.row_names else [])]


def _numbers(names: list[str]) -> list[str]:
    help = "Use these as numbers. A row in which one holds a word is dropped."
    return st.multiselect("Numbers", names, help=help, placeholder="Guess")


def _drop_rows() -> bool:
    return st.toggle("Drop rows", help="Go on even if missing cells cost most of the rows.")


def table_columns(table: Table) -> dict[str, Any]:
    """Options for `from_table`."""
    help = "Each different entry becomes a level, exactly as it is written."
    return {
        "numbers": _numbers(_names(table)),
        "categories": st.multiselect("Categories", _names(table), help=help, placeholder="Guess"),
        "drop_rows": _drop_rows(),
    } | _folds(_names(table))


def _folds(names: list[str]) -> dict[str, Any]:
    kinds = {"shuffle": "Shuffled rows", "group": "By group", "time": "Forward in time"}
    help = "Which rows are held out together when the fit is checked. Rows that resemble each other belong together."
    kind = st.selectbox("Folds", kinds, None, kinds.__getitem__, help=help, placeholder="Guess")
    if kind in (None, "shuffle"):
        return {"shuffle": kind is not None}
    return {kind: st.selectbox("The column of groups" if kind == "group" else "The column of times", names)}


def matrix_columns(matrix: Source) -> dict[str, Any]:
    """Options for `from_arrays`."""
    options: dict[str, Any] = {"drop_rows": _drop_rows()}
    if names := uploads.private("headings", matrix, partial(_headings, matrix), counts=False):
        options["numbers"] = _numbers(names)
        options["ignore"] = st.multiselect("Leave out", names, placeholder="Nothing")
    return options


def _headings(matrix: Source) -> list[str]:
    """None for a file that holds nothing but numbers."""
    matrix = matrix.unpacked()
    with blaming(matrix.name):
        if matrix.kind in ARRAY_READERS:
            return []
    table = read_table(matrix)
    return _names(table) if table.has_header or table.texts or table.row_names else []

"""Whether a table's rows are independent, repeat their subjects, or follow each other in time."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.columns import AN_IDENTIFIER, DATES, as_words, read_column
from recovery_lab.files.table import Table
from recovery_lab.problems.dataset import Rows, follows_itself
from recovery_lab.wording import excerpt
from solvers.recovery import Floats

REPEATED = 0.1  # of the rows must share their identifier with another; fewer are slips
SAY_FOLDS = "--group, --time or --shuffle, or Folds on the page"


def _words(table: Table, j: int) -> dict[int, str]:
    return {row: text for row, text in table.texts.get(j, {}).items() if not cells.is_missing(text)}


def groups_in(table: Table, j: int) -> np.ndarray:
    """A number for each row's group. A row with no label is a group of its own."""
    labels = as_words(table.numbers[:, j].real, _words(table, j))
    codes = pd.factorize(pd.Series(labels, dtype=object).reindex(range(len(table.numbers))))[0]
    return np.where(codes < 0, len(codes) + np.arange(len(codes)), codes)


def times_in(table: Table, j: int) -> Floats | None:
    """Numbers that rise with time; None if the column holds none. A row with no time follows the row above it."""
    times = pd.Series(table.numbers[:, j].real)
    if 2 * len(words := _words(table, j)) > times.count() + len(words):
        times = _parsed(pd.Series(words)).reindex(times.index)
    return times.ffill().bfill().to_numpy(float) if 2 * times.count() > len(times) else None


def _parsed(texts: pd.Series) -> pd.Series:
    """Of the ways to read 01/02/2024, the one that fits the most cells, and then that keeps the rows best in order."""
    texts = texts.str.replace(r"[年月]", "-", regex=True).str.rstrip("日-")
    readings = []
    with warnings.catch_warnings(action="ignore"):  # pandas warns of each format that it has to guess
        for how in ({}, {"dayfirst": not texts.iloc[0][:4].isdecimal()}, {"format": "mixed"}):
            dates = pd.to_datetime(texts, errors="coerce", utc=True, **how)
            readings.append((dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds())
    *one_format, cell_by_cell = readings
    best = max(one_format, key=lambda seconds: (seconds.count(), abs(np.sign(seconds.diff()).sum())))
    return best if best.count() >= cell_by_cell.count() else cell_by_cell


def given_rows(table: Table, keep: np.ndarray, group: int | None, time: int | None) -> Rows:
    """As the user says. `keep` marks the rows that are used."""
    if group is not None:
        return Rows("group", table.names[group], groups=groups_in(table, group)[keep])
    if time is None:
        return Rows()
    if (times := times_in(table, time)) is None:
        raise InputError(
            f"The column {excerpt(table.names[time])} holds neither numbers nor dates, so it cannot put the rows in"
            " order. Write its dates as 2024-01-31, or choose another."
        )
    return Rows("time", table.names[time], times=times[keep])


def guessed_rows(table: Table, keep: np.ndarray, y: Floats, unused: Iterable[int], notes: list[str]) -> Rows:
    """From the columns that are no predictors: an identifier that repeats, or else dates in whose order y follows
    itself."""
    identifiers, dates = [], []
    for j in unused:
        try:
            reason = read_column(table, j).left_out
        except InputError:  # the user has left it out, and need not mend it
            continue
        if reason.endswith(AN_IDENTIFIER):
            identifiers.append((j, groups_in(table, j)[keep]))
        elif reason == DATES and (times := times_in(table, j)) is not None:
            dates.append((j, times[keep]))
    for j, groups in identifiers:
        sizes = np.unique(groups, return_counts=True)[1]
        if len(sizes) >= 3 and sizes[sizes > 1].sum() >= REPEATED * len(groups):
            notes.append(
                f"{excerpt(table.names[j])} repeats, so the rows of each of its {len(sizes):,} values are held out"
                f" together. To overrule that, see {SAY_FOLDS}."
            )
            return Rows("group", table.names[j], groups, dates[0][1] if dates else None)
    for j, times in dates:
        if len(np.unique(times)) >= 3 and follows_itself(y[np.argsort(times, kind="stable")]):
            notes.append(
                f"In the order of {excerpt(table.names[j])} the target follows itself, so folds go forward in time. To"
                f" overrule that, see {SAY_FOLDS}."
            )
            return Rows("time", table.names[j], times=times)
    return Rows()

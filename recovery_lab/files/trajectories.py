"""A user's table of times and states."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from recovery_lab.errors import InputError
from recovery_lab.files.columns import DATES, numeric_column, read_column
from recovery_lab.files.reading import Source, blaming, read_table
from recovery_lab.files.rows import times_in
from recovery_lab.wording import counted, excerpt
from solvers.recovery import Floats

LEAST_ROWS, MOST_ROWS, MOST_STATES = 40, 20_000, 6
TIME_NAMES = ("t", "time", "date", "year", "day", "seconds")
DAY = 86_400  # seconds


@dataclass(frozen=True, eq=False)
class Trajectory:
    names: tuple[str, ...]
    states: Floats  # one moment to a row, evenly spaced
    step: float
    notes: tuple[str, ...]


def read_trajectory(source: Source) -> Trajectory:
    """The time is the column that is called so, or else the first."""
    table = read_table(source)
    with blaming(source.name):
        clock = next((j for j, name in enumerate(table.names) if name.lower().partition(" ")[0] in TIME_NAMES), 0)
        others = [j for j in range(len(table.names)) if j != clock]
        if not 1 <= len(others) <= MOST_STATES:
            raise InputError(
                f"It needs a column of times and 1 to {MOST_STATES} of states, but has"
                f" {counted(len(table.names), 'column')}."
            )
        notes = [*table.notes, f"Took {excerpt(table.names[clock])} for the time."]
        dates = times_in(table, clock) if clock in table.texts and read_column(table, clock).left_out == DATES else None
        notes += [] if dates is None else ["Time is counted in days."]
        times = numeric_column(table, clock) if dates is None else dates / DAY
        values = np.column_stack([times, *(numeric_column(table, j) for j in others)])
        if np.iscomplexobj(values):
            raise InputError("It holds complex numbers. Give the real and the imaginary part a column each.")
        if gaps := int((~np.isfinite(values).all(axis=1)).sum()):
            notes.append(f"Dropped {counted(gaps, 'row')} with missing cells.")
        values = values[np.isfinite(values).all(axis=1)]
        if len(values) > MOST_ROWS:
            notes.append(f"Only the first {MOST_ROWS:,} rows are used.")
        times, states = values[:MOST_ROWS, 0], values[:MOST_ROWS, 1:]
        if len(times) < LEAST_ROWS:
            raise InputError(f"It has {counted(len(times), 'whole row')}, and derivatives need at least {LEAST_ROWS}.")
        if not (np.diff(times) > 0).all():
            raise InputError(
                f"The times in {excerpt(table.names[clock])} must rise from row to row. Sort the rows, or call the"
                f" column of times t."
            )
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    if np.abs(times - even).max() > 1e-3 * step:
        notes.append("The times are uneven, so the states were interpolated to even ones.")
        states = CubicSpline(times, states)(even)
    return Trajectory(tuple(table.names[j] for j in others), states, float(step), tuple(notes))

"""A measure against one parameter."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from recovery_lab.charts.phase_transition import numbers
from recovery_lab.charts.phase_transition.curves import formula_style
from recovery_lab.errors import InputError
from recovery_lab.experiments.tables import along
from recovery_lab.plots import style
from recovery_lab.plots.theory import phase_of, points_for
from recovery_lab.studies.formulas import formula_of, points_of
from recovery_lab.studies.phase_transition.view import AXES, METRICS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUICK_THEORY = ("theorem", "remark", "sharper", "ceiling")


def plot_curves(
    table: pd.DataFrame,
    ax: "Axes | None" = None,
    *,
    metric: str = "err",
    theory: bool | Sequence[str] = True,
    axis: str | None = None,
) -> "Axes":
    """Each solver's curve with its 95 % band, under the theory that applies.

    Parameters
    ----------
    table : from `run_sweep`, or some of its rows. One of n, m, k and snr_db may vary, or else L
    ax : the matplotlib axes to draw on; None for a new figure, one column of a paper wide
    metric : "err", "prr" or "nmse"
    theory : False for none. True is "theorem", "remark", "sharper" and "ceiling". A list may also name "predicted",
        each solver's own curve, which takes seconds to simulate
    axis : the parameter to draw against; None for the one that varies

    Returns
    -------
    The axes.

    Source: the theorems are III.5 and III.6 of Hashemi and Vikalo, "Sampling Requirements and Accelerated Schemes for
    Sparse Linear Regression with Orthogonal Least-Squares".

    >>> from recovery_lab import Spec, run_sweep
    >>> plot_curves(run_sweep(Spec(n=range(8, 41, 8), m=64, k=4, trials=20))).get_xlabel()
    'measurements n'
    """
    if metric not in METRICS:
        raise InputError(f"metric must be one of {', '.join(METRICS)}, not {metric!r}.")
    axis = along(table, axis)
    table = table.dropna(subset=axis) if axis == "snr_db" else table  # a run without noise has no place on that axis
    phase = phase_of(table, axis, (QUICK_THEORY if theory else ()) if isinstance(theory, bool) else theory, metric)
    points, curves, ax = points_for(phase), numbers.measured_curves(table, axis, metric), style.axes_or_new(ax)

    for series, label in numbers.curve_labels(curves, metric).items():
        x, y, low, high, _ = curves[series].to_numpy().T
        colour, few = series.entry.colour, numbers.stopped_early(curves[series])
        ax.fill_between(x, low, high, where=~few, color=colour, alpha=0.13, linewidth=0)
        if few.any():
            ax.vlines(x[few], low[few], high[few], color=colour, alpha=0.2, linewidth=0.5)
        ax.plot(x, y, label=label, zorder=3, **style.solver_pen(series, len(ax.lines)))
    for key in phase.shown:
        if found := points_of(points, key):
            name = numbers.formula_name(key, phase.noisy).replace(" (", "\n(")
            alpha = 0.3 if formula_of(key).series else 1
            ax.plot(*numbers.along_axis(phase, found), label=name, alpha=alpha, **style.pen(formula_style(key)))

    if numbers.is_logarithmic(axis, np.concatenate([np.asarray(line.get_xdata(), float) for line in ax.lines])):
        ax.set_xscale("log")
    else:
        ax.locator_params("x", integer=True)
    if metric == "nmse":
        ax.set_yscale("log")
    else:
        ax.set_ylim(-0.03, 1.04)
        ax.yaxis.set_major_formatter("{x:.0%}")
    style.finish(ax, AXES[axis], METRICS[metric])
    return ax

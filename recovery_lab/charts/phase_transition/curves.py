"""A measured quantity against one parameter, with confidence bands and theory."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from recovery_lab.charts import theme
from recovery_lab.charts.lines import shared_lines
from recovery_lab.charts.phase_transition.numbers import (
    along_axis,
    curve_labels,
    formula_name,
    is_logarithmic,
    measured_curves,
    stopped_early,
)
from recovery_lab.charts.plot import Plot, Trace
from recovery_lab.charts.theme import THEORY
from recovery_lab.experiments.design import Series
from recovery_lab.studies.formulas import Point, formula_of, own_formula, points_of
from recovery_lab.studies.phase_transition.view import AXES, METRICS, Phase
from recovery_lab.wording import counted

MARGIN = {"l": 72, "r": 16, "t": 24, "b": 54}  # fits the labels: plotly widens a margin by drawing all again
MOST_BANDS = 2  # with more lines than this, one band shows at a time
SETTLED = 0.02  # a rate that stays this close to its first or last value is outside the transition


def _measured_traces(
    curves: dict[Series, pd.DataFrame], axis: str, metric: str, with_bands: bool = True
) -> list[Trace]:
    """Bands, then lines. Each point's `customdata` is its row in the table."""
    labels = curve_labels(curves, metric)
    variants, shown = theme.variants(list(curves)), ".3g" if metric == "nmse" else ".1%"
    hover = f"{AXES[axis]} = %{{x}}<br>{METRICS[metric]} %{{y:{shown}}}<br>%{{hovertext}}"
    bands, lines = [], []
    for place, (series, label) in enumerate(labels.items()):
        x, y, low, high, trials = curves[series].to_numpy().T
        visible = with_bands and (place == 0 or len(labels) <= MOST_BANDS)
        colour, few = series.entry.colour, stopped_early(curves[series])
        bands.append(theme.band(series.title, x[~few], low[~few], high[~few], colour, visible=visible))
        if few.any():
            bands.append(theme.whiskers(series.title, x[few], low[few], high[few], colour, visible=visible))
        intervals = [
            counted(int(count), "trial")
            + ("" if math.isnan(start) else f"; 95 % interval: {start:{shown}} to {end:{shown}}")
            for start, end, count in zip(low, high, trials, strict=True)
        ]
        pointing: Trace = {"hovertext": intervals, "hovertemplate": f"{hover}<extra>{series.title}, measured</extra>"}
        rows = curves[series].index.tolist()
        lines.append(theme.solver_line(series, x, y, variants[series], name=label, customdata=rows, **pointing))
    return bands + lines


def _transition(curves: Sequence[pd.DataFrame]) -> tuple[float, float] | None:
    """The stretch of x over which any rate changes."""
    ends: list[float] = []
    for curve in curves:
        x, y = curve["x"].to_numpy(), curve["y"].to_numpy()
        if abs(y[-1] - y[0]) > 2 * SETTLED:
            start = np.flatnonzero(np.abs(y - y[0]) > SETTLED)[0] - 1
            end = np.flatnonzero(np.abs(y - y[-1]) > SETTLED)[-1] + 1
            ends += [x[start], x[end]]
    return (min(ends), max(ends)) if ends else None


def _axes(axis: str, metric: str, x: np.ndarray, may_be_logarithmic: bool = True) -> dict[str, Any]:
    """Axes that hold these values of x."""
    xaxis = theme.axis(AXES[axis])
    if may_be_logarithmic and is_logarithmic(axis, x):
        ends = [math.log10(x.min()) - 0.03, math.log10(x.max()) + 0.03]
        xaxis = theme.log_axis(f"{AXES[axis]} (logarithmic)", x, range=ends)
    elif x.size and np.ptp(x) > 0:
        xaxis["range"] = [x.min() - 0.02 * np.ptp(x), x.max() + 0.02 * np.ptp(x)]
    xaxis["automargin"] = False  # see MARGIN
    if metric == "nmse":
        return {"xaxis": xaxis, "yaxis": theme.axis(f"{METRICS[metric]} (floor 10⁻¹²)", log=True)}
    return {"xaxis": xaxis, "yaxis": theme.rate_axis(METRICS[metric]) | {"automargin": False}}


def formula_style(key: str, series: Series | None = None) -> dict[str, Any]:
    """A solver's own theory is a wide, pale line in its colour."""
    if series is None and key in theme.FORMULA_LINES:
        return theme.FORMULA_LINES[key]
    series = series or formula_of(key).series
    assert series
    return {"color": series.entry.colour, "width": 8}


def _own_theory(phase: Phase, theory: Sequence[list[Point]]) -> list[Trace]:
    """Behind each solver's measurements, with no label of its own. Along L, a solver's values of L make one line."""
    lines: dict[Series, tuple[str, list[float], list[float]]] = {}
    for series in phase.series:
        key = own_formula(series)
        if key is None or key not in phase.shown or not (points := points_of(theory, key)):
            continue
        if phase.axis == "L" and series.L:
            _, x, y = lines.setdefault(Series(series.solver), (key, [], []))
            x.append(series.L)
            y.append(points[0].value)
        elif all(key != drawn for drawn, _, _ in lines.values()):
            lines[series] = key, *along_axis(phase, points)
    traces = []
    for series, (key, x, y) in lines.items():
        name = f"Theory for {series.title} ({formula_of(key).standing})"
        pale: Trace = {"opacity": 0.25, "showlegend": False, "legendgroup": series.title}
        hover = f"%{{x}}: %{{y:.1%}}<br>{name}<extra></extra>"
        traces.append(theme.line(name, x, y, formula_style(key, series), hovertemplate=hover, **pale))
    return traces


def _theory_traces(phase: Phase, theory: Sequence[list[Point]]) -> list[Trace]:
    traces = []
    for key in phase.shown:
        if not formula_of(key).series and (points := points_of(theory, key)):
            (x, y), name = along_axis(phase, points), formula_name(key, phase.noisy)
            hover = f"%{{x}}: %{{y:{'.3g' if phase.metric == 'nmse' else '.1%'}}}<br>{name}<extra></extra>"
            traces.append(theme.line(name, x, y, formula_style(key), hovertemplate=hover))
            if key == "theorem" and (ceiling := phase.ceiling):
                dotted = {"color": THEORY, "width": 1.5, "dash": "dot"}
                ends = [math.sqrt(x[0] * x[-1]), x[-1]]
                traces.append(theme.line(f"its ceiling: {100 * ceiling:.0f} %", ends, [ceiling] * 2, dotted))
    return traces


def earlier_lines(lines: Sequence[tuple[Any, Any]]) -> list[Trace]:
    """The x and y of measurements for earlier settings, in grey, under one label."""
    quiet: Trace = {"hoverinfo": "skip", "legendgroup": "earlier", "meta": theme.DECORATION, "opacity": 0.4}
    return [
        theme.line("measured for earlier settings", x, y, {"color": theme.GREY}, showlegend=i == 0, **quiet)
        for i, (x, y) in enumerate(lines)
    ]


def phase_curves(
    phase: Phase,
    table: pd.DataFrame,
    theory: Sequence[list[Point]],
    gap: tuple[float, float, float] | None = None,
    height: int = 470,
    is_earlier: bool = False,
) -> Plot:
    """Measurements and theory. `gap` is a level, and the n at which a measured curve and the theorem reach it.

    If the table `is_earlier`, it is from other settings than the theory's.
    """
    assert phase.axis
    own = _own_theory(phase, theory)
    if is_earlier:
        measured = earlier_lines(
            [(one["x"], one["y"]) for one in measured_curves(table, phase.axis, phase.metric).values()]
        )
    else:  # a band over a pale line would be mud, so there it shows only when its label is pointed at
        measured = _measured_traces(measured_curves(table, phase.axis, phase.metric), phase.axis, phase.metric, not own)
    traces = own + _theory_traces(phase, theory) + measured
    planned = [value for value in getattr(phase.spec, phase.axis) if value is not None]
    layout = _axes(phase.axis, phase.metric, np.concatenate([planned, *(trace["x"] for trace in traces)]))
    layout["annotations"] = _gap_arrow(*gap, log=layout["xaxis"].get("type") == "log") if gap else []
    if own and not is_earlier:
        layout["annotations"].append(theme.caption("Dots: measured. Pale lines: our theory.", 0, 1))
    return theme.figure(traces, height=height, labels=True, margin=MARGIN, **layout)


def gaussian_line(series: Series, x: Any, y: Any, **options: Any) -> Trace:
    """What a solver does on Gaussian matrices, behind what it does on the user's."""
    style, name = {"color": series.entry.colour, "width": 8}, f"{series.title} on Gaussian matrices"
    return theme.line(name, x, y, style, opacity=0.3, hoverinfo="x+y+name", hoverlabel={"namelength": -1}, **options)


def transition_curves(phase: Phase, table: pd.DataFrame, gaussian: pd.DataFrame | None = None) -> Plot:
    """The measurements alone, over the stretch where they change. `gaussian` holds those to compare them with."""
    assert phase.axis
    curves = measured_curves(table, phase.axis, phase.metric)
    planned = [value for value in getattr(phase.spec, phase.axis) if value is not None]
    usual = {} if gaussian is None else measured_curves(gaussian, phase.axis, phase.metric)
    stretch = None if phase.metric == "nmse" or phase.axis == "L" else _transition([*curves.values(), *usual.values()])
    # The kind of axis follows the settings and not the data, so that it cannot change during a run.
    layout = _axes(phase.axis, phase.metric, np.array(stretch or planned), phase.noisy or phase.axis == "m")
    traces = [
        gaussian_line(series, usual[series]["x"], usual[series]["y"], showlegend=False, legendgroup=series.title)
        for series in shared_lines({series: curve[["x", "y"]].to_numpy() for series, curve in usual.items()}, 1e-15)
    ]
    traces += _measured_traces(curves, phase.axis, phase.metric, not usual)
    if usual:
        layout["annotations"] = [theme.caption("Dots: your matrix. Pale lines: Gaussian matrices.", 0, 1)]
    return theme.figure(traces, height=470, labels=True, margin=MARGIN, uirevision="transition", **layout)


def _gap_arrow(level: float, measured: float, promised: float, log: bool) -> list[dict[str, Any]]:
    left, right = (math.log10(n) if log else n for n in (measured, promised))
    arrow = {"arrowside": "end+start", "arrowhead": 2, "startarrowhead": 2, "arrowwidth": 1.5, "arrowcolor": THEORY}
    label = f"<b>× {promised / measured:,.0f}</b>"
    return [
        {"text": "", "x": right, "y": level, "ax": left, "ay": level, "axref": "x", "ayref": "y", **arrow},
        {"text": label, "x": right, "y": level, "xanchor": "right", "yanchor": "top", "showarrow": False}
        | {"font": {"color": THEORY, "size": 26}, "xshift": -30, "yshift": -4, "align": "right"},
    ]

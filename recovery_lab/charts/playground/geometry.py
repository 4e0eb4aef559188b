"""Why OLS and OMP pick differently, in three dimensions."""

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot, Trace
from recovery_lab.charts.theme import DECORATION, GREY, THEORY, WRONG
from recovery_lab.studies.playground.geometry import Geometry
from solvers.recovery import Floats
from solvers.registry import SOLVERS


def _vector(name: str, tip: Floats, colour: str, start: Floats | None = None, dash: str = "solid") -> Trace:
    x, y, z = np.column_stack([np.zeros(3) if start is None else start, tip])
    line = {"color": colour, "width": 7 if start is None else 3, "dash": dash}
    trace: Trace = {"type": "scatter3d", "name": name, "x": x, "y": y, "z": z, "line": line, "hoverinfo": "name"}
    if not name:
        return trace | {"mode": "lines", "hoverinfo": "skip", "meta": DECORATION}
    marks = {"marker": {"size": [0, 8], "color": colour}, "text": ["", name], "textfont": {"color": colour, "size": 18}}
    return trace | marks | {"mode": "lines+markers+text"}


def vectors(scene: Geometry) -> Plot:
    (first, second, decoy), y = scene.A.T, scene.y
    residual, new_part = (v - first * (first @ v) for v in (y, second))
    ols, omp = SOLVERS["aols"].colour, SOLVERS["omp"].colour
    floor = {
        "type": "mesh3d",
        "x": [-1, 1, 1, -1],
        "y": [-0.4, -0.4, 0.9, 0.9],
        "z": [0] * 4,
        "i": [0, 0],
        "j": [1, 2],
        "k": [2, 3],
    }
    traces = [
        floor | {"color": GREY, "opacity": 0.15, "hoverinfo": "skip", "meta": DECORATION},
        _vector("a₁", first, GREY),
        _vector("a₂", second, ols),
        _vector("a₃", decoy, omp),
        _vector("y", y, THEORY),
        _vector("r", residual, WRONG),
        _vector("new part of a₂", new_part, ols, dash="dash") | {"textposition": "bottom center"},
        _vector("", residual, THEORY, start=y, dash="dot"),
        _vector("", new_part, ols, start=second, dash="dot"),
    ]
    walls = {
        f"{name}axis": {"title": {"text": f"row {i}"}, "range": span, "showticklabels": False, "showbackground": False}
        for i, (name, span) in enumerate((("x", [-1.1, 1.1]), ("y", [-0.5, 1]), ("z", [-0.1, 1.15])), 1)
    }
    view = {"aspectmode": "manual", "aspectratio": {"x": 2.2, "y": 1.5, "z": 1.25}}
    camera = {"eye": {"x": 0.7, "y": -2.1, "z": 0.75}, "center": {"x": 0, "y": 0, "z": -0.15}}
    margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    return theme.figure(traces, height=440, scene=walls | view | {"camera": camera}, showlegend=False, margin=margin)

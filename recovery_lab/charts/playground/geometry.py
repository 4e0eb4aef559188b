"""Why OLS and OMP pick differently, in three dimensions."""

from typing import Any

import numpy as np

from recovery_lab.charts import theme
from recovery_lab.charts.plot import Plot, Trace
from recovery_lab.charts.theme import DECORATION, GREY, THEORY, WRONG
from recovery_lab.studies.playground.geometry import Geometry
from solvers.recovery import Floats
from solvers.registry import SOLVERS

EYE, CENTRE = np.array([0.7, -2.1, 0.75]), np.array([0, 0, -0.15])  # the camera, and where it looks


def _vector(name: str, tip: Floats, colour: str, start: Floats | None = None, dash: str = "solid") -> Trace:
    x, y, z = np.column_stack([np.zeros(3) if start is None else start, tip])
    line = {"color": colour, "width": 7 if start is None else 3, "dash": dash}
    trace: Trace = {"type": "scatter3d", "name": name, "x": x, "y": y, "z": z, "line": line, "hoverinfo": "name"}
    if not name:
        return trace | {"mode": "lines", "hoverinfo": "skip", "meta": DECORATION}
    marks = {"marker": {"size": [0, 8], "color": colour}, "text": ["", name], "textfont": {"color": colour, "size": 18}}
    return trace | marks | {"mode": "lines+markers+text"}


def _flattened(trace: Trace) -> Trace:
    """A line or the floor as the camera first sees it, without perspective."""
    forward = (CENTRE - EYE) / np.linalg.norm(CENTRE - EYE)
    right = np.cross(forward, [0, 0, 1])
    right /= np.linalg.norm(right)
    points = np.column_stack([trace[name] for name in "xyz"])
    x, y = points @ right, points @ np.cross(right, forward)
    if trace["type"] == "mesh3d":
        fill: Trace = {"fill": "toself", "fillcolor": theme.faded(GREY, trace["opacity"]), "hoverinfo": "skip"}
        return theme.line("", x, y, {"width": 0}, **fill)
    kept = {name: value for name, value in trace.items() if name != "z"}
    line = trace["line"] | {"width": trace["line"]["width"] / 2}
    return {"textposition": "top center"} | kept | {"type": "scatter", "x": x, "y": y, "line": line}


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
    camera = {"eye": dict(zip("xyz", EYE, strict=True)), "center": dict(zip("xyz", CENTRE, strict=True))}
    layout: dict[str, Any] = {"height": 440, "showlegend": False, "margin": {"l": 0, "r": 0, "t": 0, "b": 0}}
    flat = theme.figure(  # the browser shows this if it has no WebGL
        [_flattened(trace) for trace in traces],
        xaxis={"visible": False},
        yaxis={"visible": False, "scaleanchor": "x"},
        annotations=[theme.caption("This browser has no WebGL, so the picture does not rotate.", 0, 0)],
        **layout,
    )
    layout |= {"annotations": [theme.caption("Drag to rotate.", 0, 0)], "meta": {"flat": flat.to_dict()}}
    return theme.figure(traces, scene=walls | view | {"camera": camera}, **layout)

"""A chart to take away: as a page that needs no network, or as the numbers that it draws."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.io

from recovery_lab.charts.plot import Plot
from recovery_lab.charts.theme import DECORATION

STYLE = (
    "body{font-family:sans-serif;max-width:60rem;margin:2rem auto;padding:0 1rem}table{border-collapse:collapse}"
    "td,th{text-align:left;padding:.4rem;border-bottom:1px solid #ddd}"
)


def standalone_html(
    title: str,
    panels: Sequence[tuple[str, Plot, str]],
    notes: Sequence[str] = (),
    table: pd.DataFrame | None = None,
) -> str:
    """A page of (name, figure, sentence) panels, with plotly's script inside it."""
    parts = [f"<h1>{html.escape(title)}</h1>", *(f"<p>{html.escape(note)}</p>" for note in notes if note)]
    if table is not None:
        parts.append(table.to_html(index=False, border=0))
    config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
    for i, (name, figure, sentence) in enumerate(panels):
        content = figure.to_dict()
        content["layout"]["template"] = plotly.io.templates["plotly_white"].to_plotly_json()
        if figure.frames:
            content["layout"] |= _playback_controls([frame["name"] for frame in figure.frames], **figure.layout["meta"])
        parts.append(f"<h2>{html.escape(name)}</h2>" if name != title else "")
        parts.append(f"<p>{html.escape(sentence)}</p>")
        parts.append(
            plotly.io.to_html(content, config, False, include_plotlyjs=i == 0, full_html=False, validate=False)
        )
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{html.escape(title)}</title><style>{STYLE}</style><body>{''.join(parts)}</body></html>"
    )


def _playback_controls(names: list[str], start: str, milliseconds: int) -> dict[str, Any]:
    """Plotly's own buttons and slider, since a stand-alone page does not have the dashboard's player."""
    jump = {"mode": "immediate", "frame": {"duration": 0, "redraw": True}, "transition": {"duration": 0}}
    play = jump | {"frame": {"duration": milliseconds, "redraw": True}, "fromcurrent": True}
    buttons = [
        {"label": "Play", "method": "animate", "args": [None, play]},
        {"label": "Pause", "method": "animate", "args": [[None], jump]},
    ]
    steps = [{"label": name, "method": "animate", "args": [[name], jump]} for name in names]
    below = {"y": -0.2, "xanchor": "left", "yanchor": "top"}
    return {
        "height": 600,
        "updatemenus": [{"type": "buttons", "direction": "left", "buttons": buttons, "x": 0, **below}],
        "sliders": [{"steps": steps, "active": names.index(start), "x": 0.25, "len": 0.75, **below}],
    }


def drawn_data(figure: Plot) -> pd.DataFrame:
    """One row for each point that the figure draws, with the axes' titles as column names."""
    parts = []
    for content in figure.data:
        if content.get("meta") == DECORATION or not ("x" in content or "z" in content):
            continue
        columns: dict[str, Any] = {name: np.asarray(content[name]) for name in "xyz" if name in content}
        if content["type"] == "heatmap":
            z = np.asarray(content["z"], float)
            x, y = np.meshgrid(content.get("x", range(z.shape[1])), content.get("y", range(z.shape[0])))
            columns = {"x": x.ravel(), "y": y.ravel(), "z": z.ravel()}
        if isinstance(content.get("text"), list | tuple):
            columns["label"] = content["text"]
        parts.append(pd.DataFrame({"series": content.get("name", ""), **columns}))
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])
    for name in table.columns:
        if pd.api.types.is_string_dtype(table[name]):
            table[name] = table[name].map(html.unescape, na_action="ignore")
    titles = {name: figure.layout.get(f"{name}axis", {}).get("title", {}).get("text") or name for name in "xy"}
    return table.rename(columns={name: html.unescape(title) for name, title in titles.items()})

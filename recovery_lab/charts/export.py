"""A chart to take away: as a page that needs no network, or as the numbers that it draws."""

import html
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io

from recovery_lab.charts.theme import DECORATION


def standalone_html(figure: go.Figure, title: str, sentence: str) -> str:
    content = figure.to_dict()
    content["layout"]["template"] = plotly.io.templates["plotly_white"].to_plotly_json()
    config = {"displaylogo": False, "toImageButtonOptions": {"format": "svg"}}
    chart = plotly.io.to_html(content, config, auto_play=False, include_plotlyjs=True, full_html=False, validate=False)
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<title>{html.escape(title)}</title><body style="font-family:sans-serif;max-width:60rem;margin:2rem auto">'
        f"<h1>{html.escape(title)}</h1><p>{html.escape(sentence)}</p>{chart}</body></html>"
    )


def drawn_data(figure: go.Figure) -> pd.DataFrame:
    """One row for each point that the figure draws, with the axes' titles as column names."""
    parts = []
    for trace in figure.data:
        content = trace.to_plotly_json()
        if content.get("meta") == DECORATION or not ("x" in content or "z" in content):
            continue
        columns: dict[str, Any] = {name: content[name] for name in "xyz" if name in content}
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
    layout = figure.layout.to_plotly_json()
    titles = {name: layout.get(f"{name}axis", {}).get("title", {}).get("text") or name for name in "xy"}
    return table.rename(columns={name: html.unescape(title) for name, title in titles.items()})

"""The Phase transition page's charts. The two main ones return their sentences, which go above them."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from recovery_lab.charts.phase_transition.curves import phase_curves, transition_curves
from recovery_lab.charts.phase_transition.maps import phase_map
from recovery_lab.experiments.design import Series
from recovery_lab.experiments.records import Records
from recovery_lab.studies.phase_transition import captions, headlines
from recovery_lab.studies.phase_transition.companion import Companion
from recovery_lab.studies.phase_transition.headlines import Theory
from recovery_lab.studies.phase_transition.view import Phase, contours
from recovery_lab.ui import exhibits, settings, text
from recovery_lab.ui.address import address
from recovery_lab.wording import percent

Click = Callable[[int], None]


def curves(phase: Phase, table: pd.DataFrame, theory: Theory | None, on_click: Click) -> str:
    """With no `theory`, the measured transition alone."""
    if theory is None:
        sentence, figure = headlines.curves_sentence(phase, table), transition_curves(phase, table)
    else:
        gap = headlines.gap(phase, table, theory)
        sentence = headlines.whole_sentence(phase, table, theory)
        figure = phase_curves(phase, table, theory, gap[1:] if gap else None)
    exhibits.chart("Phase transition", figure, sentence, say=False, on_click=on_click)
    return sentence


def against_gaussian(phase: Phase, mapped: Series | None, table: pd.DataFrame, gaussian: pd.DataFrame) -> str:
    """A user's matrix: its curves or, for the `mapped` series, its map."""
    sentence = headlines.comparison_sentence(phase, table, gaussian)
    if mapped:
        figure = phase_map(phase, mapped, table, contours(table), None, contours(gaussian), as_cells=_as_cells())
    else:
        figure = transition_curves(phase, table, gaussian)
    exhibits.chart("Phase map" if mapped else "Phase transition", figure, sentence, say=False)
    return sentence


def formulas_alone(phase: Phase, mapped: Series | None, theory: Theory, earlier: pd.DataFrame | None) -> None:
    """The present settings' formulas, over any measurements of earlier ones."""
    blank = phase.slice(phase.spec.tabulate(Records(phase.spec.design())))
    table, sentence = blank if earlier is None else earlier, headlines.promise_sentence(phase, theory)
    if mapped:
        figure = phase_map(phase, mapped, blank, contours(table), theory, is_earlier=True)
    else:
        figure = phase_curves(phase, table, theory, is_earlier=True)
    exhibits.chart("Phase map" if mapped else "Phase transition", figure, sentence, say=False)


def beside(companion: Companion, table: pd.DataFrame, theory: Theory) -> None:
    figure = phase_curves(companion.phase, table, theory, height=380)
    sentence = captions.companion_sentence(companion.phase, companion.changes, theory)
    exhibits.chart("Where the theorem speaks", figure, sentence)


def choose_series(phase: Phase) -> Series:
    """Whose heat map to draw."""
    every = {f"{one.solver}{one.L or ''}": one for one in phase.series}
    return every[settings.map_of.among({name: one.title for name, one in every.items()})]


def more_theory(phase: Phase) -> None:
    """A map opens with the theorem alone. This adds the other formulas, or takes them away again."""
    has_more = bool(set(phase.overlays) - {"theorem"})
    overlays = None if has_more else settings.overlays.spell(settings.overlays.default)
    label = "Less theory" if has_more else "More theory"
    st.button(label, key="more_theory", on_click=address().write, args=({settings.overlays.name: overlays},))


def _as_cells() -> bool:
    return settings.shading.value == "cells"


def heat_map(
    phase: Phase, series: Series, table: pd.DataFrame, theory: Theory | None, on_click: Click, settled: bool
) -> str:
    lines = contours(table)
    sentence = headlines.map_gap_sentence(phase, lines, theory or []) or headlines.map_sentence(table)
    figure = phase_map(phase, series, table, lines, theory, as_cells=_as_cells())
    exhibits.chart("Phase map", figure, sentence, say=False, on_click=on_click)
    if settled and table["trials"].any():
        missing, better = captions.missing_contours(phase, lines, with_theorem=theory is not None)
        with st.container(horizontal=True, vertical_alignment="center"):
            if missing:
                st.markdown(text.literal(missing))
            if better and st.button(f"Show the {percent(better)} contours", type="primary"):
                settings.level.set(f"{100 * better:.0f}")
                st.rerun()
    return sentence

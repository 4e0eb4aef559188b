"""Plain text on a page that reads Markdown."""

import re

import pandas as pd
import streamlit as st


def literal(text: object) -> str:
    """Markdown that shows exactly this text."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split(" ")).replace("\n", " "))
    # Streamlit finds links, emoji, icons and arrows after it has undone the escapes; a word joiner hides them.
    return re.sub(r"(\\[:@-](?=\S)|(?<=www)(?=\\\.)|\\[<>](?=\\[-=]))", "\\1\u2060", escaped)


def table(rows: pd.DataFrame, alt: str) -> None:
    """A small static table of text."""
    st.table(rows.map(literal).rename(columns=literal), border="horizontal", hide_index=True, alt=alt)


def notes(sentences: list[str]) -> None:
    if sentences := [sentence for sentence in sentences if sentence]:
        st.caption("\n".join(f"- {literal(sentence)}" for sentence in sentences))

"""Tables for a spreadsheet, in which text stays text."""

import pandas as pd


def _defused(value: object) -> object:
    """A spreadsheet runs a cell that starts like a formula; a leading apostrophe keeps it as text."""
    starts_like_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if starts_like_formula else value


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, with the mark that makes Excel read it as such if any character needs that."""
    safe = table.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(_defused))
    text = safe.rename(columns=_defused).to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")

"""What a table's columns are: numbers, categories, or things to leave out."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.table import Table
from recovery_lab.wording import excerpt, some
from solvers.recovery import Floats

NUMBER, CATEGORY = "number", "category"
SAY_KIND = "--number, --category or --ignore, or under How the file is read on the page"
EMPTY, DATES, AN_IDENTIFIER = "it is empty", "it seems to hold dates", "an identifier"  # in reasons to leave one out
MOST_LEVELS = 100
IDENTIFIER = re.compile(r"(?i:(.*[\W_])?(id|uuid|guid)|id[\W_].*)|.*[a-z](ID|Id)")
COUNTER = re.compile(r"index|idx|#|no\.?|nr\.?|row([\W_]?(names?|number|num))?|obs|level_0|X", re.IGNORECASE)
DATE = re.compile(r"(.*[\W_])?(date|datum|datetime|timestamp)([\W_].*)?", re.IGNORECASE)
WITH_UNIT = re.compile(r"(.*\d) ?([^\d\s.,:/-][^\d\s]{0,7})")


@dataclass(frozen=True)
class Column:
    name: str
    values: Floats  # numbers, or each row's place in `levels`; NaN where missing
    levels: tuple[str, ...] = ()
    left_out: str = ""  # why it is no predictor
    note: str = ""  # what else was guessed about it


def place(table: Table, row: int) -> str:
    return f"line {table.lines[row]}" if table.lines else f"row {row}"


def read_column(table: Table, j: int, kind: str | None = None) -> Column:
    """`kind` is NUMBER or CATEGORY if the user says so. Otherwise it is guessed from the contents."""
    name, values, texts = table.names[j], table.numbers[:, j], table.texts.get(j, {})
    values = values if values.imag.any() else values.real
    if kind == CATEGORY:
        return _categories(name, as_words(values, texts), len(values), as_given=True)
    words = {i: text for i, text in texts.items() if not cells.is_missing(text)}
    if column := _complex_column(name, values, words, kind):
        return column
    if kind == NUMBER:
        return _with_units_dropped(name, values, words) or Column(name, values)
    count = int(np.count_nonzero(~np.isnan(values)))
    if count and all(text.lower() == "none" for text in words.values()):
        words = {}
    if not count and not words:
        return Column(name, values, left_out=EMPTY)
    if 2 * sum(map(cells.is_date, words.values())) > len(words) + count or (not words and _holds_dates(name, values)):
        return Column(name, values, left_out=DATES)
    has_fractions = bool((values > np.floor(values)).any())
    if (IDENTIFIER.fullmatch(name) and not has_fractions) or (not words and _counts_rows(name, values)):
        return Column(name, values, left_out=f"it seems to be {AN_IDENTIFIER}")
    if not words:
        return Column(name, values)
    if (count or len(set(words.values())) > 4) and (measures := _with_units_dropped(name, values, words)):
        return measures
    if count > len(words) and (len(np.unique(values[~np.isnan(values)])) > 10 or 10 * len(words) < count):
        row, text = next(iter(words.items()))
        raise InputError(
            f"The column {excerpt(name)} holds numbers, but {place(table, row)} has {excerpt(text)}. Correct that cell,"
            f" or say what the column is: numbers, without such rows; categories; or to be left out ({SAY_KIND})."
        )
    # A mark for a missing cell is a level where the others call for it: "-" beside "+", or beside one level alone.
    levels = set(as_words(values, words).values())
    if len(levels) == 1 or "+" in levels:
        words = texts
    return _categories(name, as_words(values, words), len(values))


def _complex_column(name: str, values: np.ndarray, words: dict[int, str], kind: str | None) -> Column | None:
    """None unless it holds complex numbers. Cells such as 2j are imaginary if the column's other cells are complex."""
    guessed = not np.iscomplexobj(values)
    if guessed and not (words and all(text[-1] in "ij" for text in words.values())):
        return None
    imaginary = {row: cells.complex_number(text, alone=True) for row, text in words.items()}
    others = [words[row] for row, value in imaginary.items() if value is None]
    if guessed and others:
        return None
    if others and kind != NUMBER:
        raise InputError(
            f"The column {excerpt(name)} holds complex numbers, and also {excerpt(others[0])}. Correct that cell, or"
            f" say what the column is ({SAY_KIND})."
        )
    values = values.astype(complex)
    values[list(imaginary)] = [np.nan if value is None else value for value in imaginary.values()]
    note = (
        f"Read cells of {excerpt(name)} such as {excerpt(words[min(words)])} as imaginary numbers." if guessed else ""
    )
    return Column(name, values, note=note)


def as_words(values: Floats, words: dict[int, str]) -> dict[int, str]:
    return words | {i: f"{values[i]:.15g}" for i in np.flatnonzero(~np.isnan(values)).tolist()}


def _with_units_dropped(name: str, values: Floats, words: dict[int, str]) -> Column | None:
    if not words or (measures := _without_unit(words)) is None:
        return None
    values = values.copy()
    values[list(words)] = measures
    return Column(
        name, values, note=f"Read {excerpt(name)} as numbers, without the unit in {excerpt(words[min(words)])}."
    )


def _holds_dates(name: str, values: Floats) -> bool:
    """Serial numbers, epochs or 20240131, in a column that is named as a date."""
    return bool(DATE.fullmatch(name)) and not (values < 20_000).any()


def may_be_dates(values: Floats) -> bool:
    """Whole numbers between a spreadsheet's serial numbers for 1990 and 2040, which could as well be salaries."""
    return np.isrealobj(values) and not ((values < 32_874) | (values > 51_136) | (values > np.floor(values))).any()


def _counts_rows(name: str, values: Floats) -> bool:
    """A whole number that rises with each row, under a name for a row number. R calls that column X."""
    if not COUNTER.fullmatch(name) or name == "x" or (values != np.floor(values)).any():
        return False
    return (
        bool(values[0] == 1 and (np.diff(values) == 1).all()) if name == "X" else len(np.unique(values)) == len(values)
    )


def _without_unit(words: dict[int, str]) -> list[float] | None:
    """The numbers of cells such as "12.5 kg", if they all have the same unit."""
    matches = [WITH_UNIT.fullmatch(text) for text in words.values()]
    if None in matches or len({match[2] for match in matches if match}) > 1:
        return None
    written = [match[1] for match in matches if match]
    point = cells.decimal_mark(written)[0] or "."
    numbers = [cells.number(text, point) for text in written]
    return None if None in numbers else [number for number in numbers if number is not None]


def plain_spelling(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def _categories(name: str, words: dict[int, str], rows: int, as_given: bool = False) -> Column:
    """Unless they are taken `as_given`, texts that differ only in case, width or a final full stop are one level,
    under their commonest spelling. But a column whose texts are all alike in that way must mean their differences."""
    texts = [text for text, _ in Counter(words.values()).most_common()]
    keys = {text: plain_spelling(text) for text in texts}
    if as_given or len(set(keys.values())) == 1:
        keys = {text: text for text in texts}
    spellings: dict[str, str] = {}
    for text in texts:
        spellings.setdefault(keys[text], text)
    # A mark such as "-" comes first, so that beside an intercept it is the level that the others are compared with.
    order = {key: i for i, key in enumerate(sorted(spellings, key=lambda key: (not cells.is_missing(key), key)))}
    values = np.full(rows, np.nan)
    values[list(words)] = [order[keys[text]] for text in words.values()]
    if not as_given and (len(order) > MOST_LEVELS or len(order) > max(2, 0.6 * len(words))):
        return Column(name, values, left_out=f"its {len(order):,} different texts make it seem {AN_IDENTIFIER}")

    notes = []
    if merged := [
        f"{excerpt(text)} as {excerpt(spellings[keys[text]])}" for text in texts if spellings[keys[text]] != text
    ]:
        notes.append(f"In {excerpt(name)}, read {some(merged)}. Calling it a category keeps them apart.")
    if not as_given and (marks := [excerpt(text) for text in texts if cells.is_missing(text)]):
        notes.append(f"In {excerpt(name)}, took {some(marks)} for a level, and not for a missing cell.")
    return Column(name, values, tuple(spellings[key] for key in order), note=" ".join(notes))


def numeric_column(table: Table, j: int, kind: str | None = None) -> Floats:
    """A column that must be numbers, whatever it is called."""
    column = read_column(table, j, kind)
    words = [(i, text) for i, text in table.texts.get(j, {}).items() if not cells.is_missing(text)]
    if words and (column.levels or column.left_out):
        row, text = words[0]
        raise InputError(
            f"The column {excerpt(column.name)} must hold numbers, but {place(table, row)} has {excerpt(text)}."
            " Write its values as numbers, such as 0 and 1."
        )
    return column.values

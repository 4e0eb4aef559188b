"""From a grid of cells to named columns: find the header, and set aside titles, notes and totals."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.grid import HEAD, Grid, Row
from recovery_lab.files.limits import check_shape
from recovery_lab.wording import counted, excerpt, some
from solvers.recovery import Floats

SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|median|合計)( .{0,12})?:?", re.IGNORECASE
)
UNNAMED = re.compile(r"(Unnamed: \d+(\.\d+)?|\.\.\.\d+)?")  # as pandas and R rename a blank
ROW_NAMES = "(row names)"
_ROW_NAMES_NOTE = f"Left out the first column, {ROW_NAMES}, which has no heading and seems to label the rows."
SAY_HEADER = "--header, or Header line on the page"


@dataclass
class Table:
    names: list[str]  # distinct; without a header they are "0", "1", …
    numbers: np.ndarray  # NaN where a cell is empty or text; complex if any cell is
    texts: dict[int, dict[int, str]]  # by column, then by row
    lines: list[int]  # each row's line in the file
    has_header: bool
    notes: list[str]
    row_names: tuple[Floats, dict[int, str]] | None = None  # the numbers and texts of a first column that was left out

    def with_row_names(self) -> "Table":
        """With that column back, at the end, under the name ROW_NAMES."""
        if self.row_names is None:
            return self
        numbers, texts = self.row_names
        return replace(
            self,
            names=[*self.names, ROW_NAMES],
            numbers=np.column_stack([self.numbers, numbers]),
            texts=self.texts | {len(self.names): texts},
            notes=[note for note in self.notes if note != _ROW_NAMES_NOTE],
            row_names=None,
        )


def find_table(grid: Grid, header_line: int | None = None) -> Table:
    """`header_line` is the header's line in the file, or 0 for none. Without it, the header is guessed."""
    rows, notes = grid.rows, list(grid.notes)
    if not rows:
        raise InputError("It is empty.")
    lower = rows[len(rows) // 2 :][:200]
    # If every row with numbers begins like a comment, those are its labels: colours, say, or order codes.
    labelled = all(_is_comment(row) for row in rows[:HEAD] + lower if not np.isnan(row.numbers).all())
    body = [row for row in lower if not _is_comment(row) or (labelled and row.filled > len(row.texts))] or rows
    width = max(Counter(len(row.numbers) for row in body).most_common(), key=lambda pair: pair[::-1])[0]
    usual = max(row.filled for row in body)
    numeric = _numeric_columns(body, width)
    if not numeric.any() and header_line is None:
        _explain_no_numbers(body)

    def is_data(row: Row) -> bool:
        stray = any(j < width and numeric[j] and not cells.is_missing(text) for j, text in row.texts.items())
        return not stray and (labelled or not _is_comment(row)) and 2 * row.filled > usual

    # A title such as "Survey, 2024" can split into cells that pass for data, but data have no header below them.
    titled = len(rows) > 2 and bool(rows[0].texts) and len(rows[1].texts) == usual > 1 and not is_data(rows[1])
    first = next((i for i, row in enumerate(rows[:HEAD]) if i >= titled and is_data(row)), 0)
    header = _header(rows, first, usual) if header_line is None else _given_header(rows, header_line)
    names = [] if header is None else [cells.tidy(cell) for cell in rows[header].written]
    if header_line is None and header is not None:
        why = ", since its numbers rise or fall evenly" if header == first else ""
        notes.append(f"Took line {rows[header].line} for the header{why}.")
    if names and names[0].startswith("#") and names[0] != "#":
        names[0] = names[0].lstrip("# ")  # NumPy writes its header as a comment
    elif names[:1] in (["#"], ["%"]) and len(names) == width + 1:
        names = names[1:]
    if names and len(names) == width - 1 and usual == width:
        names.insert(0, "")  # R gives its row names no heading
    if grid.split_at_spaces and len(names) > max(len(row.numbers) for row in body) and header_line is None:
        raise InputError(
            f"Its header has {len(names)} headings over {counted(width, 'column')}, so it is not clear which is which."
            f" Remove the extra ones, or say that it has no header ({SAY_HEADER})."
        )
    width = max(width, len(names))

    start = first if header is None else header + 1
    kept: list[Row] = []
    aside = rows[: start - (header is not None)]
    for i, row in enumerate(rows[start:], start):
        repeated = header is not None and row.texts and row.texts == rows[header].texts and not is_data(row)
        units = i < first and row.texts and np.isnan(row.numbers).all()
        remark = row.filled == len(row.texts) == 1 and usual > 2
        sparse_comment = _is_comment(row) and (2 * row.filled <= usual or np.isnan(row.numbers).all())
        (aside if repeated or units or (remark and not is_data(row)) or sparse_comment else kept).append(row)
    while len(kept) > 2 and _is_summary(kept):
        aside.append(kept.pop())
    if not kept:
        raise InputError("It has no rows of data below its header.")
    if aside:
        lines = some(str(row.line) for row in sorted(aside, key=lambda row: row.line))
        notes.append(f"Skipped {counted(len(aside), 'line')} of titles, units, comments or totals: {lines}.")
    return _assemble(kept, names, width, notes)


def _given_header(rows: list[Row], line: int) -> int | None:
    if line == 0:
        return None
    places = [i for i, row in enumerate(rows[:HEAD]) if row.line == line]
    if not places:
        raise InputError(
            f"Line {line} cannot be the header: it must be one of the first {HEAD} lines that hold anything."
        )
    return places[0]


def _is_comment(row: Row) -> bool:
    text = row.texts.get(0, "")
    return text.startswith(("#", "%", "//", "```")) and not cells.is_missing(text) and not re.fullmatch(r"#\d+", text)


def _padded(row: Row, width: int) -> Floats:
    if len(row.numbers) >= width:
        return row.numbers[:width]
    return np.concatenate([row.numbers, np.full(width - len(row.numbers), np.nan)])


def _numeric_columns(body: list[Row], width: int) -> np.ndarray:
    numbers = np.sum([~np.isnan(_padded(row, width)) for row in body], axis=0)
    words = [j for row in body for j, text in row.texts.items() if j < width and not cells.is_missing(text)]
    return numbers > np.bincount(np.array(words, int), minlength=width)


def _explain_no_numbers(body: list[Row]) -> None:
    example = next((text for row in body for text in row.texts.values()), "")
    raise InputError(f"It has no rows of numbers: line {body[0].line} begins {excerpt(example)}. Save it as CSV.")


def _header(rows: list[Row], first: int, usual: int) -> int | None:
    """Of the rows above the data, the one with the most distinct cells; or a first row of numbers that are labels."""

    def distinct(i: int) -> int:
        return len({cells.tidy(cell) for cell in rows[i].written} - {"", "#"})

    wide = [i for i in range(first) if rows[i].texts and 2 * distinct(i) >= usual]
    plain = [i for i in wide if not _is_comment(rows[i])]
    if usual == 1:
        return max(plain, default=None)
    if candidates := plain or [i for i in wide if i == first - 1 and usual <= distinct(i) <= usual + 1]:
        # A title can split into as many cells as a header has, but a row of units comes after the header.
        best = max(candidates, key=lambda i: (min(distinct(i), usual), _is_naming(rows[i]), i))
        if distinct(best) > 1 or len(rows[best].written) > 1:
            return best
    if first == 1 and list(rows[0].written) == ["", "0"]:  # a pandas series: too bare to have counted as data
        return 0
    below = rows[first + 1 : first + 20]
    return first if below and (_counts_columns(rows[first], below) or _is_scale(rows[first], below)) else None


def _counts_columns(row: Row, below: list[Row]) -> bool:
    blank = bool(np.isnan(row.numbers[0])) and 0 not in row.texts
    counts = row.numbers[blank:]
    counting = counts[0] in (0, 1) and np.array_equal(counts, counts[0] + np.arange(len(counts)))
    fractions = any((other.numbers > np.floor(other.numbers)).any() for other in below)
    return counting and (blank or len(counts) > 5 or (len(counts) > 2 and fractions))


def _is_scale(row: Row, below: list[Row]) -> bool:
    """Years or wavelengths: evenly spaced, as the rows below are not. Small or few numbers can be so by chance."""

    def even(row: Row) -> bool:
        steps = np.diff(row.numbers[np.isfinite(row.numbers)])
        return len(steps) > 1 and steps[0] != 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0)

    labels = row.numbers[np.isfinite(row.numbers)]
    years = ((labels >= 1800) & (labels <= 2200) & (labels == np.floor(labels))).all()
    return bool(years or (len(labels) > 4 and labels.min() >= 100)) and even(row) and not any(map(even, below))


def _is_naming(row: Row) -> bool:
    """Neither units, nor data with a slip in it."""
    unit = re.compile(
        r"[\[(].*[\])]|.*[/%°²³].*|[kcmµn]?(g|m|s|l|L|V|A|W|Pa|Hz|mol)|years?|days?|min|h|-|units?|USD|EUR"
    )
    units = sum(bool(unit.fullmatch(text)) for text in row.texts.values())
    return 2 * units < len(row.texts) == row.filled


def _is_summary(rows: list[Row]) -> bool:
    """Whether the last row is labelled as a total and no other is, or holds the sums of all the others."""
    last = rows[-1]
    for j, text in last.texts.items():
        if SUMMARY.fullmatch(text) and all(row.texts.get(j) != text for row in rows[:-1]):
            return True
    known = np.flatnonzero(~np.isnan(last.numbers))[:20]
    if len(rows) < 6 or len(known) < 2 or not last.numbers[known].any():
        return False
    sums = np.nansum([_padded(row, len(last.numbers))[known] for row in rows[:-1]], axis=0)
    return bool(np.allclose(sums, last.numbers[known], rtol=1e-6, atol=0))


def _assemble(rows: list[Row], names: list[str], width: int, notes: list[str]) -> Table:
    check_shape((len(rows), width))
    numbers = np.empty((len(rows), width), complex if any(row.imaginary is not None for row in rows) else float)
    texts: dict[int, dict[int, str]] = {}
    for i, row in enumerate(rows):
        if len(row.numbers) > width and (max(row.texts, default=0) >= width or not np.isnan(row.numbers[width:]).all()):
            raise InputError(
                f"Line {row.line} has {len(row.numbers)} cells, and the table has {width} columns. Put quotation marks"
                " around any cell that contains the separator."
            )
        numbers[i] = _padded(row, width)
        if row.imaginary is not None:
            numbers.imag[i, : len(row.imaginary)] = row.imaginary[:width]
        for j, text in row.texts.items():
            texts.setdefault(j, {})[i] = text

    has_header, names = bool(names), [*names, *[""] * (width - len(names))]
    used = [
        j for j in range(width) if j in texts or not UNNAMED.fullmatch(names[j]) or not np.isnan(numbers[:, j]).all()
    ]
    if len(used) < width:  # margins, and separators at the ends of lines
        numbers, names = numbers[:, used], [names[j] for j in used]
        texts = {place: texts[j] for place, j in enumerate(used) if j in texts}
    table = Table(names, numbers, texts, [row.line for row in rows], has_header, notes)
    _drop_index(table)
    table.names = distinct_names(
        [str(j) if UNNAMED.fullmatch(name) else name for j, name in enumerate(table.names)], notes
    )
    return table


def _drop_index(table: Table) -> None:
    """The row numbers or row names that pandas and R write first, under no heading."""
    while len(table.names) > 1 and UNNAMED.fullmatch(table.names[0]):
        values, rows = table.numbers[:, 0], len(table.numbers)
        counts = rows > 4 and values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(rows))
        if not (table.has_header or counts):
            return
        if table.row_names is None:
            table.notes.append(_ROW_NAMES_NOTE)
        table.row_names = values, table.texts.get(0, {})
        table.names, table.numbers = table.names[1:], table.numbers[:, 1:]
        table.texts = {j - 1: column for j, column in table.texts.items() if j}


def distinct_names(names: list[str], notes: list[str]) -> list[str]:
    taken = set(names)
    result: dict[str, None] = {}
    for name in names:
        new, copy = name, 1
        while new in result or (copy > 1 and new in taken):
            copy += 1
            new = f"{name} ({copy})"
        if copy == 2:
            notes.append(f"Several columns are called {excerpt(name)}; the second is now {excerpt(new)}.")
        result[new] = None
    return list(result)

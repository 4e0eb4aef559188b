"""A regression problem from a table with a target column, or from files of A and y."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files.arrays import NO_ARRAY, NoSuchArray
from recovery_lab.files.columns import (
    CATEGORY,
    EMPTY,
    NUMBER,
    SAY_KIND,
    Column,
    may_be_dates,
    numeric_column,
    place,
    read_column,
)
from recovery_lab.files.limits import check_shape
from recovery_lab.files.reading import SEVERAL_ARRAYS, Source, blaming, read_table
from recovery_lab.files.rows import given_rows, guessed_rows
from recovery_lab.files.table import ROW_NAMES, SAY_HEADER, Table
from recovery_lab.files.text import decode
from recovery_lab.problems.dataset import Dataset, Origin
from recovery_lab.problems.matrices import OwnMatrix
from recovery_lab.wording import counted, excerpt, some
from solvers.recovery import Floats

REAL_PART = re.compile(r"i|(.*[\W_])?(re|real|in.?phase)([\W_].*)?", re.IGNORECASE)
IMAGINARY_PART = re.compile(r"q|(.*[\W_])?(im|imag|imaginary|quadrature)([\W_].*)?", re.IGNORECASE)
POLAR_PART = re.compile(r"mag|abs|amp|phase|angle|arg|time|freq", re.IGNORECASE)


def find_column(table: Table, wanted: str) -> int:
    """By its exact name, or by the only name that differs from it just in case, spacing or a comment's mark."""

    def key(name: str) -> str:
        return "".join(name.casefold().replace("_", " ").lstrip("#").split())

    if wanted in table.names:
        return table.names.index(wanted)
    if len(alike := [j for j, name in enumerate(table.names) if key(name) == key(wanted)]) == 1:
        return alike[0]
    if not table.has_header:
        raise InputError(
            f"It has no header, so its columns are called 0 to {len(table.names) - 1}. Choose one of those, or say"
            f" which line is the header ({SAY_HEADER})."
        )
    near = difflib.get_close_matches(wanted, table.names[:5000], 1)
    hint = f"Did you mean {excerpt(near[0])}?" if near else f"Its columns are {some(map(excerpt, table.names), 12)}."
    raise InputError(
        " ".join([f"It has no column {excerpt(wanted)}.", hint, *(n for n in table.notes if "UTF-8" in n)])
    )


def from_table(
    table: Table,
    target: str,
    intercept: bool,
    name: str,
    ignore: Sequence[str] = (),
    *,
    numbers: Sequence[str] = (),
    categories: Sequence[str] = (),
    drop_rows: bool = False,
    group: str | None = None,
    time: str | None = None,
    shuffle: bool = False,
) -> Dataset:
    """`ignore`, `numbers` and `categories` name columns, and overrule any guess about them. Unless `drop_rows`, missing
    cells may not cost most of the rows. `group`, `time` or `shuffle` says how the rows are to be folded."""
    with blaming(name):
        if ROW_NAMES in (target, *ignore, *numbers, *categories, group, time):
            table = table.with_row_names()
        j, notes = find_column(table, target), list(table.notes)
        if not table.has_header and table.lines:
            notes.append(f"Found no header, so the columns are called 0 to {len(table.names) - 1}.")
        kinds = _kinds(table, numbers, categories)
        if kinds.get(j) == CATEGORY:
            raise InputError(f"The target {excerpt(target)} must be numbers, and cannot be a category.")
        y = numeric_column(table, j, kinds.get(j))
        by_group, by_time = (None if other is None else find_column(table, other) for other in (group, time))
        if j in (by_group, by_time):
            raise InputError(f"The target {excerpt(target)} cannot also say how its rows are folded. Choose another.")
        unwanted = {j, *(find_column(table, other) for other in ignore), *([] if by_group is None else [by_group])}
        columns = _usable_columns(table, kinds, unwanted, notes)
        if not columns:
            raise InputError(" ".join([f"No column is left to explain {excerpt(target)} with.", *notes]))
        check_shape((len(y), sum(len(column.levels) or 1 for column in columns)))
        values = np.column_stack([column.values for column in columns])
        keep = _complete_rows(table, values, [column.name for column in columns], y, notes, drop_rows)
        predictors: dict[str, Floats] = {}
        origins = []
        for column in columns:
            for label, values, origin in _predictors(column, keep, intercept, notes):
                while label in predictors or (column.levels and label in table.names):
                    label += "′"
                predictors[label] = values
                origins.append(origin)
        if shuffle or group is not None or time is not None:
            rows = given_rows(table, keep, by_group, by_time)
        else:
            used, whole = {column.name for column in columns} | {table.names[j]}, table.with_row_names()
            rows = guessed_rows(
                whole, keep, y[keep], [i for i, one in enumerate(whole.names) if one not in used], notes
            )
        A = np.column_stack(list(predictors.values()))
        return Dataset(A, y[keep], tuple(predictors), table.names[j], tuple(notes), rows=rows, origins=tuple(origins))


def columns_called(data: Dataset, wanted: Sequence[str]) -> tuple[int, ...]:
    """Where these columns are in A. A column of categories stands for all of its indicators."""
    sources = [origin.column for origin in data.origins] or list(data.names)
    places: list[int] = []
    for name in wanted:
        for labels, key in (
            (data.names, name),
            (sources, name),
            ([one.casefold() for one in sources], name.casefold()),
        ):
            if found := [j for j, label in enumerate(labels) if label == key]:
                places += found
                break
        else:
            raise InputError(
                f"{excerpt(name)} cannot be kept, since it is not among the columns to choose from:"
                f" {some(map(excerpt, dict.fromkeys(sources)), 12)}."
            )
    return tuple(dict.fromkeys(places))


def _kinds(table: Table, numbers: Sequence[str], categories: Sequence[str]) -> dict[int, str]:
    kinds = {find_column(table, name): NUMBER for name in numbers}
    for name in categories:
        if kinds.setdefault(find_column(table, name), CATEGORY) == NUMBER:
            raise InputError(f"The column {excerpt(name)} is called both a number and a category. Choose one.")
    return kinds


def _usable_columns(table: Table, kinds: dict[int, str], unwanted: set[int], notes: list[str]) -> list[Column]:
    columns = []
    for j in sorted(set(range(len(table.names))) - unwanted):
        column, guessed = read_column(table, j, kinds.get(j)), j not in kinds
        mostly_empty = guessed and 2 * np.isnan(column.values).sum() > len(column.values)
        if reason := column.left_out or ("most of its cells are empty" if mostly_empty else ""):
            notes.append(f"Left out {excerpt(column.name)}: {reason}.")
            continue
        columns.append(column)
        if column.note:
            notes.append(column.note)
        if guessed and may_be_dates(column.values):
            notes.append(
                f"{excerpt(column.name)} is used as numbers, but may be a spreadsheet's dates. If so, leave it out."
            )
    return columns


def _predictors(
    column: Column, keep: np.ndarray, intercept: bool, notes: list[str]
) -> list[tuple[str, Floats, Origin]]:
    values = column.values[keep]
    if not column.levels:
        return [(column.name, values, Origin(column.name))]
    codes = np.unique(values).astype(int).tolist()
    seen = tuple(column.levels[code] for code in codes)
    if intercept and len(codes) == 2:  # beside an intercept, either one says it all
        codes = codes[1:]
    labels = [f"{column.name}={column.levels[code]}" for code in codes]
    notes.append(
        f"The text column {excerpt(column.name)} became {counted(len(codes), 'indicator column')}: {some(labels)}."
    )
    return [
        (label, (values == code).astype(float), Origin(column.name, column.levels[code], seen))
        for label, code in zip(labels, codes, strict=True)
    ]


def _complete_rows(
    table: Table, A: Floats, names: Sequence[str], y: Floats, notes: list[str], drop_rows: bool
) -> np.ndarray:
    if (endless := np.flatnonzero(np.isinf(A).any(axis=1) | np.isinf(y))).size:
        raise InputError(
            f"There is an infinite value in {place(table, int(endless[0]))}. Correct it, or empty that cell."
        )
    keep = ~(np.isnan(A).any(axis=1) | np.isnan(y))
    if not keep.any() or (2 * keep.sum() < len(keep) and not drop_rows):
        gaps = Counter(dict(zip(map(excerpt, names), np.isnan(A).sum(axis=0).tolist(), strict=True)))
        gaps["the target"] = int(np.isnan(y).sum())
        worst = some(f"{count:,} in {name}" for name, count in gaps.most_common() if count)
        accept = (
            " To go on with the rest, use --drop-rows, or the switch of that name on the page." if keep.any() else ""
        )
        raise InputError(
            f"Only {keep.sum():,} of its {counted(len(keep), 'row')} would be left, because cells seem to be missing:"
            f" {worst}. Leave those columns out, or call them categories if their marks are levels ({SAY_KIND})."
            + accept
        )
    if not keep.all():
        where = some(place(table, row) for row in np.flatnonzero(~keep).tolist())
        notes.append(f"Dropped {counted(int((~keep).sum()), 'row')} with missing cells: {where}.")
    return keep


def matrix_in(
    table: Table, notes: list[str], ignore: Sequence[str] = (), numbers: Sequence[str] = ()
) -> tuple[Floats, list[str]]:
    """All of a table as one array, less any columns that label its rows or are to be ignored."""
    if ROW_NAMES in numbers:
        table = table.with_row_names()
    notes += table.notes
    kinds, ignored = _kinds(table, numbers, ()), {find_column(table, name) for name in ignore if name != ROW_NAMES}
    suspects = sorted({*table.texts, *([0] if table.has_header and len(table.names) > 1 else [])})
    suspects = [j for j in suspects if j not in ignored]
    labels = [
        j for j in suspects if len(table.names) > 1 and read_column(table, j, kinds.get(j)).left_out not in ("", EMPTY)
    ]
    for j in suspects:
        if j in labels:
            notes.append(f"Left out {excerpt(table.names[j])}, which labels the rows.")
        else:
            values = numeric_column(table, j, kinds.get(j))
            table.numbers = table.numbers.astype(np.result_type(table.numbers, values), copy=False)
            table.numbers[:, j] = values
    labels += ignored
    if not labels:
        return table.numbers, table.names
    return np.delete(table.numbers, labels, axis=1), [name for j, name in enumerate(table.names) if j not in labels]


def _splits_at_decimal_commas(source: Source) -> bool:
    """Whether lines such as 1,5 are one number each: so unless a heading, an index or a sign shows two columns."""
    lines = [line.strip() for line in decode(source.data, source.encoding)[0].split("\n") if line.strip()]
    wholes = [line.partition(",")[0] for line in lines if re.fullmatch(r"-?\d+,\d+([eE][+-]?\d+)?", line)]
    if 2 * len(wholes) <= len(lines):
        return False
    indexed = any(wholes == [str(first + i) for i in range(len(lines))] for first in (0, 1))
    steps = np.unique(np.diff(np.array(wholes, float)))
    even = len(wholes) == len(lines) > 5 and len(steps) == 1 and steps[0] > 0
    signed = any(",-" in line for line in lines)
    return not (indexed or even or signed or re.search(r"^\D*,|,\D*$", lines[0]))


def read_vector(
    source: Source,
    role: str,
    notes: list[str],
    *,
    named_only: bool = False,
    timed: bool = False,
    A: np.ndarray | None = None,
) -> Floats:
    """A column or a row, or, if it may be `timed`, the second of two columns whose first only rises. If it belongs to
    a matrix `A`, it may also be complex numbers saved as their two parts."""
    source = source.unpacked()
    with blaming(source.name):
        one_column = source.kind == "text" and _splits_at_decimal_commas(source)
    table = read_table(
        source, role, named_only=named_only, one_column=one_column, rows=None if A is None or role != "y" else len(A)
    )
    with blaming(source.name):
        values, names = matrix_in(table, notes)
        if A is not None and (joined := _from_two_parts(values, names, np.iscomplexobj(A))) is not None:
            notes.append(f"Took the two parts of {role} for its real and its imaginary part.")
            return joined
        if timed and values.shape[1] == 2 < len(values) and (np.diff(values[:, 0]) > 0).all():
            notes.append(f"Left out the column before {role}, which only rises, as times or row numbers do.")
            values = values[:, 1:]
        if min(values.shape) != 1:
            raise InputError(
                f"{role} must be one column or one row, but it has {len(values)} rows and {values.shape[1]} columns."
                " Save it on its own, and fit several one at a time. If they are a real and an imaginary part, head"
                " them re and im."
            )
    return values.ravel()


def _from_two_parts(values: np.ndarray, names: list[str], is_expected: bool) -> np.ndarray | None:
    """Complex numbers from two real columns: if their headings say so, or else if complex numbers are expected."""
    values = values.T if len(values) == 2 < values.shape[1] else values
    if values.shape[1] != 2 or len(values) < 2 or np.iscomplexobj(values):
        return None
    for real, imaginary in ((0, 1), (1, 0)):
        if len(names) == 2 and REAL_PART.fullmatch(names[real]) and IMAGINARY_PART.fullmatch(names[imaginary]):
            return values[:, real] + 1j * values[:, imaginary]
    is_counted = (np.diff(values[:, 0]) == 1).all()
    is_polar = any(POLAR_PART.search(name) for name in names)
    return values[:, 0] + 1j * values[:, 1] if is_expected and not (is_counted or is_polar) else None


def from_arrays(
    matrix: Source,
    measurements: Source | None = None,
    truth: Source | None = None,
    *,
    ignore: Sequence[str] = (),
    numbers: Sequence[str] = (),
    drop_rows: bool = False,
) -> Dataset:
    """y, and the true x if it is known, may be in the same .npz or .mat file as A. The options are `from_table`'s."""
    matrix, measurements = matrix.unpacked(), measurements and measurements.unpacked()
    table = read_table(matrix)
    notes: list[str] = []
    with blaming(matrix.name):
        A, names = matrix_in(table, notes, ignore, numbers)
        bundled = matrix.kind in SEVERAL_ARRAYS
    if measurements is None and not bundled:
        raise InputError("y is missing. Give a file of measurements too, or one .npz or .mat file that holds A and y.")
    y = read_vector(measurements or matrix, "y", notes, named_only=measurements is None, A=A)
    # Over a few columns of whole numbers, the headings that pandas writes look like data until A and y are compared.
    y_may_be_headed = measurements is not None and measurements.kind == "text" and y[0] == 0
    counts = len(names) > 2 and np.array_equal(A[0], np.arange(len(names)))
    A_may_be_headed = matrix.kind == "text" and matrix.header is None and not table.has_header and counts
    if A_may_be_headed and (len(A) == len(y) + 1 or (len(A) == len(y) > 1 and y_may_be_headed)):
        A, table.lines = A[1:], table.lines[1:]
        notes.append("A begins with the row 0, 1, 2, …, which was taken for the headings that pandas writes.")
    if len(y) == len(A) + 1 and y_may_be_headed:
        y = y[1:]
        notes.append("y has one entry too many and begins with 0, which was taken for the heading that pandas writes.")
    if len(y) != len(A) and len(y) == A.shape[1]:
        notes.append(f"A was {len(A)} × {A.shape[1]} and y has {len(y)} entries, so A was transposed.")
        A, names, table.lines = A.T, [str(j) for j in range(len(A))], []
    if len(y) != len(A):
        raise InputError(f"A is {len(A)} × {A.shape[1]}, but y has {len(y)} entries. It needs one for each row of A.")
    with blaming(matrix.name if measurements is None else f"{matrix.name} and {measurements.name}"):
        keep = _complete_rows(table, A, names, y, notes, drop_rows)

    x = None
    try:
        if truth or bundled:
            x = read_vector(truth or matrix, "x", notes, named_only=truth is None, A=A)
    except NoSuchArray:
        if truth and dict(truth.array_names).get("x") != NO_ARRAY:
            raise
    if x is not None and (len(x) != len(names) or not np.isfinite(x).all()):
        problem = (
            f"The true x must be {len(names)} finite numbers, one for each column of A, but it has {len(x)} entries."
        )
        if truth:
            raise InputError(problem)
        notes.append(f"{problem} It is ignored.")
        x = None
    return Dataset(A if keep.all() else A[keep], y[keep], tuple(names), "y", tuple(notes), x)


def read_matrix(source: Source) -> OwnMatrix:
    """A matrix to sweep on. Every entry must be there."""
    table, notes = read_table(source), list[str]()
    with blaming(source.name):
        A, _ = matrix_in(table, notes)
        if (rows := np.flatnonzero(~np.isfinite(A).all(axis=1))).size:
            raise InputError(f"A cell is missing or infinite in {place(table, int(rows[0]))}. Fill it in, or cut it.")
        try:
            return OwnMatrix.of(A, source.name, tuple(notes))
        except ValueError as error:
            raise InputError(str(error)) from None

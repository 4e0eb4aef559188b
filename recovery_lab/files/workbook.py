"""A sheet of an .xlsx workbook."""

import io
import math
import re
import warnings
import zipfile
from itertools import islice
from typing import Any

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.grid import Grid, gather
from recovery_lab.files.limits import MOST_ENTRIES, MOST_WORKBOOK_BYTES, check_shape
from recovery_lab.wording import excerpt, listing


def read_workbook(data: bytes, sheet: str | None, decimal: str | None) -> Grid:
    """The named sheet, or else the first visible one with the most rows of numbers near its top."""
    import openpyxl

    if (size := sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())) > MOST_WORKBOOK_BYTES:
        raise InputError(
            f"It unpacks to {size / 2**20:,.0f} MB, and the limit is {MOST_WORKBOOK_BYTES // 2**20} MB. Save it as CSV."
        )
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = {one.title: one for one in book.worksheets if one.sheet_state == "visible" or one.title == sheet}
    if sheet is not None and sheet not in sheets:
        raise InputError(f"It has no sheet {excerpt(sheet)}. Its sheets are {listing(map(excerpt, sheets))}.")
    for one in sheets.values():
        one.reset_dimensions()  # the recorded ones are often wrong

    def head(name: str) -> list[tuple[Any, ...]]:
        return [row[:30] for row in islice(sheets[name].iter_rows(values_only=True), 100)]

    def rows_of_numbers(name: str) -> int:
        return min(20, sum(any(cells.number(_text(value)) is not None for value in row) for row in head(name)))

    name = sheet or max(sheets, key=rows_of_numbers)
    mark, doubtful = cells.decimal_mark(value for row in head(name) for value in row if isinstance(value, str))
    if not (decimal or mark) and doubtful and "," in doubtful:
        raise cells.undecided(doubtful)
    point = decimal or mark or "."

    def lines() -> Any:
        entries = 0
        for line, row in enumerate(sheets[name].iter_rows(values_only=True), 1):
            if (entries := entries + len(row) + 1) > MOST_ENTRIES:  # empty cells count, since they take time too
                check_shape((line, math.ceil(entries / line)))
            yield line, [_text(value, point) for value in row]

    if cell := _uncalculated_formula(data, sheets[name]):
        raise InputError(
            f"Its formulas, such as the one in {cell}, were never calculated, as happens when a program writes a"
            " workbook. Open it in a spreadsheet program and save it again."
        )
    grid = gather(lines(), point)
    if len(sheets) > 1 and sheet is None:
        grid.notes.append(f"Read the sheet {excerpt(name)}, of {listing(map(excerpt, sheets))}.")
    return grid


def _uncalculated_formula(data: bytes, values: Any) -> str | None:
    """The cell of a formula that has no stored result in this sheet of values. Some programs store 0 for each."""
    import openpyxl

    archive = zipfile.ZipFile(io.BytesIO(data))
    sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    if not any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets):
        return None
    with warnings.catch_warnings(action="ignore"):
        formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[values.title]
    formulas.reset_dimensions()
    first, all_zero, entries = None, True, 0
    for line, (written, stored) in enumerate(zip(formulas.iter_rows(), values.iter_rows(), strict=False), 1):
        entries += len(written) + 1
        check_shape((line, math.ceil(entries / line)))
        for formula, result in zip(written, stored, strict=False):
            if formula.data_type == "f":
                if result.value is None and result.data_type == "n":  # an empty text has another type
                    return str(formula.coordinate)
                first, all_zero = first or formula.coordinate, all_zero and result.value == 0
    return first if all_zero and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml") else None


def _text(value: Any, point: str = ".") -> str:
    if isinstance(value, float):
        return repr(value).replace(".", point)
    return "" if value is None else str(value)

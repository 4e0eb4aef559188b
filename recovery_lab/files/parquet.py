"""A Parquet table. Its columns have names and types, so nothing about its layout is guessed."""

import io
from typing import Any

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.limits import MOST_TEXT_CELLS, check_bytes, check_shape
from recovery_lab.files.table import Table, distinct_names
from recovery_lab.wording import excerpt


def read_parquet(data: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def is_number(kind: Any) -> bool:
        return any(test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal))

    file = pq.ParquetFile(io.BytesIO(data))
    about, notes = file.metadata, []
    check_shape((about.num_rows, about.num_columns))
    check_bytes(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    fields = []
    for field in file.schema_arrow:
        if field.name in index and field.name.startswith("__index_level_"):
            notes.append("Left out the index that pandas saved with the table.")
        elif pa.types.is_nested(field.type):
            notes.append(f"Left out {excerpt(field.name)}: each of its cells holds several values.")
        else:
            fields.append(field)
    worded = [field.name for field in fields if not is_number(field.type)]
    if about.num_rows * len(worded) > MOST_TEXT_CELLS:
        raise InputError(f"It has more than {MOST_TEXT_CELLS:,} cells of text. Leave out the text columns.")
    if not about.num_rows or not fields:
        raise InputError("It is empty.")

    # A repeated text is read once, so a small file cannot unpack to a huge one.
    whole = pq.ParquetFile(io.BytesIO(data), read_dictionary=worded).read([field.name for field in fields])
    numbers, texts = np.full((about.num_rows, whole.num_columns), np.nan), {}
    for j, column in enumerate(whole.columns):
        if is_number(column.type):
            numbers[:, j] = column.cast(pa.float64(), safe=False).to_numpy()
            continue
        coded = column.dictionary_encode().combine_chunks()
        meanings = [cells.interpret(str(value), ".") for value in coded.dictionary.to_pylist()]
        words = {}
        for row, code in enumerate(coded.indices.to_pylist()):
            if code is not None:
                numbers[row, j], words[row] = meanings[code]
        texts[j] = {row: text for row, text in words.items() if text}
    return Table(distinct_names(whole.column_names, notes), numbers, texts, [], True, notes)

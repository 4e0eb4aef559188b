"""A user's file, whatever its kind, as a table or an array. Its first bytes tell the kind; its name may not."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files import arrays
from recovery_lab.files.delimited import NO_SEPARATOR, read_delimited
from recovery_lab.files.limits import check_bytes
from recovery_lab.files.table import Table, find_table
from recovery_lab.files.text import decode
from recovery_lab.files.workbook import read_workbook

_HDF5 = "It is a MATLAB v7.3 (HDF5) file, which is not read. In MATLAB, save it again with save(name, '-v7')."
_PACKED = "It is compressed. Unpack it first."
REFUSED = {
    b"MATLAB 7.3": _HDF5,
    b"\x89HDF": _HDF5,
    b"\xd0\xcf\x11\xe0": "It is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.",
    b"\x1f\x8b": _PACKED,
    b"\xfd7zXZ": _PACKED,
    b"7z\xbc\xaf": _PACKED,
    b"%PDF": "It is a PDF. Save the table as CSV.",
    b"PAR1": "It is a Parquet file. Save the table as CSV.",
    **{
        bytes([0x80, protocol]): "It is a Python pickle, and those are never loaded. Use np.save."
        for protocol in range(2, 6)
    },
}


@dataclass(frozen=True)
class Source:
    """A file, and what its user says about how it was saved."""

    name: str
    data: bytes
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @classmethod
    def at(cls, path: Path, **given: str | None) -> "Source":
        with blaming(path.name):
            check_bytes(path.stat().st_size)
        return cls(path.name, path.read_bytes(), **given)

    @property
    def kind(self) -> str:
        data = self.data
        for mark, message in REFUSED.items():
            if data.startswith(mark):
                raise InputError(message)
        if data.startswith(b"\x93NUMPY"):
            return "npy"
        if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
            return "mat"
        if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return "mat" if self.name.lower().endswith(".mat") and b"\0" in data[:4] else "text"
        members = zipfile.ZipFile(io.BytesIO(data)).namelist()
        if "xl/workbook.xml" in members:
            return "xlsx"
        if not any(member.endswith(".npy") for member in members):
            raise InputError("It is a zip archive, but neither .xlsx nor .npz. Unpack it, or save the table as CSV.")
        return "npz"


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Name the file in any message. The libraries report a damaged file with many kinds of exception."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except (MemoryError, FileNotFoundError, PermissionError):
        raise
    except Exception as error:
        raise InputError(
            f"{name}: It cannot be read, and may be damaged or cut short ({error}). Save it again."
        ) from error


def read_table(source: Source, role: str = "A", *, named_only: bool = False, one_column: bool = False) -> Table:
    """`role` (A, y or x) picks the array from a file that holds several."""
    with blaming(source.name):
        kind = source.kind
        if kind == "xlsx":
            return find_table(read_workbook(source.data, source.sheet, source.decimal))
        if kind == "text":
            text, note = decode(source.data, source.encoding)
            grid = read_delimited(text, source.decimal, NO_SEPARATOR if one_column else None)
            grid.notes += filter(None, [note])
            return find_table(grid)
        if kind == "npy":
            array = arrays.read_npy(source.data)
        else:
            array = (arrays.read_npz if kind == "npz" else arrays.read_mat)(source.data, role, named_only)
        if array.size == 0 or sum(side > 1 for side in array.shape) > 2:
            raise InputError(f"Its array has shape {array.shape}, and must be a matrix or a vector with some entries.")
        if array.ndim != 2:
            array = np.atleast_1d(array.squeeze())
            array = array.reshape(len(array), -1)
        return Table([str(j) for j in range(array.shape[1])], array, {}, [], False, [])

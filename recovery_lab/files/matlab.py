"""The arrays in a MATLAB file, including those inside structs, which are named as in problem.A."""

import io
import zlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import matfile_version, varmats_from_mat

from recovery_lab.errors import InputError
from recovery_lab.files.arrays import Stored
from recovery_lab.files.limits import check_bytes, check_shape

NUMBERS = {"double", "single", "logical", "sparse", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}
NOT_NUMBERS = Stored((), lambda: None)
HEADER, TAG, COMPRESSED = 128, 8, 15  # a file's header and a variable's tag, in bytes; the tag's code for zlib


def in_mat(data: bytes) -> dict[str, Stored]:
    """Each variable is looked at alone, so that one which SciPy cannot list, such as a string, spoils nothing."""
    if matfile_version(io.BytesIO(data))[0] == 0:  # version 4 holds only plain matrices
        return dict(_listed(data))
    held: dict[str, Stored] = {}
    for name, part in varmats_from_mat(io.BytesIO(data)):
        try:
            held |= dict(_listed(part.getvalue()))
        except TypeError:
            held[name] = NOT_NUMBERS
    return {name: stored for name, stored in held.items() if name not in ("", "None", "__function_workspace__")}


def _listed(data: bytes) -> Iterator[tuple[str, Stored]]:
    for name, shape, kind in scipy.io.whosmat(io.BytesIO(data)):
        if kind == "struct":
            check_bytes(_unpacked_size(data))  # a struct's header does not give the sizes of its fields
            yield from _fields(name, _load(data, name))
        else:
            yield name, Stored(shape, partial(_load, data, name)) if kind in NUMBERS else NOT_NUMBERS


def _load(data: bytes, name: str) -> Any:
    return scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]


def _unpacked_size(data: bytes) -> int:
    """Of a file with one variable. It counts what really unpacks, a piece at a time, and stops at the limit."""
    order: Any = "little" if data[HEADER - 2 : HEADER] == b"IM" else "big"
    if int.from_bytes(data[HEADER : HEADER + 4], order) != COMPRESSED:
        return len(data)
    stream, size, step = zlib.decompressobj(), 0, 2**16
    for start in range(HEADER + TAG, len(data), step):
        size += len(stream.decompress(data[start : start + step]))
        check_bytes(size)
    return size


def _fields(name: str, value: Any) -> Iterator[tuple[str, Stored]]:
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item())
    elif value.dtype.kind in "biufc":
        yield name, Stored(value.shape, lambda: value)
    else:
        yield name, NOT_NUMBERS


def in_hdf5(data: bytes) -> dict[str, Stored]:
    """MATLAB's v7.3, or any other HDF5 file."""
    try:
        import h5py
    except ImportError:
        raise InputError(
            "It is a MATLAB v7.3 (HDF5) file, and reading those takes h5py. Run pip install h5py or, in MATLAB, save it"
            " again with save(name, '-v7')."
        ) from None
    held, is_matlab = {}, data.startswith(b"MATLAB")

    def note(path: str, item: Any) -> None:
        if path.startswith("#") or "MATLAB_sparse" in item.parent.attrs:
            return
        name = path.replace("/", ".")
        if "MATLAB_sparse" in item.attrs:
            shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
            held[name] = Stored(shape, partial(_sparse, item, shape))
        elif isinstance(item, h5py.Dataset):
            held[name] = _dataset(item, is_matlab)

    h5py.File(io.BytesIO(data)).visititems(note)  # this follows no link to another file
    return held


def _dataset(item: Any, is_matlab: bool) -> Stored:
    kind = item.attrs.get("MATLAB_class", b"double")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    is_numeric = item.dtype.kind in "biufc" or item.dtype.names == ("real", "imag")
    if kind not in NUMBERS or not is_numeric or not item.shape or "MATLAB_empty" in item.attrs:
        return NOT_NUMBERS
    if is_matlab:  # which stores columns first
        return Stored(item.shape[::-1], lambda: _values(item).T)
    return Stored(item.shape, partial(_values, item))


def _values(item: Any) -> np.ndarray:
    if item.external or item.is_virtual:
        raise InputError("Its numbers are kept in other files, which are never opened. Save them in the file itself.")
    check_shape(item.shape)
    values = item[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _sparse(group: Any, shape: tuple[int, int]) -> Any:
    if "data" not in group:  # it is all zeros
        return np.zeros(shape)
    if any(type(group.get(part, getlink=True)).__name__ != "HardLink" for part in ("data", "ir", "jc")):
        raise InputError("Its numbers are kept elsewhere, behind a link. Save them in the file itself.")
    matrix = scipy.sparse.csc_array(tuple(_values(group[part]) for part in ("data", "ir", "jc")), shape)
    matrix.check_format(full_check=True)
    return matrix

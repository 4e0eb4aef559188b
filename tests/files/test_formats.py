"""Formats that other libraries write: those that are read, their limits, and those that are named."""

import bz2
import gzip
import io
import sqlite3
import sys
import tarfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from sklearn.datasets import dump_svmlight_file

from recovery_lab.errors import InputError
from recovery_lab.files.datasets import from_arrays
from recovery_lab.files.reading import read_table
from recovery_lab.files.signals import read_recording
from tests.files.test_files import CSV, FRAME, VECTORS, A, Y, saved, source, table, zipped


def v73(file, sparse=False, **options):
    """As MATLAB lays it out: a header before the HDF5 data, and columns first."""
    with h5py.File(file, "w", userblock_size=512) as hdf:
        struct = hdf.create_group("problem")
        if sparse:
            matrix, group = scipy.sparse.csc_array(A), struct.create_group("A")
            group.attrs["MATLAB_sparse"] = len(A)
            group["data"], group["ir"], group["jc"] = matrix.data, matrix.indices, matrix.indptr
        else:
            struct.create_dataset("A", **options or {"data": A.T})
        struct["y"], hdf["title"] = Y[None], np.full((7, 1), 97, np.uint16)
        hdf["title"].attrs["MATLAB_class"] = np.bytes_("char")
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file")


MATRICES = {
    "Matrix Market": saved(scipy.io.mmwrite, A),
    "sparse Matrix Market, gzipped": gzip.compress(saved(scipy.io.mmwrite, scipy.sparse.coo_array(A))),
    "gzipped text": gzip.compress(saved(np.savetxt, A)),
    "Parquet": pd.DataFrame(A).rename(columns=str).to_parquet(),
    "nested struct": saved(scipy.io.savemat, {"run": {"name": "first", "problem": {"A": A}}}, do_compression=True),
    "version 4": saved(scipy.io.savemat, {"A": A}, format="4"),
    "v7.3": saved(v73),
    "sparse v7.3": saved(v73, sparse=True),
}


@pytest.mark.parametrize("content", MATRICES.values(), ids=MATRICES)
def test_a_matrix_in_each_format(content):
    data = from_arrays(source(content, "A.mat"), source(gzip.compress(VECTORS["decimal commas"].encode())))
    assert_allclose(data.A, A, rtol=1e-15)
    assert_allclose(data.y, Y, rtol=1e-15)
    assert not [note for note in data.notes if "transposed" in note]


def test_a_parquet_table_reads_as_its_csv_does():
    frame = FRAME.assign(site=pd.Categorical(["n", "s", None] + ["n", "s", "e"] * 3), wet=[True, False] * 6)
    frame = frame.assign(seen=pd.date_range("2024-01-01", periods=12)).set_axis(np.arange(12)[::-1] ** 2)
    ours, theirs = table(frame.to_parquet(), intercept=True), table(frame.to_csv(), intercept=True)
    assert ours.names == theirs.names == ("größe", "b c", "d", "site=e", "site=n", "site=s", "wet=True")
    assert_array_equal(ours.A, theirs.A)


def test_v73_without_h5py_gets_the_way_out(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"v7.3.*h5py.*-v7"):
        read_table(source(MATRICES["v7.3"]))


def test_hdf5_never_opens_another_file(tmp_path):
    A.tofile(tmp_path / "other")
    content = saved(v73, shape=A.shape, dtype=float, external=[(str(tmp_path / "other"), 0, A.nbytes)])
    with pytest.raises(InputError, match="other files"):
        read_table(source(content))


TOO_LARGE = {
    "Matrix Market": b"%%MatrixMarket matrix coordinate real general\n2000 2000 1\n1 1 1\n",
    "v7.3": saved(v73, shape=(2000, 2000), dtype=float),
    "Parquet": pd.DataFrame({"a": np.zeros(10**6), "y": 0}).to_parquet(),
    "gzip": gzip.compress(bytes(2**22)),
    "struct": saved(scipy.io.savemat, {"s": {"A": np.zeros((700, 700))}}, do_compression=True),
}


@pytest.mark.parametrize("content", TOO_LARGE.values(), ids=TOO_LARGE)
def test_the_limits_hold_for_small_files_that_unpack_to_large_ones(content, monkeypatch):
    monkeypatch.setattr("recovery_lab.files.limits.MOST_ENTRIES", 10**6)
    for module in ("limits", "reading"):
        monkeypatch.setattr(f"recovery_lab.files.{module}.MOST_BYTES", 2**21)
    with pytest.raises(InputError, match="limit"):
        read_table(source(content))


def database():
    connection = sqlite3.connect(":memory:")
    FRAME.to_sql("t", connection)
    return connection.serialize()


def tarred(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


NAMED = {
    "Stata": saved(FRAME.set_axis(list("abcy"), axis=1).to_stata),
    "Feather": saved(FRAME.to_feather),
    "LIBSVM": saved(lambda file: dump_svmlight_file(A, Y, file, comment="about")),
    "SQLite": database(),
    "bzip2": bz2.compress(CSV.encode()),
    "tar archive": saved(tarred),
    "OpenDocument": saved(zipped, "content.xml", "<a/>"),
    "picture": saved(Image.new("L", (4, 4)).save, "PNG"),
}


@pytest.mark.parametrize("name", NAMED)
def test_a_format_that_is_not_read_is_named(name):
    with pytest.raises(InputError, match=name):
        read_table(source(NAMED[name]))


def test_times_of_day_are_not_libsvm():
    assert table("4 12:30\n".replace("\n", " 2\n") + "6 13:45 3\n8 14:00 4\n", "0").A.ravel().tolist() == [2, 3, 4]


def by_openpyxl(file):
    book = openpyxl.Workbook()
    for row in [["a", "y"], *([a, f"=2*A{a + 1}"] for a in range(1, 6))]:
        book.active.append(row)
    book.save(file)


def by_xlsxwriter(file, calculated=False):
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "y"])
        for a in range(1, 6):
            sheet.write(a, 0, a)
            sheet.write_formula(a, 1, f"=2*A{a + 1}", value=2 * a if calculated else 0)


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_formulas_that_were_never_calculated(write):
    with pytest.raises(InputError, match="B2, were never calculated"):
        table(saved(write))


def test_formulas_with_stored_results_are_read():
    assert table(saved(by_xlsxwriter, calculated=True)).y.tolist() == [2, 4, 6, 8, 10]


def test_a_16_bit_png_with_a_transparent_colour():
    levels = np.linspace(1000, 60_000, 400).astype(np.uint16).reshape(20, 20)
    file = io.BytesIO()
    Image.fromarray(levels).save(file, "PNG", transparency=int(levels[5, 5]))
    expected = (levels - 1000.0) / 59_000
    expected[5, 5] = 1
    assert_allclose(read_recording(source(file.getvalue(), "a.png")).values, expected, atol=1e-6)

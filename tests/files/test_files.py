"""Files as people save them."""

import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from recovery_lab.errors import InputError
from recovery_lab.files import cells
from recovery_lab.files.datasets import from_arrays, from_table
from recovery_lab.files.reading import Source, read_table
from recovery_lab.files.signals import read_recording
from recovery_lab.files.spreadsheet import to_csv

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(500, 900, (12, 4)).round(2), columns=["größe", "b c", "d", "y"])
CSV = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CSV.split("\n", 1)
A, Y = RNG.standard_normal((7, 9)).round(5), RNG.standard_normal(7).round(5)


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def source(content, name="file", **given):
    return Source(name, content.encode() if isinstance(content, str) else content, **given)


def table(content, target="y", intercept=False, **given):
    return from_table(read_table(source(content, **given)), target, intercept, "file")


def workbook(file):
    with pd.ExcelWriter(file) as writer:
        pd.DataFrame({"About": ["Some notes"]}).to_excel(writer, sheet_name="Cover", index=False)
        FRAME.to_excel(writer, sheet_name="Data", startrow=2, startcol=1)


TABLES = {
    **{encoding: CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")},
    "old Mac line ends": CSV.replace("\n", "\r"),
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "thousands": FRAME.map("{:,.2f}".format).to_csv(index=False),
    "European thousands": FRAME.map("{:,.2f}".format).to_csv(index=False, sep=";").translate({44: 46, 46: 44}),
    "tabs": FRAME.to_csv(index=False, sep="\t"),
    "spaces": FRAME.to_csv(index=False, sep=" "),
    "Excel's hint": "sep=;\n" + FRAME.to_csv(index=False, sep=";"),
    "title": "Survey, spring 2024\nExported by me,,,\n\n" + CSV,
    "comments": "# about\n" + CSV + "# end\n",
    "NumPy header": "# " + CSV,
    "units": f"{HEADER}\ncm,kg,(%),m/s\n{BODY}",
    "blank rows": CSV.replace("\n", "\n\n,,,\n"),
    "trailing separators": CSV.replace("\n", ",\n"),
    "repeated header": CSV + HEADER + "\n",
    "footer": CSV + "Source: the survey\n",
    "sums": CSV + ",".join(f"{total:.2f}" for total in FRAME.sum()),
    "labelled total": FRAME.rename(index=lambda i: f"r{i}").to_csv() + "Total,1,2,3,4\n",
    "pandas index": FRAME.set_axis(RNG.permutation(40)[:12]).to_csv(),
    "pandas index twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "R write.csv": FRAME.rename(index=lambda i: str(i + 1)).to_csv(quoting=2),
    "R write.table": FRAME.rename(index=lambda i: str(i + 1)).to_csv(sep=" ", quoting=2, index_label=False),
    "workbook": saved(workbook),
}


@pytest.mark.parametrize("content", TABLES.values(), ids=TABLES)
def test_a_table_however_it_was_saved(content):
    data = table(content)
    assert data.names == ("größe", "b c", "d")
    assert_array_equal(np.column_stack([data.A, data.y]), FRAME)


def test_no_header_and_other_code_pages():
    assert_array_equal(table(BODY, "3").y, FRAME["y"])
    russian = CSV.replace("größe", "рост").encode("cp1251")
    assert "Windows-1252" in table(russian).notes[0]
    assert table(russian, encoding="cp1251").names[0] == "рост"
    assert table(CSV.encode() + "# é".encode("cp1252")).names[0] == "größe"


@pytest.mark.parametrize("mark", ["#", "%", "//"])
def test_labels_that_begin_like_comments_are_data(mark):
    frame = pd.concat([pd.Series([f"{mark}ff0000", f"{mark}00ff00"] * 6, name="colour"), FRAME], axis=1)
    data = table(f"# about\n{frame.to_csv(index=False)}# end\n", intercept=True)
    assert data.names == (f"colour={mark}ff0000", "größe", "b c", "d")
    assert_array_equal(data.y, FRAME["y"])


def test_a_title_that_splits_like_a_row_of_data():
    data = table("Survey, 2024\nsite,y\n" + "north,1\nsouth,2\n" * 3)
    assert (data.names, data.y.tolist()) == (("site=north", "site=south"), [1, 2] * 3)


def test_a_first_heading_that_begins_like_a_comment():
    assert table(CSV.replace("größe", "% fat")).names[0] == "% fat"
    assert_array_equal(table(CSV.replace("größe", "# rooms"), "# rooms").y, FRAME["größe"])


@pytest.mark.parametrize("labels", [range(2016, 2025), range(1990, 2011, 10), np.arange(904, 900, -0.5)], ids=str)
@pytest.mark.parametrize("index", [False, True])
def test_a_header_of_years_or_wavelengths(labels, index):
    frame = pd.DataFrame(A[:, : len(labels)], pd.Index(list("abcdefg"), name="sample"), list(map(str, labels)))
    data = table(frame.to_csv(index=index), frame.columns[-1])
    assert data.names == tuple(frame.columns[:-1])
    assert_array_equal(np.column_stack([data.A, data.y]), frame)
    assert "Took line 1 for the header" in data.notes[0]


@pytest.mark.parametrize(
    "rows",
    [[[2, 4, 6, 8, 10], [1, 5, 2, 7, 3]], [[100, 200, 300], [150, 170, 420]], [[2000, 2001, 2002], [2001, 2002, 2003]]],
)
def test_evenly_spaced_data_are_no_header(rows):
    assert_array_equal(read_table(source(saved(np.savetxt, rows, fmt="%d", delimiter=","))).numbers, rows)


def test_text_identifiers_dates_and_gaps_are_handled_and_reported():
    frame = FRAME.assign(
        patient_id=range(100, 112),
        name=[f"case {letter}" for letter in "abcdefghijkl"],
        seen=[f"{day}.03.2024" for day in range(1, 13)],
        site=["None", "north", " North.", "south"] * 3,
        sex=["f", "m"] * 6,
        serial=range(45400, 45412),
    ).astype({"d": object})
    frame.loc[4, "d"] = "n/a"
    data = table(frame.to_csv(index=False), intercept=True)
    assert data.names[3:] == ("site=None", "site=north", "site=south", "sex=m", "serial")
    assert data.A[:4, 4].tolist() == [0, 1, 1, 0]
    assert_array_equal(data.y, FRAME["y"].drop(4))
    for word in ("patient_id", "name", "seen", "line 6", "site", "sex", "may be a spreadsheet's dates"):
        assert word in " ".join(data.notes)


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1 234,5", 1234.5), ("1'234.5", 1234.5), ("−3", -3), ("(2.5)", -2.5), ("$1,200.50", 1200.5), ("12 %", 12),
     ("1.5D+02", 150), ('="007"', 7), ("1.234.567", 1234567), ("1.2.3", None), ("2024-01", None), (".", None)],
)  # fmt: skip
def test_numbers_as_people_write_them(cell, value):
    assert cells.number(cell) == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;y\n1.234;2\n3.456;4\n", "1.234.*--decimal"),
        ('a,y\n"1,234",2\n"3,456",4\n', "1,234.*--decimal"),
        (f"{HEADER}\nabout 3,1,1,1\n{BODY}", "größe.*line 2 has “about 3”"),
        (CSV + "1,2,3,4,5\n", "Line 14 has 5 cells"),
        (CSV + "inf,2,3,4\n", "infinite value in line 14"),
        (CSV.replace("y\n", "yy\n"), "no column “y”. Did you mean “yy”"),
        ("a,y\n1,low\n2,high\n3,low\n", "“y” must hold numbers"),
        ("a,y\n1+2i,1\n2-1i,3\n3+1i,1\noops,4\n", "complex numbers, and also “oops”"),
        (BODY, "no header"),
        (HEADER, "no rows of numbers"),
        ("", "empty"),
        ('{"a": [1, 2]}', "JSON"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"old \.xls"),
    ],
)
def test_what_cannot_be_read_gets_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        table(content)


def test_an_ambiguous_mark_can_be_given():
    assert table("a;y\n1.234;2\n3.456;4\n", decimal=",").A.ravel().tolist() == [1234, 3456]


MATRICES = {
    "csv": saved(np.savetxt, A, delimiter=","),
    "text": saved(np.savetxt, A, header="a comment"),
    "decimal commas": pd.DataFrame(A).to_csv(sep=";", decimal=",", header=False, index=False),
    "pandas": pd.DataFrame(A).to_csv(),
    "pandas header": pd.DataFrame(A).to_csv(index=False),
    "pandas index": pd.DataFrame(A).to_csv(header=False),
    "npy": saved(np.save, np.asfortranarray(A)),
    "transposed": saved(np.save, A.T),
    "npz": saved(np.savez_compressed, A),
    "mat": saved(scipy.io.savemat, {"Phi": A, "note": "text"}),
    "sparse mat": saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(A)}, do_compression=True),
}
VECTORS = {
    "column": saved(np.savetxt, Y),
    "row": ",".join(map(str, Y)),
    "decimal commas": "\n".join(map(str, Y)).replace(".", ","),
    "named decimal commas": "y\n" + "\n".join(map(str, Y)).replace(".", ","),
    "pandas": pd.Series(Y).to_csv(),
    "pandas header": pd.Series(Y).to_csv(index=False),
    "R": pd.Series(Y, range(1, 8), name="x").to_csv(quoting=2),
    "npy": saved(np.save, Y[None]),
    "mat": saved(scipy.io.savemat, {"A": A, "b": Y}),
}


@pytest.mark.parametrize(("matrix", "vector"), [(m, "column") for m in MATRICES] + [("npy", v) for v in VECTORS])
def test_arrays_however_they_were_saved(matrix, vector):
    data = from_arrays(source(MATRICES[matrix]), source(VECTORS[vector]))
    assert data.names == tuple("012345678")
    assert_allclose(data.A, A, rtol=1e-15)
    assert_allclose(data.y, Y, rtol=1e-15)


@pytest.mark.parametrize("shape", [(3, 4), (8, 5), (12, 20)], ids=str)
@pytest.mark.parametrize("index", [False, True])
def test_whole_numbers_saved_by_pandas_gain_no_equation(shape, index):
    signs = np.random.default_rng(1).choice([-1, 1], shape)
    y = 2 * signs[:, 1] - signs[:, 2]
    for vector in (pd.Series(y).to_csv(index=index), saved(np.save, y)):
        data = from_arrays(source(pd.DataFrame(signs).to_csv(index=index)), source(vector))
        assert_array_equal(data.A, signs)
        assert_array_equal(data.y, y)


def test_a_counting_row_is_data_unless_y_says_otherwise():
    assert from_arrays(source("0,1,2\n5,3,1\n"), source("4\n2\n")).A.tolist() == [[0, 1, 2], [5, 3, 1]]


def test_a_sign_after_the_comma_shows_an_index():
    y = [3, -1, 4, 1, -5, 9, 2]
    assert from_arrays(source(MATRICES["npy"]), source(pd.Series(y).to_csv(header=False))).y.tolist() == y


@pytest.mark.parametrize("write", [lambda file, arrays: np.savez(file, **arrays), scipy.io.savemat])
def test_one_file_may_hold_everything(write):
    data = from_arrays(source(saved(write, {"A": A, "y": Y, "x": A[0]})))
    assert (data.y.tolist(), data.truth.tolist()) == (Y.tolist(), A[0].tolist())
    assert from_arrays(source(saved(write, {"X": A, "y": Y}))).truth is None
    with pytest.raises(InputError, match="which array is y"):
        from_arrays(source(saved(write, {"A": A})))


SAMPLES = np.random.default_rng(2).integers(400, 600, 20)
TIMED = pd.DataFrame({"time": 4 * np.arange(20), "mV": SAMPLES})
SIGNALS = {
    "times": TIMED.assign(time=TIMED["time"] / 360).to_csv(index=False),
    "whole times, no header": TIMED.to_csv(index=False, header=False),
    "with its rate": saved(scipy.io.savemat, {"val": SAMPLES, "fs": 360}),
    "named": saved(np.savez, t=TIMED["time"], signal=SAMPLES),
}


@pytest.mark.parametrize("content", SIGNALS.values(), ids=SIGNALS)
def test_a_signal_saved_with_its_times(content):
    assert_array_equal(read_recording(source(content)).values, SAMPLES)


def test_several_signals_get_the_way_out():
    with pytest.raises(InputError, match=r"which array is the signal.*under the name signal"):
        read_recording(source(saved(np.savez, left=SAMPLES, right=SAMPLES)))
    with pytest.raises(InputError, match=r"20 rows and 2 columns. Save it on its own"):
        read_recording(source(TIMED.assign(time=SAMPLES).to_csv(index=False)))


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


def promising(shape):
    """A header with no data behind it."""
    return saved(np.lib.format.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape})


def zipped(file, name, content):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)


REFUSALS = {
    "never loaded": saved(np.save, np.array([Trap()])),
    "objects are never loaded": saved(np.savez, A=np.array([Trap()])),
    "pickle": pickle.dumps(Trap()),
    "a cell array": saved(scipy.io.savemat, {"A": np.array([1, "a"], object)}),
    r"shape \(2, 3, 4\)": saved(np.save, np.ones((2, 3, 4))),
    "100,000 × 100,000 entries": promising((10**5, 10**5)),
    "limit is 50,000,000": saved(zipped, "A.npy", promising((10**5, 10**5))),
    "9,000 × 9,000": saved(scipy.io.savemat, {"A": scipy.sparse.eye_array(9000)}),
    "damaged": MATRICES["npy"][:200],
    "A is 5 × 9, but y has 7": saved(np.save, A[:5]),
    "which array is A": saved(np.savez, A, A),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_arrays_that_are_refused(message):
    with pytest.raises(InputError, match=message):
        from_arrays(source(REFUSALS[message]), source(VECTORS["npy"]))


def test_a_workbook_is_measured_before_it_is_unpacked(monkeypatch):
    monkeypatch.setattr("recovery_lab.files.workbook.MOST_WORKBOOK_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read_table(source(saved(zipped, "xl/workbook.xml", bytes(2**21))))


@settings(max_examples=300)
@given(
    st.sampled_from([*TABLES.values(), *MATRICES.values()]), st.integers(0, 10**6), st.binary(max_size=4), st.booleans()
)
def test_a_spoiled_file_gives_finite_data_or_a_message(content, place, patch, cut):
    data = source(content).data
    place %= len(data)
    try:
        spoiled = read_table(source(data[:place] + patch + (b"" if cut else data[place + 2 :])))
        result = from_table(spoiled, spoiled.names[-1], True, "file")
    except InputError as error:
        assert str(error).startswith("file: ")
        assert "damaged" not in str(error) or data.startswith((b"PK", b"\x93", b"MATLAB"))
    else:
        assert np.isfinite(result.A).all()
        assert result.A.shape == (len(result.y), len(result.names))


def test_names_stay_text_in_a_spreadsheet():
    exported = to_csv(pd.DataFrame({"=head": ["=1+1", "@x", "-a", "é"], "value": [-1.5, 1, 2, 3]}))
    assert exported.decode("utf-8-sig").splitlines() == ["'=head,value", "'=1+1,-1.5", "'@x,1.0", "'-a,2.0", "é,3.0"]

"""Complex numbers as NumPy, pandas, MATLAB and spreadsheets save them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose

from recovery_lab.cli import main
from recovery_lab.errors import InputError
from recovery_lab.files.datasets import from_arrays, from_table
from recovery_lab.files.reading import Source, read_table
from recovery_lab.files.signals import read_recording
from recovery_lab.problems import make_problem
from recovery_lab.problems.dataset import Dataset
from recovery_lab.regression import fitting, validation
from recovery_lab.studies.your_data.coherence import coherence
from solvers.registry import SOLVERS
from tests.helpers import finished, open_page, said, uploaded

P = make_problem(24, 30, 3, matrix="complex_gaussian", signal="complex")


def lines(values, cell, separator):
    return "\n".join(separator.join(map(cell, row)) for row in values).encode()


WRITERS = {
    "npy": np.save,
    "savetxt": np.savetxt,
    "savetxt with commas": lambda file, values: np.savetxt(file, values, delimiter=","),
    "pandas": lambda file, values: pd.DataFrame(values).to_csv(file),
    "mat": lambda file, values: scipy.io.savemat(file, {"values": values}),
    "matrix market": scipy.io.mmwrite,
    "matlab text": lambda file, values: file.write(lines(values, lambda z: f"{z:.15g}".replace("j", "i"), ",")),
    "spaced": lambda file, values: file.write(
        lines(values, lambda z: f"{z.real} + {z.imag}im".replace("+ -", "- "), "\t")
    ),
    "decimal commas": lambda file, values: file.write(lines(values, lambda z: f"{z:.15g}".replace(".", ","), ";")),
    "xlsx": lambda file, values: pd.DataFrame(values).map("{:.15g}".format).to_excel(file, index=False, header=False),
}


def saved(how, values):
    file = io.BytesIO()
    WRITERS[how](file, values)
    return Source("file", file.getvalue())


@pytest.mark.parametrize("how", WRITERS)
def test_complex_arrays_are_read(how):
    A = P.A.copy()
    A[5, 2], A[6, 3] = 2j, 4
    data = from_arrays(saved(how, A), saved(how, P.y[:, None]))
    assert_allclose(data.A, A)
    assert_allclose(data.y, P.y)


def test_a_lone_imaginary_part_is_a_number_only_among_its_kind():
    text = b"seat,z,w,y\n1j,1j,1+1j,1\n1k,2j,3j,2\n1j,-3j,2,3\n1k,1j,1-1j,5\n"
    data = from_table(read_table(Source("t.csv", text)), "y", False, "t.csv")
    assert data.names == ("seat=1j", "seat=1k", "z", "w")
    assert_allclose(data.A[:, 2:].T, [[1j, 2j, -3j, 1j], [1 + 1j, 3j, 2, 1 - 1j]])
    assert "as imaginary numbers" in " ".join(data.notes)


def test_a_real_signal_cannot_be_complex():
    with pytest.raises(InputError, match="takes real signals"):
        read_recording(saved("npy", P.y))


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_fits_complex_data_with_an_intercept(name):
    data = Dataset(P.A, P.y + (2 - 1j), tuple(map(str, range(30))), "y")
    fit = fitting.fit_k(data, fitting.FitSettings(name, intercept=True), 3)
    assert_allclose(fit.x, P.x, atol=1e-3)
    assert fit.intercept == pytest.approx(2 - 1j, abs=1e-3)


def test_cross_validation_and_coherence_use_magnitudes():
    data = Dataset(np.column_stack([P.A, 1j * P.A[:, 4]]), P.y, tuple(map(str, range(31))), "y")
    assert validation.fit_by_validation(data, fitting.FitSettings(), 6)[0].k == 3
    assert coherence(data, False) == (pytest.approx(1), 4, 30)


def test_solve_and_the_page_take_a_complex_file(tmp_path, capsys):
    np.savez(tmp_path / "p.npz", A=P.A, y=P.y, x=P.x)
    assert main(["solve", "--matrix", str(tmp_path / "p.npz"), "-k", "3", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["coefficients"]
    assert_allclose([complex(**found[str(j)]) for j in P.support], P.x[P.support])
    app = uploaded(
        open_page("pages/your_data.py", shape="arrays", data_k=3), 0, "p.npz", (tmp_path / "p.npz").read_bytes()
    )
    assert "It found 3 of 3" in said(app)


@pytest.mark.parametrize("name", ["aols", "gols", "bp"])
def test_the_antennas_find_all_four_waves(name):
    assert "It found 4 of 4" in said(finished(open_page("pages/your_data.py", example="antennas", solver=name)))

"""Small files of kinds that are easy to misread, through the command, and the flags that overrule each guess."""

import json

import pytest

from recovery_lab.cli import main
from tests.helpers import REFERENCE


def solve(capsys, line, folder=REFERENCE / "field"):
    """The exit status, the result if there is one, and the notes."""
    name, *flags = line.replace("(row names)", "(row_names)").split()
    given = ["--matrix", str(folder / name)] if name.endswith(".mat") else [str(folder / name)]
    status = main(["solve", *given, *(flag.replace("(row_names)", "(row names)") for flag in flags), "--json"])
    printed = capsys.readouterr()
    return status, json.loads(printed.out or "{}"), printed.err


@pytest.mark.parametrize(
    ("line", "coefficients", "intercept"),
    [
        ("cv_pure_noise.csv --target y --cv --intercept", {}, 0.17),
        ("tolerance_cosamp.csv --target y --tolerance 0.01 --solver cosamp", {"c1": 3, "c11": -2, "c21": 2}, 0),
        ("lasso_close_entry.csv --target y -k 1 --solver lasso", {"a": 1}, 0),
        ("lasso_close_entry.csv --target y -k 1 --solver bp --engine cvxpy", {"a": 1}, 0),
        ("phi_psi_theta.mat -k 2 --array A=Theta", {"2": 3, "9": -2}, 0),
        ("x0_is_a_guess.mat -k 2", {"2": 3, "9": -2}, 0),
        ("struct.mat -k 2", {"2": 3, "9": -2}, 0),
        ("with_string.mat -k 2", {"1": 2, "6": -1}, 0),
        ("plus_minus.csv --target out -k 2 --intercept", {"heat=+": 4, "stir=+": 2}, 10),
        ("genotype.csv --target height -k 1 --intercept", {"locus=aa": 6}, 10),
        ("diameter_ID.csv --target flow -k 1", {"ID": 2}, 0),
        ("labelled_header.dat --header none --target 0 -k 1 --intercept", {"1": 2}, 1),
    ],
)
def test_the_right_fit(capsys, line, coefficients, intercept):
    _, result, _ = solve(capsys, line)
    assert result["coefficients"] == pytest.approx(coefficients, rel=1e-6)
    assert result["intercept"] == pytest.approx(intercept, abs=1e-9)
    assert not result.get("true_columns_missed")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("phi_psi_theta.mat -k 2", ["“Phi” (12, 20)", "“Theta” (12, 20)", "--array A=NAME"]),
        ("phi_psi_theta.mat -k 2 --array A=Z", ["no array “Z”", "“Theta”"]),
        ("octave_text.mat -k 1", ["Octave", "-v7"]),
        ("libsvm.txt --target 0 -k 2 --intercept", ["LIBSVM"]),
        ("small.arff --target y -k 1 --intercept", ["ARFF"]),
        ("one_word_level.csv --target mpg -k 1 --intercept", ["“rotary”", "--category", "--ignore"]),
        ("labelled_header.dat --target y -k 1 --intercept", ["3 headings over 2 columns", "--header"]),
        ("genotype.csv --target height -k 1 --header 99", ["Line 99 cannot be the header"]),
        ("genotype.csv --target height -k 1 --number age --category age", ["both a number and a category"]),
    ],
)
def test_a_refusal_names_the_cause_and_the_way_out(capsys, line, words):
    status, _, message = solve(capsys, line)
    assert status == 2
    assert [word for word in words if word not in message] == []


def test_the_mean_alone_is_among_the_candidates(capsys):
    errors = solve(capsys, "cv_pure_noise.csv --target y --cv --intercept")[1]["cross_validation"]
    assert [row["error"] for row in errors[:2]] == pytest.approx([1.039, 1.102], abs=1e-3)


def test_the_true_x_can_be_named_or_done_without(capsys):
    assert "Took the array “xtrue” for x" in solve(capsys, "x0_is_a_guess.mat -k 2")[2]
    assert solve(capsys, "x0_is_a_guess.mat -k 2 --array x=x0")[1]["true_columns_missed"]
    assert "true_columns_missed" not in solve(capsys, "x0_is_a_guess.mat -k 2 --array x=none")[1]


def test_row_names_are_left_out_unless_they_are_asked_for(capsys):
    line = "fractional_row_names.csv --target y -k 1 --intercept"
    _, result, notes = solve(capsys, line)
    assert (list(result["coefficients"]), "Left out the first column" in notes) == (["x"], True)
    assert list(solve(capsys, f"{line} --number (row names)")[1]["coefficients"]) == ["(row names)"]


def test_a_word_among_numbers_can_be_a_level_or_a_gap(capsys):
    line = "one_word_level.csv --target mpg -k 2 --intercept"
    assert solve(capsys, f"{line} --number cyl")[1]["rows_used"] == 11
    _, result, notes = solve(capsys, f"{line} --category cyl")
    assert (result["rows_used"], "cyl=rotary" in notes) == (12, True)


def test_a_merge_is_reported_and_can_be_undone(capsys, tmp_path):
    (tmp_path / "t.csv").write_text("locus,y\n" + "AA,1\nAA,1\naa,7\nBB,1\n" * 3)
    assert "read “aa” as “AA”" in solve(capsys, "t.csv --target y -k 1 --intercept", tmp_path)[2]
    result = solve(capsys, "t.csv --target y -k 1 --intercept --category locus", tmp_path)[1]
    assert result["coefficients"] == pytest.approx({"locus=aa": 6})


def test_a_guess_that_costs_most_rows_stops_and_asks(capsys, tmp_path):
    rows = [f"{'NA' if i % 3 == 0 else i},{'?' if i % 3 == 1 else i * i},{i}" for i in range(12)]
    (tmp_path / "t.csv").write_text("\n".join(["a,b,y", *rows]))
    status, _, message = solve(capsys, "t.csv --target y -k 1", tmp_path)
    assert (status, "Only 4 of its 12 rows" in message, "4 in “a”" in message) == (2, True, True)
    assert solve(capsys, "t.csv --target y -k 1 --drop-rows", tmp_path)[1]["rows_used"] == 4


def test_a_header_of_plain_numbers_can_be_declared(capsys, tmp_path):
    (tmp_path / "t.csv").write_text("7,3\n1,2\n2,4\n5,10\n")
    result = solve(capsys, "t.csv --target 3 -k 1 --header 1", tmp_path)[1]
    assert (result["coefficients"], result["rows_used"]) == (pytest.approx({"7": 2}), 3)

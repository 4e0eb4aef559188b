"""`recovery-lab solve`: a sparse fit to a table, or to files of A and y."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from recovery_lab.errors import InputError
from recovery_lab.files.datasets import columns_called, from_arrays, from_table
from recovery_lab.files.new_rows import read_new_rows
from recovery_lab.files.reading import Source, read_table
from recovery_lab.problems.dataset import Dataset, Rows
from recovery_lab.regression.folds import differences
from recovery_lab.regression.model import FitSettings
from recovery_lab.regression.report import Report, Rule, analyse
from recovery_lab.wording import counted, excerpt, percent
from solvers.registry import SOLVERS


def _source(arguments: Namespace, path: Path, header: int | None = None) -> Source:
    how = {"decimal": arguments.decimal, "encoding": arguments.encoding, "sheet": arguments.sheet}
    return Source.at(path, header=header, array_names=tuple(arguments.array), **how)


def _dataset(arguments: Namespace) -> Dataset:
    targets, others = arguments.target or [], (arguments.measurements, arguments.truth)
    if len(set(targets)) > 1:
        raise InputError("--target is given several times, and only one column is fitted at once. Run it for each.")
    options = {"ignore": arguments.ignore, "numbers": arguments.number, "drop_rows": arguments.drop_rows}
    if arguments.table and targets and not (arguments.matrix or any(others)):
        table = read_table(_source(arguments, arguments.table, arguments.header))
        options |= {"categories": arguments.category, "group": arguments.group, "time": arguments.time}
        return from_table(
            table, targets[0], arguments.intercept, arguments.table.name, shuffle=arguments.shuffle, **options
        )
    if arguments.matrix and not (arguments.table or targets):
        for flag in ("category", "group", "time"):
            if getattr(arguments, flag):
                raise InputError(f"--{flag} is for a table with a target column. A matrix holds only numbers.")
        files = [path and _source(arguments, path) for path in others]
        return from_arrays(_source(arguments, arguments.matrix, arguments.header), *files, **options)
    raise InputError("Give either TABLE with --target COLUMN, or --matrix A_FILE with --measurements Y_FILE.")


def _say(kind: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(f"{kind}: {sentence}", file=sys.stderr)


def main(arguments: Namespace) -> None:
    if arguments.solver not in SOLVERS:
        raise InputError(
            f"--solver {excerpt(arguments.solver)} is not one of {', '.join(SOLVERS)}. To add your own, use --plugin."
        )
    if arguments.tolerance is not None and not 0 <= arguments.tolerance < 1:
        raise InputError(f"--tolerance {arguments.tolerance} must be a share of y, from 0 to below 1, such as 0.05.")
    data = differences(_dataset(arguments)) if arguments.differences else _dataset(arguments)
    _say("note", data.notes)
    if data.notes:
        _say("note", ["To overrule a guess, see --header, --number, --category, --ignore and --array."])
    keep = columns_called(data, arguments.keep)
    method = FitSettings(arguments.solver, arguments.intercept, arguments.L, arguments.engine, keep, arguments.positive)
    kind = "cv" if arguments.cv else "given" if arguments.k else "tolerance"
    report = analyse(data, method, Rule(kind, arguments.k or arguments.max_k, arguments.tolerance or 0.0))
    _say("note", report.fit.remarks)

    predictions = None
    if arguments.predict:
        notes: list[str] = []
        predictions = report.fit.predict(
            read_new_rows(_source(arguments, arguments.predict), data, report.fit.support, notes)
        )
        _say("note", notes)
    if arguments.json:
        result = _as_json(data, method, report, predictions)
        print(json.dumps(result, indent=2, default=lambda number: {"real": number.real, "imag": number.imag}))
    else:
        _print(data, method, report, predictions)
    sys.stdout.flush()
    _say("warning", report.warnings)  # last, so that a long table cannot scroll it out of sight
    if report.warnings and not arguments.differences:
        _say("note", ["--differences fits the changes from row to row."])


def _as_json(data: Dataset, method: FitSettings, report: Report, predictions: np.ndarray | None) -> dict[str, Any]:
    fit, rows = report.fit, data.rows or Rows()
    result: dict[str, Any] = {
        "solver": method.solver,
        "k": fit.k,
        "intercept": fit.intercept,
        "coefficients": {data.names[j]: fit.x[j] for j in fit.support if fit.x[j] or j in method.keep},
        "rows_used": len(data.y),
        "relative_residual": report.left,
        "held_out_r2": report.held_out_r2,
        "folds": {"kind": rows.kind, "column": rows.column or None, "count": report.folds},
        "warnings": report.warnings,
    }
    if report.shares is not None:
        result["picked_again"] = {data.names[j]: report.shares[j] for j in fit.support} | dict(report.rivals(data))
    if data.truth is not None:
        result["true_columns_missed"] = [data.names[j] for j in data.truth.nonzero()[0] if j not in fit.support]
    if report.curve is not None:
        result["cross_validation"] = report.curve.to_dict("records")
    if predictions is not None:
        result["predictions"] = [None if np.isnan(value) else value for value in predictions.tolist()]
    return result


def _print(data: Dataset, method: FitSettings, report: Report, predictions: np.ndarray | None) -> None:
    fit = report.fit
    if report.curve is not None:
        print(f"{report.curve.to_string(index=False)}\nCross-validation chose k = {fit.k}.\n")
    table = report.table(data).to_string(index=False, formatters={"picked_again": percent})
    print(table if fit.support else "No column was chosen.")
    if method.intercept:
        print(f"intercept: {fit.intercept:.6g}")
    print(f"{counted(len(data.y), 'row')} used; the residual is {100 * report.left:.3g} % of {data.target}.")
    print(f"The fit explains {report.explained(method.intercept)}.")
    if predictions is not None:
        print(f"\nPredicted {data.target}:", *(f"{value:.10g}" for value in predictions.tolist()), sep="\n")

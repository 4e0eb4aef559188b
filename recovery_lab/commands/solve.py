"""`recovery-lab solve`: a sparse fit to a table, or to files of A and y."""

import json
import sys
from argparse import Namespace
from pathlib import Path

from recovery_lab.errors import InputError
from recovery_lab.files.datasets import from_arrays, from_table
from recovery_lab.files.reading import Source, read_table
from recovery_lab.problems.dataset import Dataset
from recovery_lab.studies.your_data import fitting
from recovery_lab.wording import counted, excerpt
from solvers.registry import SOLVERS


def _dataset(arguments: Namespace) -> Dataset:
    def source(path: Path | None, header: int | None = None) -> Source | None:
        how = {"decimal": arguments.decimal, "encoding": arguments.encoding, "sheet": arguments.sheet}
        return Source.at(path, header=header, array_names=tuple(arguments.array), **how) if path else None

    others = (arguments.measurements, arguments.truth)
    options = {"ignore": arguments.ignore, "numbers": arguments.number, "drop_rows": arguments.drop_rows}
    first = source(arguments.table or arguments.matrix, arguments.header)
    if first and arguments.table and arguments.target is not None and not (arguments.matrix or any(others)):
        table = read_table(first)
        return from_table(
            table, arguments.target, arguments.intercept, first.name, categories=arguments.category, **options
        )
    if first and not arguments.table and arguments.target is None:
        if arguments.category:
            raise InputError("--category is for a table with a target column. A matrix holds only numbers.")
        return from_arrays(first, *map(source, others), **options)
    raise InputError("Give either TABLE with --target COLUMN, or --matrix A_FILE with --measurements Y_FILE.")


def main(arguments: Namespace) -> None:
    if arguments.solver not in SOLVERS:
        raise InputError(
            f"--solver {excerpt(arguments.solver)} is not one of {', '.join(SOLVERS)}. To add your own, use --plugin."
        )
    if arguments.tolerance is not None and not 0 <= arguments.tolerance < 1:
        raise InputError(f"--tolerance {arguments.tolerance} must be a share of y, from 0 to below 1, such as 0.05.")
    data, method = (
        _dataset(arguments),
        fitting.FitSettings(arguments.solver, arguments.intercept, arguments.L, arguments.engine),
    )
    for note in data.notes:
        print(f"note: {note}", file=sys.stderr)
    if data.notes:
        print("note: To overrule a guess, see --header, --number, --category, --ignore and --array.", file=sys.stderr)
    curve = None
    if arguments.cv:
        fit, curve = fitting.fit_by_validation(data, method, arguments.max_k)
    elif arguments.k:
        fit = fitting.fit_k(data, method, arguments.k)
    else:
        fit = fitting.fit_to_tolerance(data, method, arguments.tolerance, arguments.max_k)
    for remark in fit.remarks:
        print(f"note: {remark}", file=sys.stderr)

    left = fitting.unexplained(data, fit, method.intercept)
    if arguments.json:
        result = {
            "solver": method.solver,
            "k": fit.k,
            "intercept": fit.intercept,
            "coefficients": {data.names[j]: fit.x[j] for j in fit.support if fit.x[j]},
            "rows_used": len(data.y),
            "relative_residual": left,
        }
        if data.truth is not None:
            result["true_columns_missed"] = [data.names[j] for j in data.truth.nonzero()[0] if j not in fit.support]
        if curve is not None:
            result["cross_validation"] = curve.to_dict("records")
        print(json.dumps(result, indent=2, default=lambda number: {"real": number.real, "imag": number.imag}))
        return
    if curve is not None:
        print(f"{curve.to_string(index=False)}\nCross-validation chose k = {fit.k}.\n")
    print(fit.table(data).to_string(index=False) if fit.support else "No column was chosen.")
    if method.intercept:
        print(f"intercept: {fit.intercept:.6g}")
    print(f"{counted(len(data.y), 'row')} used; the residual is {100 * left:.3g} % of {data.target}.")

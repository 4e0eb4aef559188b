"""A sweep as users write it: the keys of a TOML spec, checked."""

import difflib
import itertools
import math
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from recovery_lab.errors import InputError
from recovery_lab.experiments.adaptive import Adaptive
from recovery_lab.experiments.design import Cell, Design, Series, series_for
from recovery_lab.experiments.metrics import CRITERIA, Success
from recovery_lab.experiments.records import Records
from recovery_lab.plugins.loading import entry_for
from recovery_lab.problems import MATRICES, SIGNALS
from recovery_lab.problems.matrices import OwnMatrix, kind_of
from recovery_lab.wording import excerpt
from solvers.convex.solve import ENGINES
from solvers.registry import SOLVERS, Family, Solver

VERSION = 1
MOST_SNR_DB = 300
MOST_K = 65_535  # hits are recorded in 16 bits
MOST_CELLS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Spec:
    """What a sweep solves. The fields are the keys of a TOML spec, which docs/sweeps.md describes.

    Each of n, m, k, L and snr_db may be given as a number or a list, and is held as a tuple. A bad value raises an
    `InputError` that names its key. From Python, a solver may also be a function of your own, and `matrix` an array,
    whose shape n and m then default to.

    >>> Spec(n=64, m=256, k=range(8, 25, 8)).k
    (8, 16, 24)
    """

    seed: int = 0
    trials: int = 1000
    solvers: tuple[Any, ...] = ("omp", "aols", "gols", "bp", "lasso")
    n: tuple[int, ...] = ()
    m: tuple[int, ...] = ()
    k: tuple[int, ...] = ()
    k_over_n: tuple[float, ...] = ()  # instead of k
    L: tuple[int, ...] = (2,)
    snr_db: tuple[float | None, ...] = (None,)  # None (inf in TOML) is no noise
    matrix: Any = "gaussian"  # held as a name or an `OwnMatrix`
    signal: str = "gaussian"
    engine: str = "path"
    lam: float | None = None
    success: str = Success.criterion
    threshold: float = Success.threshold
    adaptive: bool = False  # `trials` is then the most that a cell gets
    plugins: tuple[Solver, ...] = field(default=(), repr=False)  # no key: the entries of the users' solvers among those

    def __post_init__(self) -> None:
        self._resolve_solvers()
        self._resolve_matrix()
        by_share, by_count = _is_given(self.k_over_n), _is_given(self.k)
        if by_share == by_count:
            raise InputError("k: the spec needs either the key k or the key k_over_n, and not both.")
        checked: dict[str, Any] = {
            "seed": _whole("seed", self.seed, 0, 2**63 - 1),
            "trials": _whole("trials", self.trials, 1, 10**9),
            **{key: [_whole(key, v, 1, 10**9) for v in _several(key, getattr(self, key))] for key in ("n", "m", "L")},
            "snr_db": [
                None if v in (None, math.inf) else _number("snr_db", v, -MOST_SNR_DB, MOST_SNR_DB)
                for v in _several("snr_db", self.snr_db)
            ],
            "signal": _choice("signal", self.signal, SIGNALS),
            "engine": _choice("engine", self.engine, ENGINES),
            "lam": None if self.lam is None else _number("lam", self.lam, 0, 1e100),
            "success": _choice("success", self.success, CRITERIA),
            "threshold": _number("threshold", self.threshold, 1e-15, 1000),
        }
        if not isinstance(self.adaptive, bool):
            raise InputError(f"adaptive: {excerpt(self.adaptive)} is neither true nor false.")
        if by_share:
            checked["k_over_n"] = [_number("k_over_n", v, 1e-9, 1) for v in _several("k_over_n", self.k_over_n)]
        else:
            checked["k"] = [_whole("k", v, 1, MOST_K) for v in _several("k", self.k)]
        for key, value in checked.items():
            object.__setattr__(self, key, tuple(dict.fromkeys(value)) if isinstance(value, list) else value)
        self._check_grid()

    def _resolve_solvers(self) -> None:
        """Hold each solver as its name, and the entry of each that is a user's."""
        known, chosen = SOLVERS | {plugin.name: plugin for plugin in self.plugins}, dict[str, Solver]()
        for given in _several("solvers", self.solvers):
            if callable(given):
                built_in = [entry for entry in SOLVERS.values() if entry.function is given]
                entry = built_in[0] if built_in else entry_for(given, len(chosen))
            else:
                entry = known[_choice("solvers", given, known, " To add your own, use --plugin.")]
            if chosen.setdefault(entry.name, entry).function != entry.function:
                raise InputError(f"solvers: two are called {entry.name}. Rename one of the functions.")
        object.__setattr__(self, "solvers", tuple(chosen))
        object.__setattr__(self, "plugins", tuple(one for one in chosen.values() if one.family is Family.PLUGIN))

    def _resolve_matrix(self) -> None:
        if isinstance(self.matrix, str) or np.isscalar(self.matrix):
            _choice("matrix", self.matrix, MATRICES)
        elif not isinstance(self.matrix, OwnMatrix):
            try:
                object.__setattr__(self, "matrix", OwnMatrix.of(self.matrix))
            except ValueError as error:
                raise InputError(f"matrix: {error}") from None
        for side, key in enumerate("nm"):
            if not _is_given(getattr(self, key)):
                if not isinstance(self.matrix, OwnMatrix):
                    raise InputError(f"{key}: the spec needs this key, as in {key} = 128.")
                object.__setattr__(self, key, self.matrix.shape[side])

    def _check_grid(self) -> None:
        """A grid may have impossible corners, such as k > n on a map, but no k or L that is impossible everywhere."""
        cells = len(self.n) * len(self.m) * len(self.k or self.k_over_n) * len(self.snr_db)
        if cells > MOST_CELLS:
            raise InputError(f"n, m, k and snr_db make {cells:,} cells, and the most is {MOST_CELLS:,}. List fewer.")
        n, m, transform = max(self.n), max(self.m), kind_of(self.matrix).transform
        if isinstance(self.matrix, OwnMatrix) and (n > self.matrix.shape[0] or self.m != self.matrix.shape[1:]):
            rows, columns = self.matrix.shape
            raise InputError(f"The matrix is {rows} × {columns}, so n may be {rows} at most and m must be {columns}.")
        for key, value, limit_key, limit in (
            ("k", max(self.k, default=0), "m", m),
            ("k", max(self.k, default=0), "n", n),
            ("L", max(self.L) if any(series.L for series in self.series) else 0, "n", n),
            ("n", min(self.n) if transform else 0, "m", m),
        ):
            if value > limit:
                why = f", and {transform} has only m rows" if key == "n" else ""
                raise InputError(
                    f"{key} = {value} exceeds {limit_key} = {limit}{why}. Lower {key} or raise {limit_key}."
                )

    def __repr__(self) -> str:
        """Only what is not the default. It is Python that makes the same spec, but for your own matrix or solvers."""
        return f"Spec({', '.join(f'{key}={text}' for key, text in self.arguments().items())})"

    def arguments(self) -> dict[str, str]:
        """Each key that is not at its default, and its value as Python. The grid comes first."""
        defaults = {one.name: one.default for one in fields(self)}
        keys = dict.fromkeys(("n", "m", "k", "k_over_n", *KEYS))
        return {key: _as_python(getattr(self, key)) for key in keys if getattr(self, key) != defaults[key]}

    @property
    def criterion(self) -> Success:
        return Success(self.success, self.threshold)

    @property
    def series(self) -> tuple[Series, ...]:
        return series_for(self.solvers, self.L, self.plugins)

    def on_gaussian(self) -> "Spec":
        """The same signals and noise on Gaussian matrices of the same size, which are complex if this matrix is."""
        return replace(self, matrix="complex_gaussian" if kind_of(self.matrix).is_complex else "gaussian")

    def ks_at(self, n: int) -> tuple[int, ...]:
        return self.k or tuple(dict.fromkeys(min(max(1, round(share * n)), MOST_K) for share in self.k_over_n))

    def design(self) -> Design:
        cells = tuple(
            Cell(n, m, k, snr_db)
            for m, n, snr_db in itertools.product(self.m, self.n, self.snr_db)
            for k in self.ks_at(n)
        )
        return Design(cells, self.series, self.seed, self.matrix, self.signal, self.engine, self.lam, self.plugins)

    def work(self) -> Design | Adaptive:
        """The design, with the way in which trials are spent on it."""
        return Adaptive(self.design(), self.criterion) if self.adaptive else self.design()

    def tabulate(self, records: Records) -> pd.DataFrame:
        """The results so far. They name the whole spec, so that they can be opened without it."""
        table = records.table(self.trials, self.criterion)
        table = table.assign(adaptive=True) if self.adaptive else table
        return table.assign(k_over_n=" ".join(map(repr, self.k_over_n))) if self.k_over_n else table

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any], plugins: tuple[Solver, ...] = ()) -> "Spec":
        values = dict(given)
        if "matrix_file" in values:
            raise InputError(
                "matrix_file: only recovery-lab run reads it. On the page, upload the file as Your matrix."
            )
        if isinstance(values.get("matrix"), list):
            raise InputError("matrix: a spec cannot hold a matrix's entries. Put them in a file, and use matrix_file.")
        version = values.pop("version", VERSION)
        if version != VERSION or isinstance(version, bool):
            raise InputError(f"version: this release reads specs of version {VERSION}, not {excerpt(version)}.")
        keys = [*KEYS, "matrix_file"]
        for key in values.keys() - keys:
            near = difflib.get_close_matches(key, keys, 1) or [k for k in keys if k.lower() == key.lower()]
            hint = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(keys)}."
            raise InputError(f"{excerpt(key)} is not a key of a spec. {hint}")
        return cls(**values, plugins=plugins)

    @classmethod
    def from_toml(cls, text: str) -> "Spec":
        return cls.from_mapping(parse_toml(text))

    def to_mapping(self) -> dict[str, Any]:
        mapping: dict[str, Any] = {"version": VERSION}
        for key in KEYS:
            value = getattr(self, key)
            if isinstance(value, OwnMatrix):
                mapping["matrix_file"] = value.file_name
            elif value is not False and value not in (None, (), (None,)):
                single = isinstance(value, tuple) and len(value) == 1 and key != "solvers"
                mapping[key] = value[0] if single else value
        return mapping

    def origins(self) -> dict[str, Any]:
        """The hashes of the user's matrix and of each plugin's source, which a spec's keys only name."""
        found: dict[str, Any] = {"matrix": self.matrix.digest} if isinstance(self.matrix, OwnMatrix) else {}
        return found | (
            {"plugins": {plugin.name: plugin.source_hash for plugin in self.plugins}} if self.plugins else {}
        )

    def to_toml(self) -> str:
        mapping = self.to_mapping()
        if len(self.snr_db) > 1:
            mapping["snr_db"] = [math.inf if value is None else value for value in self.snr_db]
        return tomli_w.dumps(mapping)


KEYS = tuple(one.name for one in fields(Spec) if one.name != "plugins")


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        lines = [line for i, line in enumerate(text.splitlines(), 1) if f"line {i}," in str(error)]
        where = f" The line is {excerpt(lines[0], 60)}." if lines else ""
        raise InputError(f"The spec is not valid TOML: {error}.{where}") from None
    except RecursionError:
        raise InputError("The spec is not valid TOML: its brackets nest too deeply.") from None


def _as_python(value: Any) -> str:
    if isinstance(value, OwnMatrix):
        return f"<your {value.shape[0]} × {value.shape[1]} matrix {value.digest}>"
    if not isinstance(value, tuple):
        return repr(value)
    if len(value) > 3 and all(type(one) is int for one in value):
        evenly = range(value[0], value[-1] + 1, max(1, value[1] - value[0]))
        if len(evenly) == len(value) and tuple(evenly) == value:
            return repr(evenly)
    return repr(value[0] if len(value) == 1 else list(value))


def _is_given(value: Any) -> bool:
    return not isinstance(value, tuple) or bool(value)


def _several(key: str, value: Any) -> list[Any]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError(f"{key}: the list is empty. Give at least one value.")
    return values


def _whole(key: str, value: Any, low: int, high: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.integer)
        or not low <= value <= high
        or value % 1
    ):
        raise InputError(f"{key}: {excerpt(value)} is not a whole number from {low} to {high:,}.")
    return int(value)


def _number(key: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer) or not low <= value <= high:
        raise InputError(f"{key}: {excerpt(value)} is not a number from {low:g} to {high:g}.")
    return float(value)


def _choice(key: str, value: Any, choices: Collection[str], hint: str = "") -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{key}: {excerpt(value)} is not one of {', '.join(choices)}.{hint}")
    return value

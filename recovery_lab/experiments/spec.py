"""A sweep as users write it: the keys of a TOML spec, checked."""

import difflib
import itertools
import math
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from recovery_lab.errors import InputError
from recovery_lab.experiments.design import Cell, Design, series_for
from recovery_lab.experiments.metrics import CRITERIA, Success
from recovery_lab.experiments.records import Records
from recovery_lab.problems import MATRICES, SIGNALS
from recovery_lab.wording import excerpt
from solvers.convex.solve import ENGINES
from solvers.registry import SOLVERS

VERSION = 1
MOST_SNR_DB = 300
MOST_K = 65_535  # hits are recorded in 16 bits
MOST_CELLS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Spec:
    """What a sweep solves. The fields are the keys of a TOML spec, which docs/sweeps.md describes.

    Each of n, m, k, L and snr_db may be given as a number or a list, and is held as a tuple. A bad value raises an
    `InputError` that names its key.

    >>> Spec(n=64, m=256, k=range(8, 25, 8)).k
    (8, 16, 24)
    """

    seed: int = 0
    trials: int = 1000
    solvers: tuple[str, ...] = ("omp", "aols", "gols", "bp", "lasso")
    n: tuple[int, ...]
    m: tuple[int, ...]
    k: tuple[int, ...] = ()
    k_over_n: tuple[float, ...] = ()  # instead of k
    L: tuple[int, ...] = (2,)
    snr_db: tuple[float | None, ...] = (None,)  # None (inf in TOML) is no noise
    matrix: str = "gaussian"
    signal: str = "gaussian"
    engine: str = "path"
    lam: float | None = None
    success: str = Success.criterion
    threshold: float = Success.threshold

    def __post_init__(self) -> None:
        by_share, by_count = (not isinstance(given, tuple) or bool(given) for given in (self.k_over_n, self.k))
        if by_share == by_count:
            raise InputError("k: the spec needs either the key k or the key k_over_n, and not both.")
        checked: dict[str, Any] = {
            "seed": _whole("seed", self.seed, 0, 2**63 - 1),
            "trials": _whole("trials", self.trials, 1, 10**9),
            "solvers": [_choice("solvers", name, SOLVERS) for name in _several("solvers", self.solvers)],
            **{key: [_whole(key, v, 1, 10**9) for v in _several(key, getattr(self, key))] for key in ("n", "m", "L")},
            "snr_db": [
                None if v in (None, math.inf) else _number("snr_db", v, -MOST_SNR_DB, MOST_SNR_DB)
                for v in _several("snr_db", self.snr_db)
            ],
            "matrix": _choice("matrix", self.matrix, MATRICES),
            "signal": _choice("signal", self.signal, SIGNALS),
            "engine": _choice("engine", self.engine, ENGINES),
            "lam": None if self.lam is None else _number("lam", self.lam, 0, 1e100),
            "success": _choice("success", self.success, CRITERIA),
            "threshold": _number("threshold", self.threshold, 1e-15, 1000),
        }
        if by_share:
            checked["k_over_n"] = [_number("k_over_n", v, 1e-9, 1) for v in _several("k_over_n", self.k_over_n)]
        else:
            checked["k"] = [_whole("k", v, 1, MOST_K) for v in _several("k", self.k)]
        for key, value in checked.items():
            object.__setattr__(self, key, tuple(dict.fromkeys(value)) if isinstance(value, list) else value)
        self._check_grid()

    def _check_grid(self) -> None:
        """A grid may have impossible corners, such as k > n on a map, but no k or L that is impossible everywhere."""
        cells = len(self.n) * len(self.m) * len(self.k or self.k_over_n) * len(self.snr_db)
        if cells > MOST_CELLS:
            raise InputError(f"n, m, k and snr_db make {cells:,} cells, and the most is {MOST_CELLS:,}. List fewer.")
        n, m = max(self.n), max(self.m)
        for key, value, limit_key, limit in (
            ("k", max(self.k, default=0), "m", m),
            ("k", max(self.k, default=0), "n", n),
            ("L", max(self.L) if any("L" in SOLVERS[name].options for name in self.solvers) else 0, "n", n),
            ("n", min(self.n) if self.matrix == "dct" else 0, "m", m),
        ):
            if value > limit:
                why = ", and the DCT has only m rows" if key == "n" else ""
                raise InputError(
                    f"{key} = {value} exceeds {limit_key} = {limit}{why}. Lower {key} or raise {limit_key}."
                )

    @property
    def criterion(self) -> Success:
        return Success(self.success, self.threshold)

    def ks_at(self, n: int) -> tuple[int, ...]:
        return self.k or tuple(dict.fromkeys(min(max(1, round(share * n)), MOST_K) for share in self.k_over_n))

    def design(self) -> Design:
        cells = tuple(
            Cell(n, m, k, snr_db)
            for m, n, snr_db in itertools.product(self.m, self.n, self.snr_db)
            for k in self.ks_at(n)
        )
        return Design(
            cells, series_for(self.solvers, self.L), self.seed, self.matrix, self.signal, self.engine, self.lam
        )

    def tabulate(self, records: Records) -> pd.DataFrame:
        """The results so far. They name the whole spec, so that they can be opened without it."""
        table = records.table(self.trials, self.criterion)
        return table.assign(k_over_n=" ".join(map(repr, self.k_over_n))) if self.k_over_n else table

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "Spec":
        values = dict(given)
        version = values.pop("version", VERSION)
        if version != VERSION or isinstance(version, bool):
            raise InputError(f"version: this release reads specs of version {VERSION}, not {excerpt(version)}.")
        keys = [field.name for field in fields(cls)]
        for key in values.keys() - keys:
            near = difflib.get_close_matches(key, keys, 1) or [k for k in keys if k.lower() == key.lower()]
            hint = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(keys)}."
            raise InputError(f"{excerpt(key)} is not a key of a spec. {hint}")
        for key in ("n", "m"):
            if key not in values:
                raise InputError(f"{key}: the spec needs this key, as in {key} = 128.")
        return cls(**values)

    @classmethod
    def from_toml(cls, text: str) -> "Spec":
        try:
            return cls.from_mapping(tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            lines = [line for i, line in enumerate(text.splitlines(), 1) if f"line {i}," in str(error)]
            where = f" The line is {excerpt(lines[0], 60)}." if lines else ""
            raise InputError(f"The spec is not valid TOML: {error}.{where}") from None
        except RecursionError:
            raise InputError("The spec is not valid TOML: its brackets nest too deeply.") from None

    def to_mapping(self) -> dict[str, Any]:
        mapping: dict[str, Any] = {"version": VERSION}
        for field in fields(self):
            value = getattr(self, field.name)
            if value not in (None, (), (None,)):
                single = isinstance(value, tuple) and len(value) == 1 and field.name != "solvers"
                mapping[field.name] = value[0] if single else value
        return mapping

    def to_toml(self) -> str:
        mapping = self.to_mapping()
        if len(self.snr_db) > 1:
            mapping["snr_db"] = [math.inf if value is None else value for value in self.snr_db]
        return tomli_w.dumps(mapping)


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


def _choice(key: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{key}: {excerpt(value)} is not one of {', '.join(choices)}.")
    return value

"""How the audit can check a published table. A study's refit.py gives each one in `TABLES`."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import pandas as pd

from .cases import Tables, case_name
from .jobs import Job, read_table, write_table
from .refits import MOST_SECONDS, Row, job_with
from .results import Results

Numbers = Mapping[str, str | float]
"""The columns to compare. Each names the column of its Monte Carlo error in the new rows, if the
chains give one. Otherwise further seeds measure the error, and it gives its step: the least change
that it can show, such as 1 for a count, 0.001 if it is so rounded, or else 0."""


@dataclass(frozen=True)
class Account:
    table: str
    _: KW_ONLY
    where: str = ""
    """A query, if this accounts for some of the rows alone."""

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.query(self.where) if self.where else table


@dataclass(frozen=True)
class Fits(Account):
    """Measurements, of which a sample is run again."""

    again: Callable[[Results, Row], Any]
    """From a fit's first row to its new row or rows, or to several tables by name. The row also
    holds `audit_seed`, with which to pick cells of a map."""
    numbers: Numbers
    _: KW_ONLY
    by: str = "fit"
    """The column that names what is run at once. With none, that is the whole table."""
    keys: Sequence[str] = ("fit",)
    """The columns that match a new row with a published one."""
    longest: float = MOST_SECONDS
    """A fit of so many recorded seconds, or more, runs only by name or for want of another.
    With 0, only by name."""
    samplers: Sequence[str] | None = None
    """In place of those that the rows name. Every audit runs every sampler."""
    read: Callable[[Results, str], pd.DataFrame] = Results.table


@dataclass(frozen=True)
class Beside(Account):
    """Measurements that come, by name, with a refit of the table `of`."""

    of: str
    numbers: Numbers
    keys: Sequence[str]


@dataclass(frozen=True)
class Rebuilt(Account):
    """What follows from other published tables, with no fitting."""

    build: Callable[[Results], pd.DataFrame]
    _: KW_ONLY
    columns: Sequence[str] = ()
    """If only these follow. The rows then need another account too."""
    within: float = 0.0
    """What the rounding of those other tables may move."""


@dataclass(frozen=True)
class Unchecked(Account):
    reason: str


def case_of(compute: ModuleType) -> Callable[[Results, Row], Tables]:
    """The `again` of a study of cases."""

    def again(results: Results, row: Row) -> Tables:
        job = job_with(results)
        keys = {case_name(key): key for key in compute.cases(job.params)}
        return compute.run_case(job, keys[row["case"]])

    return again


class _Files(list[Path]):
    """As Snakemake gives a job's files: in a list, and by name."""


def by_rule(
    function: Callable[[Job], None],
    inputs: Mapping[str, pd.DataFrame | list[pd.DataFrame]],
    output: str = "csv",
    **params: Any,
) -> pd.DataFrame:
    """What a rule's own function writes from these tables. Its outputs are `csv` and `fits`."""
    with tempfile.TemporaryDirectory() as scratch:
        files = _Files()
        for name, given in inputs.items():
            tables = given if isinstance(given, list) else [given]
            paths = [Path(scratch, f"{name}_{index}") for index in range(len(tables))]
            for table, path in zip(tables, paths, strict=True):
                write_table(table, path)
            files += paths
            setattr(files, name, paths if isinstance(given, list) else paths[0])
        outputs = {name: Path(scratch, name) for name in ("csv", "fits", output)}
        function(Job(SimpleNamespace(**params), files, SimpleNamespace(**outputs)))
        return read_table(outputs[output])

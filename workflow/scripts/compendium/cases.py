"""Studies made of independent cases, which any job, or the audit, can run in any order.

A module of `studies` gives `cases(params)`, a list of keys, and `run(job, *key)`, the rows that one
case adds to each table. Its `CHECKED` says what the audit compares: for a table, each column's
Monte Carlo error, as another column or as a number. One such table gives each fit's seconds. The
module may also `summarise` the gathered tables.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from types import ModuleType
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from .jobs import Job

Key = tuple[Any, ...]
Tables = dict[str, Any]
"""By name: a data frame, or a list of rows."""


def study(name: str) -> ModuleType:
    return importlib.import_module(f".studies.{name}", __package__)


def case_name(key: Key) -> str:
    return "/".join(map(str, key))


def run_case(name: str, job: Job, key: Key) -> dict[str, pd.DataFrame]:
    with threadpool_limits(1):
        tables = {table: pd.DataFrame(rows) for table, rows in study(name).run(job, *key).items()}
    for table in tables.keys() & study(name).CHECKED:
        tables[table].insert(0, "case", case_name(key))
    return tables


def gather(cases: Iterable[Tables]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for case in cases:
        for table, rows in case.items():
            parts.setdefault(table, []).append(pd.DataFrame(rows))
    return {table: pd.concat(frames, ignore_index=True) for table, frames in parts.items()}

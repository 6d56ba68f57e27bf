"""What the audit's checks share, and what a refit.py with its own `refits(sample)` needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .cases import Key, Tables, case_name
from .jobs import Job
from .results import Results

AGREES, MISMATCH, UNCHECKED, STALE = "ok", "MISMATCH", "not checked", "stale"
ERRORS = 5  # generous, since a short chain's error is itself an estimate
MOST_SECONDS = 40  # of a fit that may be drawn

Row = dict[str, Any]
Errors = Mapping[str, Any]
"""Each column's Monte Carlo error: another column, or a number."""


class Finding(NamedTuple):
    outcome: str
    subject: str
    detail: str


Refits = Iterator[Callable[[], Finding]]


@dataclass
class Sample:
    """Picks `count` of a study's fits at random."""

    results: Results
    rng: np.random.Generator
    count: int

    def rows(self, table: pd.DataFrame, most: float = math.inf) -> list[Row]:
        cheap = table[table["seconds"] <= max(MOST_SECONDS, table["seconds"].min())]
        size = min(self.count, most, len(cheap))
        return cheap.sample(size, random_state=self.rng).to_dict("records")

    def cases(self, compute: ModuleType, checked: Mapping[str, Errors]) -> Refits:
        """Of a study of cases. One of the tables `checked` gives each fit's seconds."""
        timed = pd.concat(map(self.results.table, checked))
        keys = {case_name(key): key for key in compute.cases(job_with(self.results).params)}
        costs = timed[timed["case"].isin(keys)].groupby("case", as_index=False)["seconds"].sum()
        for row in self.rows(costs):
            yield partial(_case, self.results, compute.run_case, keys[row["case"]], checked)


def job_with(results: Results, section: str = "", /, **changes: Any) -> Job:
    """A job whose parameters are all the published settings, and so whose seeds are theirs.

    Those of `section` also stand at the top.
    """
    settings = results.settings()
    return Job(SimpleNamespace(**settings | (settings[section] if section else {}) | changes))


def sampling_of(row: Row) -> dict[str, Any]:
    return {"sampler": row["sampler"], **{k: int(row[k]) for k in ("chains", "warmup", "draws")}}


def compare(subject: str, fit: str, old: Any, new: Any, errors: Errors) -> Finding:
    """One run against another, by errors that the caller answers for."""
    worst = 0.0
    for column, error in errors.items():
        spreads = [
            np.asarray(row[error]) if isinstance(error, str) else error for row in (old, new)
        ]
        gaps = np.abs(np.asarray(new[column]) - np.asarray(old[column])) / np.hypot(*spreads)
        if not (distance := float(np.max(gaps))) <= ERRORS:
            detail = f"{fit} gives a {column} that is {distance:.1f} Monte Carlo errors away"
            return Finding(MISMATCH, subject, detail)
        worst = max(worst, distance)
    return Finding(AGREES, subject, f"{fit} agrees, within {worst:.1f} Monte Carlo errors")


def _case(
    results: Results, run: Callable[[Job, Key], Tables], key: Key, checked: Mapping[str, Errors]
) -> Finding:
    name, tables = case_name(key), run(job_with(results), key)
    table, errors = next((table, errors) for table, errors in checked.items() if table in tables)
    old = results.table(table).query("case == @name")
    if len(old) != len(tables[table]):
        return Finding(MISMATCH, table, f"the case {name} gives another number of rows")
    return compare(table, f"the case {name}", old, tables[table], errors)

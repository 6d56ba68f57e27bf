"""From a log of refits with other seeds to the audit's rate of false alarms, and its power."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from rrsm._types import Array

from ..jobs import read_json
from ..refits import MISMATCH
from ..results import Results
from .weighing import FALSE_ALARMS, MOST_RUNS, Run, looks

Entry = dict[str, Any]
SUMMARY = Path(__file__).with_name("error_rates.json")
LAWS = {"normal": stats.norm(), "t10": stats.t(10), "t6": stats.t(6)}
SHIFTS = (6, 8, 10, 12, 16)


def failures(published: Array, steps: Array, runs: Iterable[Run], level: float) -> Array:
    *_, last = looks(published, steps, runs, level)
    return last.failed.astype(float)


@cache
def false_alarm_chance(law: str, level: float, repeats: int = 2000) -> float:
    """For one number without an error from the chains, which could only clear it sooner.

    Alarms are too rare to count, so the published error is put on a grid and weighted by its law.
    """
    rng, edges = np.random.default_rng(0), np.arange(1, 21, 0.25)
    published = np.repeat(edges + 0.125, repeats)
    unknown = np.full(published.shape, np.nan)
    runs = (Run(LAWS[law].rvs(published.shape, rng), unknown) for _ in range(MOST_RUNS))
    failed = failures(published, np.zeros(published.shape), runs, level)
    weights = -2 * np.diff(LAWS[law].sf([*edges, np.inf]))
    return float(failed.reshape(-1, repeats).mean(axis=1) @ weights)


def caught(entry: Entry, shift: float, refits: int) -> Array:
    """For each number, how often real runs catch it once it is moved by so many of their sd."""
    values, errors, published, steps = (
        np.array(entry[key]) for key in ("value", "error", "published", "step")
    )
    moved = shift * np.maximum(values.std(axis=0, ddof=1), steps)
    orders = [np.roll(np.arange(len(values)), start) for start in range(len(values))]
    level = FALSE_ALARMS / refits / len(published)
    found = [
        failures(published + sign * moved, steps, map(Run, values[order], errors[order]), level)
        for sign in (-1, 1)
        for order in orders
    ]
    return np.mean(found, axis=0)


def of_an_audit(law: str, log: Sequence[Entry], refits: int) -> float:
    """The sum over an audit's numbers, which is a bound however they depend on each other."""
    # The log's other parts favour fits with few numbers.
    drawn = [each for each in log if each["part"] == "audit"] or log
    sizes = [len(each["number"]) for each in drawn]
    chances = [n * false_alarm_chance(law, FALSE_ALARMS / refits / n) if n else 0 for n in sizes]
    return refits * float(np.mean(chances))


def summarise(log: Sequence[Entry], refits: int) -> dict[str, Any]:
    """For an audit of so many refits."""
    spread = [each for each in log if each["part"] == "spread" and each["number"]]
    series = np.hstack([[each["published"], *each["value"]] for each in spread])
    kurtosis = stats.kurtosis(series[:, series.std(axis=0) > 0], bias=False)
    power = {k: np.concatenate([caught(each, k, refits) for each in spread]).mean() for k in SHIFTS}
    errors = {
        number: float(f"{error:.2g}")
        for each in spread
        for number, error in zip(each["number"], np.std(each["value"], axis=0, ddof=1), strict=True)
    }
    return {
        "refits_in_an_audit": refits,
        "refits": len(log),
        "tables": len({each["subject"] for each in log}),
        "numbers": sum(len(each["number"]) for each in log),
        "alarms": [each["detail"] for each in log if each["outcome"] == MISMATCH],
        "most_runs": max(each["needed"] for each in log),
        "modelled": {law: round(of_an_audit(law, log, refits), 5) for law in LAWS},
        "spread_fits": len(spread),
        "kurtosis": round(kurtosis.mean(), 2),
        "kurtosis_se": round(stats.sem(kurtosis), 2),
        "caught": {shift: round(share, 3) for shift, share in power.items()},
        "errors": errors,
    }


def quotes(_: Results) -> dict[str, Any]:
    return read_json(SUMMARY)

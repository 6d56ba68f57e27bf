"""From a log of refits with other seeds to the audit's rate of false alarms, and its power."""

from __future__ import annotations

from collections import Counter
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
from .weighing import MOST_RUNS, Run, looks

Entry = dict[str, Any]
SUMMARY = Path(__file__).with_name("error_rates.json")
LAWS = {"normal": stats.norm(), "t10": stats.t(10), "t6": stats.t(6)}
SHIFTS = (4, 6, 8, 10, 12, 16)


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


def caught(entry: Entry, shift: float) -> Array:
    """For each number, how often real runs catch it once it is moved by so many of their sd."""
    values, errors, published, steps = (
        np.array(entry[key]) for key in ("value", "error", "published", "step")
    )
    moved = shift * np.maximum(values.std(axis=0, ddof=1), steps)
    orders = [np.roll(np.arange(len(values)), start) for start in range(len(values))]
    level = entry["level"] / len(published)
    found = [
        failures(published + sign * moved, steps, map(Run, values[order], errors[order]), level)
        for sign in (-1, 1)
        for order in orders
    ]
    return np.mean(found, axis=0)


def summarise(log: Sequence[Entry]) -> dict[str, Any]:
    whole = [each for each in log if each["part"] == "audit"]
    spread = [each for each in log if each["part"] == "spread" and each["number"]]
    audits = len({each["seed"] for each in whole})
    # The sum over an audit's numbers bounds its chance, however they depend on each other.
    sizes = Counter((len(each["number"]), each["level"]) for each in whole if each["number"])
    modelled = {
        law: sum(k * n * false_alarm_chance(law, level / n) for (n, level), k in sizes.items())
        for law in LAWS
    }
    series = np.hstack([[each["published"], *each["value"]] for each in spread])
    kurtosis = stats.kurtosis(series, bias=False)
    power = {k: np.concatenate([caught(each, k) for each in spread]).mean() for k in SHIFTS}
    return {
        "audits": audits,
        "refits_in_an_audit": round(len(whole) / audits),
        "refits": len(log),
        "numbers": sum(len(each["number"]) for each in log),
        "alarms": [each["detail"] for each in log if each["outcome"] == MISMATCH],
        "most_runs": max(each["needed"] for each in log),
        "spread_fits": len(spread),
        "spread_numbers": len(kurtosis),
        "kurtosis": round(kurtosis.mean(), 2),
        "kurtosis_se": round(stats.sem(kurtosis), 2),
        "modelled": {law: round(total / audits, 5) for law, total in modelled.items()},
        "caught": {shift: round(share, 3) for shift, share in power.items()},
        "example": {
            "fit": spread[0]["name"],
            "sd": {
                number.partition(" ")[0]: round(sd, 2)
                for number, sd in zip(
                    spread[0]["number"], np.std(spread[0]["value"], axis=0, ddof=1), strict=True
                )
            },
        },
    }


def quotes(_: Results) -> dict[str, Any]:
    return read_json(SUMMARY)

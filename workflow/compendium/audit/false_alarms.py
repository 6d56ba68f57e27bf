"""Measure how often the audit fails honest results, by refitting them with other seeds.

Each refit is logged as it ends, so an interrupted measurement resumes, and the summary is of
the whole log. After a change to the samplers or the results, delete results/false_alarms first.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import ROOT
from ..jobs import read_json, write_json
from ..workers import call
from .error_rates import SUMMARY, summarise
from .planning import Request, trials
from .published import Published
from .refitting import Trial
from .sampling import Refit, drawable, refits_of, sample
from .weighing import MOST_RUNS

LOG = ROOT / "results" / "false_alarms"
SHORT_SECONDS = 5
SPREAD = [
    "simulation/fit/61/rank2",  # its lpd strays far more than WAIC's error suggests
    "precision/2/omega1/knots25/hmc",
    "calibration/rare-class/1",
    "calibration/small-precision/1",
]


def planned(
    published: Published, refits: list[Refit], audits: int, short: int
) -> Iterator[tuple[str, int, Trial]]:
    """Each trial, with its part of the measurement and its number there."""
    for seed in range(1, audits + 1):
        for trial in trials(published, refits, Request(seed=seed, reseed=seed)):
            yield "audit", seed, trial
    like = trials(published, refits, Request())[0]
    for name in SPREAD:
        refit = next(each for each in refits if each.name == name)
        yield "spread", 0, replace(like, refit=refit, reseed=1000, thorough=True, made=[])
    quick = [each for each in drawable(refits) if 0 < each.seconds < SHORT_SECONDS]
    # Each table has its turn, until it runs out of fits.
    turns: dict[str, int] = {}
    order = []
    for index in np.random.default_rng(0).permutation(len(quick)):
        table = quick[index].account.table
        turns[table] = turns.get(table, 0) + 1
        order.append((turns[table], index))
    for seed, (_, index) in enumerate(sorted(order)[:short]):
        yield "short", seed, replace(like, refit=quick[index], seed=seed, reseed=2000, made=[])


def measure(trial: Trial, runs: int) -> dict[str, Any]:
    """With at least so many runs."""
    started, finding = time.process_time(), trial.finding()
    needed, seconds = len(trial.made), time.process_time() - started
    trial.run(runs - 1)
    numbers = trial.weighed
    made = [each.loc[numbers.index] for each in trial.made]
    return {
        **finding._asdict(),
        "name": trial.refit.name,
        "needed": needed,
        "seconds": round(seconds, 1),
        **numbers[["number", "published", "step"]].to_dict("list"),
        **{column: [each[column].tolist() for each in made] for column in ("value", "error")},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--audits", type=int, default=1, help="how many whole audits' refits")
    parser.add_argument("--short", type=int, default=100, help="how many further short fits")
    arguments = parser.parse_args()
    if min(arguments.audits, arguments.short) < 0:
        parser.error("--audits and --short must not be negative")
    LOG.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        published = Published(ROOT / "figures", Path(scratch))
        published.restore_inputs()
        refits = [each for s in published.studies for each in refits_of(s, published.results)]
        for part, seed, trial in planned(published, refits, arguments.audits, arguments.short):
            name = f"{part} {seed} {trial.refit.account.table} {trial.refit.name}"
            path = LOG / f"{name.replace('/', ' ')}.json"
            if not path.exists():
                entry = call(measure, trial, MOST_RUNS if part == "spread" else 1)
                write_json({"part": part, "seed": seed, **entry}, path)
            print("{outcome}: {subject}: {detail}".format(**read_json(path)), flush=True)
    log = [read_json(path) for path in sorted(LOG.glob("*.json"))]
    write_json(summarise(log, len(sample(refits, Request().fits, 0))), SUMMARY)
    print(SUMMARY.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()

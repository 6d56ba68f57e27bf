"""Running one job: its function, its figures, and the record of how they were made."""

from __future__ import annotations

import importlib
import os
import resource
import sys
import time
import traceback
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from rrsm import ConvergenceWarning, InputError

from . import fingerprints, records
from .catalogue import FIGURES
from .jobs import Job, read_json, write_json, write_table
from .results import Results

SOURCE_KEYS = ("kind", "checksums")
USAGE = ("s", "h:m:s", "max_rss", "max_vms", "max_uss", "max_pss", "io_in", "io_out", "mean_load")


@dataclass(frozen=True)
class Task:
    """What all the jobs of a rule have in common."""

    rule: str
    function: str
    """Its full name, such as "studies.simulation.compute.fit_batch"."""
    code: dict[str, Any]
    """The fingerprint of that function's module."""
    figures: Sequence[str]
    """Those that are drawn once the function has written their tables."""


def run(task: Task, job: Job, record_file: str, usage_file: str) -> str | None:
    """Returns what went wrong, if anything: a sentence for bad input, or else the traceback."""
    record = {
        "rule": task.rule,
        "date": records.today(),
        **records.code_version(),
        "code": task.code,
        "settings": vars(job.params),
        "seeds": job.seeds,
        "inputs": list(job.input),
        "outputs": list(job.output),
        "threads": job.threads,
    }
    started, cpu_before, failure = time.perf_counter(), sum(os.times()[:4]), None
    try:
        with warnings.catch_warnings(), fingerprints.barring(task.code["without"]):
            warnings.simplefilter("ignore", ConvergenceWarning)  # the tables and figures say it
            module, _, function = task.function.rpartition(".")
            getattr(importlib.import_module(module), function)(job)
            if task.figures:
                _draw(task.figures, job)
        if source := job.output.get("source"):
            record["source"] = {k: v for k, v in read_json(source).items() if k in SOURCE_KEYS}
    except Exception as error:
        record["error"] = traceback.format_exc()
        failure = str(error) if isinstance(error, InputError) else record["error"]
    seconds = time.perf_counter() - started
    write_json({**record, "seconds": round(seconds, 1)}, record_file)
    _write_usage(seconds, sum(os.times()[:4]) - cpu_before, usage_file)
    return failure


def _draw(figures: Sequence[str], job: Job) -> None:
    from .rendering import render  # both are slow to import
    from .summary import verdict_tables

    results, source = Results([*job.input, *job.output]), job.input.get("source")
    for name, table in verdict_tables(FIGURES[figures[0]], results).items():
        write_table(table, results.path(f"{name}.csv"))
    stand_in = bool(source) and read_json(source)["kind"] == "stand-in"
    for name in figures:
        folder = results.path(f"{name}.png").parent
        render(
            name, results, folder, "Simulated stand-in, not real plots" * stand_in, job.params.label
        )


def _write_usage(seconds: float, cpu_seconds: float, file: str) -> None:
    """In the columns of Snakemake's benchmarks. The memory is the worker's peak so far, in MB."""
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    known = f"{seconds:.2f}", str(timedelta(seconds=round(seconds))), f"{megabytes:.2f}"
    values = *known, *["NA"] * (len(USAGE) - len(known)), f"{cpu_seconds:.2f}"
    Path(file).write_text("\t".join([*USAGE, "cpu_time"]) + "\n" + "\t".join(values) + "\n")

"""Running one job: its seeds, its log, its outputs, and the record of how they were made."""

from __future__ import annotations

import hashlib
import json
import platform
import subprocess
import time
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

import rrsm
from rrsm.io.atomic import replacing

ROOT = Path(__file__).parents[3]
LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "xarray",
    "arviz-stats",
    "matplotlib",
    "snakemake",
)


@dataclass
class Job:
    """Snakemake's view of a job, with seeds that are recorded as they are handed out."""

    params: Any
    input: Any = None
    output: Any = None
    wildcards: Any = None
    threads: int = 1
    seeds: dict[str, int] = field(default_factory=dict)

    def seed(self, name: str) -> int:
        """Depends on the master seed and `name` alone, so not on cores, order or batching."""
        digest = hashlib.sha256(f"{self.params.seed}/{name}".encode()).digest()
        self.seeds[name] = int.from_bytes(digest[:4])
        return self.seeds[name]


def run(work: Callable[[Job], None], script_globals: dict[str, Any]) -> None:
    """Do `work`, then write its record to the rule's log."""
    snakemake = script_globals["snakemake"]  # Snakemake puts it there
    files = snakemake.input, snakemake.output, snakemake.wildcards
    job, started = Job(snakemake.params, *files, int(snakemake.threads)), time.perf_counter()
    record = {
        "rule": snakemake.rule,
        "date": today(),
        **code_version(),
        "settings": dict(job.params.items()),
        "seeds": job.seeds,
        "inputs": list(job.input),
        "outputs": list(job.output),
        "threads": job.threads,
    }
    # Convergence goes into the tables and onto the figures instead.
    warnings.simplefilter("ignore", rrsm.ConvergenceWarning)
    try:
        work(job)
    except Exception as error:
        record["error"] = traceback.format_exc()
        if isinstance(error, rrsm.InputError):
            raise SystemExit(f"error: {error}") from None
        raise
    finally:
        write_json({**record, "seconds": round(time.perf_counter() - started, 1)}, snakemake.log[0])


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def code_version() -> dict[str, Any]:
    """The commit, if this is a checkout, and the versions of what computes the results."""
    commit = None
    if (ROOT / ".git").exists():
        commit = _git("rev-parse", "HEAD")
        if commit and _git("status", "--porcelain", "rrsm", "workflow", "benchmarks", "Snakefile"):
            commit += "+changes"
    versions = {name: metadata.version(name) for name in LIBRARIES}
    versions |= {"rrsm": rrsm.__version__, "python": platform.python_version()}
    return {"commit": commit, "versions": versions}


def _git(*arguments: str) -> str | None:
    try:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.check_output(
            command, cwd=ROOT, text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def write_table(table: pd.DataFrame | list[dict[str, Any]], path: str | Path) -> None:
    frame = pd.DataFrame(table)
    if frame.columns.empty:  # a file with no header could not be read back
        frame = pd.DataFrame({"skipped": []})
    with replacing(path) as scratch:
        frame.to_csv(scratch, index=False, float_format="%.8g", lineterminator="\n")


def read_table(*paths: str | Path) -> pd.DataFrame:
    """One or several tables, stacked. Only an empty cell is missing: "None" may be a class."""
    tables: Iterable[pd.DataFrame] = (
        pd.read_csv(path, keep_default_na=False, na_values=[""]) for path in paths
    )
    return pd.concat(tables, ignore_index=True)


def write_json(value: Any, path: str | Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(value, indent=1) + "\n", encoding="utf-8")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))

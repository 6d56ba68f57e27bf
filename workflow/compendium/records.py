"""The record of how each result was made, gathered from the records of the jobs behind it."""

from __future__ import annotations

import platform
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import rrsm
from rrsm.io.public import sha256

from . import history
from .jobs import read_json, write_json
from .sources import SUBSTITUTES

Record = dict[str, Any]
RECORD = "record.json"
"""In each published folder: a record for each rule that made a file there."""
LIBRARIES = (
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "xarray",
    "arviz-stats",
    "scikit-learn",
    "matplotlib",
    "snakemake",
)


def today() -> str:
    return datetime.now(UTC).date().isoformat()


def code_version() -> dict[str, Any]:
    """The commit, if this is a checkout, and the versions of what computes the results."""
    commit = history.head()
    if commit and history.uncommitted():
        commit += "+changes"
    return {"commit": commit, "versions": versions()}


def versions() -> dict[str, str]:
    found = {name: metadata.version(name) for name in LIBRARIES}
    return found | {"rrsm": rrsm.__version__, "python": platform.python_version()}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def stored(folders: Iterable[Path]) -> dict[str, Record]:
    """The published records, by rule."""
    paths = [folder / RECORD for folder in folders]
    return {rule: each for path in paths if path.exists() for rule, each in read_json(path).items()}


def store(records: dict[str, Record], folder: Path) -> None:
    write_json(records, folder / RECORD)


def describe(files: Sequence[str], results: Path) -> dict[str, Record]:
    """A record for each rule that made one of `files`, which are outputs of the run `results`."""
    makers = _makers(results / "records")
    records: dict[str, Record] = {}
    for file in files:
        jobs = _ancestry(file, makers)
        record: Record = {"profile": results.name, "files": {}, "data_checksums": {}}
        for source in (job["source"] for job in jobs if "source" in job):
            if source["kind"] in SUBSTITUTES:
                record["lacks_data"] = source["kind"]
            record["data_checksums"] |= source.get("checksums", {})
        record["job_seconds"] = round(sum(job["seconds"] for job in jobs))
        # What many jobs share is written once.
        record["versions"] = _distinct([job["versions"] for job in jobs])
        record["commits"] = _distinct([job["commit"] for job in jobs])
        record["code"] = {job["rule"]: job["code"] for job in jobs}
        record["jobs"] = [_portable(job) for job in jobs]
        records.setdefault(jobs[0]["rule"], record)["files"][Path(file).name] = sha256(Path(file))
    return records


def _makers(folder: Path) -> dict[str, Record]:
    """For each output, the record of the job that made it. A killed job leaves an empty one."""
    records = [read_json(path) for path in sorted(folder.rglob("*.json")) if path.stat().st_size]
    return {output: job for job in records if "error" not in job for output in job["outputs"]}


def _ancestry(file: str, makers: dict[str, Record]) -> list[Record]:
    """The job that made `file`, then every job behind it."""
    if file not in makers:
        raise rrsm.InputError(f"{file} has no record of how it was made; delete it and run again.")
    jobs = [makers[file]]
    for job in jobs:
        for parent in (makers[path] for path in job["inputs"] if path in makers):
            if not any(parent is known for known in jobs):
                jobs.append(parent)
    return jobs


def _distinct(values: list[Any]) -> list[Any]:
    return [value for index, value in enumerate(values) if value not in values[:index]]


def _portable(job: Record) -> Record:
    """Without paths of the machine that ran it."""
    settings = {key: value for key, value in job["settings"].items() if key != "rows"}
    settings |= {k: Path(v).name for k, v in settings.items() if k.endswith("_dir") and v}
    kept = ("rule", "commit", "date", "seconds", "threads", "seeds", "outputs")
    return {**{key: job[key] for key in kept}, "settings": settings}


def job_seconds(published: dict[str, Record]) -> dict[str, float]:
    """The time of a typical job of each rule."""
    seconds: dict[str, list[float]] = {}
    for job in (job for record in published.values() for job in record.get("jobs", [])):
        seconds.setdefault(job["rule"], []).append(job["seconds"])
    return {rule: sum(each) / len(each) for rule, each in seconds.items()}

"""Copying results into figures/, each with the record of how it was made."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rrsm import InputError
from rrsm.io.atomic import replacing
from rrsm.io.public import sha256

from .jobs import read_json, write_json

PUBLISHABLE = ("full", "literal")
SUBSTITUTES = ("stand-in", "skipped")
# The rules that read outside data, and where each says what it read.
SOURCES = {
    "forest_data": "forest_source.json",
    "tutorial_commands": "tutorial.json",
    "covariates_data": "covariates_source.json",
    "held_out_data": "held_out_source.json",
}


def publish(files: Sequence[str], results: Path, destination: Path) -> None:
    """`files` are outputs of the run in `results`. Nothing is copied unless all may be."""
    if results.name not in PUBLISHABLE:
        raise InputError(f"Only the profiles {PUBLISHABLE} are published, not {results.name}.")
    makers = _makers(results / "records")
    records: dict[str, dict[str, Any]] = {}
    for file in files:
        jobs = _ancestry(file, makers)
        record: dict[str, Any] = {"profile": results.name, "files": {}, "data_checksums": {}}
        for rule in SOURCES.keys() & {job["rule"] for job in jobs}:
            source = read_json(results / "tables" / SOURCES[rule])
            if source["kind"] in SUBSTITUTES:
                raise InputError(f"{file} is not published: it lacks its data ({source['kind']}).")
            record["data_checksums"] |= source["checksums"]
        record["job_seconds"] = round(sum(job["seconds"] for job in jobs))
        # What many jobs share is written once.
        record["versions"] = _distinct([job["versions"] for job in jobs])
        record["commits"] = _distinct([job["commit"] for job in jobs])
        summary = jobs[0]["rule"] in ("claims", "settings_table")  # the studies have their own
        record["jobs"] = [_portable(job) for job in (jobs[:1] if summary else jobs)]
        records.setdefault(jobs[0]["rule"], record)["files"][Path(file).name] = sha256(Path(file))

    (destination / "records").mkdir(parents=True, exist_ok=True)
    for file in files:
        with replacing(destination / Path(file).name) as scratch:
            shutil.copyfile(file, scratch)
    for rule, record in records.items():
        write_json(record, destination / "records" / f"{rule}.json")


def _makers(folder: Path) -> dict[str, dict[str, Any]]:
    """For each output, the record of the job that made it."""
    records = [read_json(path) for path in sorted(folder.rglob("*.json"))]
    return {output: job for job in records if "error" not in job for output in job["outputs"]}


def _ancestry(file: str, makers: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """The job that made `file`, then every job behind it."""
    if file not in makers:
        raise InputError(f"{file} has no record of how it was made; delete it and run again.")
    jobs = [makers[file]]
    for job in jobs:
        for parent in (makers[path] for path in job["inputs"] if path in makers):
            if not any(parent is known for known in jobs):
                jobs.append(parent)
    return jobs


def _distinct(values: list[Any]) -> list[Any]:
    return [value for index, value in enumerate(values) if value not in values[:index]]


def _portable(job: dict[str, Any]) -> dict[str, Any]:
    """Without paths of the machine that ran it."""
    settings = {key: value for key, value in job["settings"].items() if key != "rows"}
    if settings.get("fia_dir"):
        settings["fia_dir"] = Path(settings["fia_dir"]).name
    kept = ("rule", "commit", "date", "seconds", "threads", "seeds", "outputs")
    return {**{key: job[key] for key in kept}, "settings": settings}

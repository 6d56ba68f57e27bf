"""The record of how each result was made, gathered from the records of the jobs behind it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rrsm import InputError
from rrsm.io.public import sha256

from .jobs import read_json

Record = dict[str, Any]
SUBSTITUTES = ("stand-in", "skipped")
# The rules that read outside data, and where each says what it read.
SOURCES = {
    "forest_data": "forest_source.json",
    "tutorial_commands": "tutorial.json",
    "covariates_data": "covariates_source.json",
    "related_data": "related_source.json",
    "held_out_data": "held_out_source.json",
}


def stored(*folders: Path) -> dict[str, Record]:
    """The published records, by rule."""
    return {
        path.stem: read_json(path)
        for folder in folders
        for path in sorted(folder.glob("records/*.json"))
    }


def describe(files: Sequence[str], results: Path) -> dict[str, Record]:
    """A record for each rule that made one of `files`, which are outputs of the run `results`."""
    makers = _makers(results / "records")
    records: dict[str, Record] = {}
    for file in files:
        jobs = _ancestry(file, makers)
        record: Record = {"profile": results.name, "files": {}, "data_checksums": {}}
        for rule in sorted(SOURCES.keys() & {job["rule"] for job in jobs}):
            source = read_json(results / "tables" / SOURCES[rule])
            if source["kind"] in SUBSTITUTES:
                record["lacks_data"] = source["kind"]
            record["data_checksums"] |= source.get("checksums", {})
        record["job_seconds"] = round(sum(job["seconds"] for job in jobs))
        # What many jobs share is written once.
        record["versions"] = _distinct([job["versions"] for job in jobs])
        record["commits"] = _distinct([job["commit"] for job in jobs])
        record["jobs"] = [_portable(job) for job in jobs]
        records.setdefault(jobs[0]["rule"], record)["files"][Path(file).name] = sha256(Path(file))
    return records


def _makers(folder: Path) -> dict[str, Record]:
    """For each output, the record of the job that made it."""
    records = [read_json(path) for path in sorted(folder.rglob("*.json"))]
    return {output: job for job in records if "error" not in job for output in job["outputs"]}


def _ancestry(file: str, makers: dict[str, Record]) -> list[Record]:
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


def _portable(job: Record) -> Record:
    """Without paths of the machine that ran it."""
    settings = {key: value for key, value in job["settings"].items() if key != "rows"}
    if settings.get("fia_dir"):
        settings["fia_dir"] = Path(settings["fia_dir"]).name
    if "forest" in settings:
        settings["forest"] = {k: v for k, v in settings["forest"].items() if k != "fia_dir"}
    kept = ("rule", "commit", "date", "seconds", "threads", "seeds", "outputs")
    return {**{key: job[key] for key in kept}, "settings": settings}

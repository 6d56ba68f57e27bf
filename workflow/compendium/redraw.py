"""Publish a change to a figure's drawing, a claim's rule or a setting's note, without fitting."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from rrsm import InputError
from rrsm.io.public import sha256

from . import ROOT, history, publishing, records, summary
from .audit import checks
from .audit.published import Published
from .jobs import write_table
from .refits import MISMATCH
from .rendering import render


def redraw(published: Published) -> None:
    present = published.results.paths
    for record in published.records.values():
        for file, checksum in record["files"].items():
            if file not in present or sha256(present[file]) != checksum:
                sys.exit(f"{published.subject(file)} is not as recorded; restore it first.")
    published.restore_inputs()
    for study in published.studies:
        folder = published.folder / study.name
        if not (made := records.stored([folder])):
            continue
        for name, table in summary.verdict_tables(study, published.results).items():
            write_table(table, folder / f"{name}.csv")
            record_changes(made, folder)
        for name in study.figures:
            if checks.picture(published, name).outcome == MISMATCH:
                render(name, published.results, folder)
                record_changes(made, folder)  # at once, so that an interrupted run can resume
                print(f"Drew {name} again.")
    publishing.update_notes(published.folder)
    publishing.update_summary(published.folder)


def record_changes(made: dict[str, records.Record], folder: Path) -> None:
    for record in made.values():
        files = {file: sha256(folder / file) for file in record["files"]}
        if files != record["files"]:
            stamp = {"commit": records.code_version()["commit"], "date": records.today()}
            record |= {"files": files, "redrawn": stamp}
    records.store(made, folder)


if __name__ == "__main__":
    try:
        history.committed_head()
    except InputError as error:
        sys.exit(str(error))
    with tempfile.TemporaryDirectory() as scratch:
        redraw(Published(ROOT / "figures", Path(scratch)))

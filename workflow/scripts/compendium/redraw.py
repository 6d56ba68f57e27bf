"""After a change to a figure's drawing or to a claim's rule, publish it without fitting again."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from rrsm.io.public import sha256

from . import figures, publishing
from .audit import checks
from .audit.published import MISMATCH, Published
from .catalogue import FIGURES
from .jobs import ROOT, code_version, today, write_json


def redraw(published: Published) -> None:
    present = published.results.paths
    for record in published.records.values():
        for file, checksum in record["files"].items():
            if file not in present or sha256(present[file]) != checksum:
                sys.exit(f"{published.subject(file)} is not as recorded; restore it first.")
    published.rebuild_forest()
    for name in FIGURES:
        rule = published.rule_of(f"{name}.png")
        if rule is None or checks.picture(published, name).outcome != MISMATCH:
            continue
        folder, record = present[f"{name}.png"].parent, published.records[rule]
        figures.render(name, published.results, folder)
        record["files"] |= {f"{name}.{k}": sha256(folder / f"{name}.{k}") for k in ("png", "pdf")}
        record["redrawn"] = {"commit": code_version()["commit"], "date": today()}
        write_json(record, folder / "records" / f"{rule}.json")
        print(f"Drew {name} again.")
    publishing.update_summary(published.folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        redraw(Published(ROOT / "figures", Path(scratch)))

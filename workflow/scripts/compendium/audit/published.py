"""The folder under audit, and what a check of it finds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from rrsm.io import public

from .. import forest_sources, records
from ..catalogue import FIGURES
from ..results import Results

AGREES, MISMATCH, UNCHECKED = "ok", "MISMATCH", "not checked"


class Finding(NamedTuple):
    outcome: str
    subject: str
    detail: str


@dataclass
class Published:
    folder: Path
    scratch: Path

    @property
    def folders(self) -> tuple[Path, Path]:
        return self.folder, self.folder / "beyond"

    @cached_property
    def records(self) -> dict[str, records.Record]:
        return records.stored(*self.folders)

    @property
    def results(self) -> Results:
        """With the plots and outlines, once `rebuild_forest` has made them."""
        return Results.within(*self.folders, self.scratch)

    def rebuild_forest(self) -> None:
        """They are not published, so they come from the public data, if those can be had."""
        if self.results.record("forest_source")["kind"] != "public":
            return
        try:
            forest = forest_sources.public_plots()
        except public.Unavailable:
            return
        forest.write_plots(self.scratch / "plots.csv")
        forest.write_region(self.scratch / "region.json")

    def rule_of(self, file: str) -> str | None:
        return next((rule for rule, each in self.records.items() if file in each["files"]), None)

    def subject(self, file: str) -> str:
        """The file, and the figures that it was made with."""
        stem, rule = Path(file).stem, self.rule_of(file)
        if stem in FIGURES or rule is None:
            return file
        beside = [name for name in FIGURES if f"{name}.png" in self.records[rule]["files"]]
        return file + f" (behind {', '.join(beside)})" * bool(beside)

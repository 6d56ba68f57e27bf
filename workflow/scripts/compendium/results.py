"""Result files by name, whether they come from a run or from figures/."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from . import settings
from .jobs import read_json, read_table


class Results:
    def __init__(self, paths: Iterable[str | Path]) -> None:
        self.paths = {Path(path).name: Path(path) for path in paths}

    @classmethod
    def within(cls, *folders: Path) -> Results:
        return cls(path for folder in folders for path in sorted(folder.glob("*.*")))

    def __or__(self, other: Results) -> Results:
        return Results([*self.paths.values(), *other.paths.values()])

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.paths[f"{name}.csv"])

    def settings(self) -> dict[str, Any]:
        return settings.from_text(self.table("settings").fillna("").set_index("setting")["value"])

    def record(self, name: str) -> Any:
        return read_json(self.paths[f"{name}.json"])

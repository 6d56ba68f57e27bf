"""What a figure's audit page says of it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .. import catalogue
from ..records import Record
from ..results import Results
from ..verdicts import meets_standard


def describe(
    name: str, results: Results, records: Mapping[str, Record], settings: pd.DataFrame
) -> dict[str, Any]:
    study = catalogue.FIGURES[name]
    record = next(each for each in records.values() if f"{name}.png" in each["files"])
    jobs = pd.DataFrame(record["jobs"])
    rules = jobs.groupby("rule", sort=False).agg(
        jobs=("seconds", "size"),
        seconds=("seconds", "sum"),
        date=("date", "max"),
    )
    prefixes = tuple(f"{part}." for part in (*study.settings, *study.borrows))
    used = settings["setting"].str.startswith(prefixes) | (settings["setting"] == "seed")
    seeds = {key: seed for job in record["jobs"] for key, seed in job["seeds"].items()}
    fits, table = study.fits.get(name), results.table(name)
    return {
        "name": name,
        "caption": catalogue.caption(name),
        "target": study.name,
        "chapter": study.chapter,
        "made": record,
        "rule": record["jobs"][0]["rule"],
        "rules": rules.reset_index(),
        "settings": settings[used],
        "seed_count": len(seeds),
        "first_seeds": pd.DataFrame(seeds.items(), columns=["name", "seed"]).astype(str).head(10),
        "shape": table.shape,
        "corner": table.iloc[:12, :9],
        "is_cut": len(table) > 12 or table.shape[1] > 9,
        "fits_table": fits,
        "fits": _convergence(results.table(fits)) if fits else None,
        "tables": [Path(file).stem for file in record["files"] if file.endswith(".csv")],
    }


def _convergence(fits: pd.DataFrame) -> dict[str, Any] | None:
    if fits.empty:
        return None
    return {
        "count": len(fits),
        "converged": meets_standard(fits).sum(),
        "r_hat": fits["r_hat"].max(),
        "ess": fits["ess"].min(),
    }

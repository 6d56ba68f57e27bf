"""Copying results into figures/, each with the record of how it was made."""

from __future__ import annotations

import shutil
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from rrsm import InputError
from rrsm.io.atomic import replacing
from rrsm.io.public import sha256

from . import records
from .jobs import code_version, read_table, today, write_json, write_table
from .results import Results

PUBLISHABLE = ("full", "literal")
PAPERS_OWN = (
    "simulation_fits",
    "precision_fits",
    "cycle_time",
    "agreement_fits",
)  # a table a study


def publish(files: Sequence[str], results: Path, destination: Path) -> None:
    """`files` are outputs of the run in `results`. Nothing is copied unless all may be."""
    if results.name not in PUBLISHABLE:
        raise InputError(f"Only the profiles {PUBLISHABLE} are published, not {results.name}.")
    described = records.describe(files, results)
    for record in described.values():
        if lacking := record.get("lacks_data"):
            name = next(iter(record["files"]))
            raise InputError(f"{name} is not published: it lacks its data ({lacking}).")
    (destination / "records").mkdir(parents=True, exist_ok=True)
    for file in files:
        with replacing(destination / Path(file).name) as scratch:
            shutil.copyfile(file, scratch)
    for rule, record in described.items():
        write_json(record, destination / "records" / f"{rule}.json")


def update_settings(folder: Path, new: pd.DataFrame, sections: Collection[str]) -> None:
    """The other sections' published values stand, since their studies were not published now."""
    path = folder / "settings.csv"
    if path.exists():
        old = read_table(path).set_index("setting")
        new = new.set_index("setting")
        standing = old.index[~old.index.str.partition(".").get_level_values(0).isin(sections)]
        new.loc[standing.intersection(new.index)] = old
        new = new.reset_index()
    write_table(new, path)


def update_summary(folder: Path) -> None:
    """Judge the claims from all that is published, whichever run each study came from."""
    from . import claims

    names = ["settings.csv"]
    if all((folder / f"{name}.csv").exists() for name in PAPERS_OWN):
        for name, table in claims.summarise(Results.within(folder)).items():
            write_table(table, folder / f"{name}.csv")
            names.append(f"{name}.csv")
    record: dict[str, Any] = {"files": {name: sha256(folder / name) for name in names}}
    (folder / "records").mkdir(exist_ok=True)
    write_json({**record, "date": today(), **code_version()}, folder / "records" / "claims.json")

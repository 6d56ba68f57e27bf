"""What a figure's audit page says of it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from . import catalogue, figures
from .jobs import ROOT
from .records import Record
from .results import Results

SHARED_SCRIPTS = {
    "auto_rank_fit": "simulation_fit",
    "tutorial_commands": "tutorial",
    "figure_head_to_head": "figure_held_out",
    **{f"figure_{study}": "figure_cases" for study in catalogue.CASE_TABLES},
}
# Sections of the settings that a study reads beside its own.
BORROWED = {
    "exactness": ("forest.priors",),
    "skew": ("design", "precision"),
    "auto_rank": ("design", "simulation", "forest"),
    "covariates": ("forest.priors",),
    "sensitivity": ("design", "agreement", "forest.priors"),
}


def script_of(rule: str) -> str:
    """Its path under workflow/scripts."""
    if rule.endswith("_cases"):
        stem = f"compendium/studies/{rule.removesuffix('_cases')}"
        return stem if (ROOT / "workflow" / "scripts" / stem).is_dir() else f"{stem}.py"
    return f"{SHARED_SCRIPTS.get(rule, rule)}.py"


def describe(
    name: str, results: Results, records: Mapping[str, Record], settings: pd.DataFrame
) -> dict[str, Any]:
    target = catalogue.FIGURES[name]
    study = catalogue.STUDIES[target]
    record = next(each for each in records.values() if f"{name}.png" in each["files"])
    jobs = pd.DataFrame(record["jobs"]).fillna({"commit": "not a checkout"})
    rules = jobs.groupby("rule", sort=False).agg(
        jobs=("seconds", "size"),
        seconds=("seconds", "sum"),
        date=("date", "max"),
        commit=("commit", lambda commits: ", ".join(map(_short, commits.unique()))),
    )
    prefixes = tuple(f"{part}." for part in (*study.sections, *BORROWED.get(target, ())))
    used = settings["setting"].str.startswith(prefixes) | (settings["setting"] == "seed")
    seeds = {key: seed for job in record["jobs"] for key, seed in job["seeds"].items()}
    fits = study.figures[name]
    return {
        "name": name,
        "caption": catalogue.caption(name),
        "target": target,
        "chapter": study.chapter,
        "made": record,
        "rule": record["jobs"][0]["rule"],
        "drawer": f"compendium/figures/{figures.module_of(name)}.py",
        "rules": rules.assign(script=rules.index.map(script_of)).reset_index(),
        "settings": settings[used],
        "seeds": pd.DataFrame(seeds.items(), columns=["name", "seed"]).astype(str),
        "fits_table": fits,
        "fits": results.table(fits) if fits else pd.DataFrame(),
        "tables": [Path(file).stem for file in record["files"] if file.endswith(".csv")],
    }


def _short(commit: str) -> str:
    return commit[:7] + commit[40:] if len(commit) >= 40 else commit

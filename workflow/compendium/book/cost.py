"""The core time of `full`, from its records, and of `literal`, from the cycles timed there."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import settings
from ..records import Record
from ..results import Results

LARGE_HOURS = 0.25


def literal_seconds(results: Results) -> dict[str, float]:
    """Core seconds of each of the rules' jobs that run the paper's sampler for longer there."""
    paper, table = settings.load({"profile": "literal"})[1], results.table

    def cycles(sampling: Mapping[str, int]) -> int:
        return sampling["warmup"] + sampling["draws"]

    def per_cycle(fits: pd.DataFrame) -> pd.Series:
        return fits["seconds"] / (fits["warmup"] + fits["draws"])

    at_rank = np.poly1d(np.polyfit(table("cycle_time")["rank"], table("cycle_time")["seconds"], 1))
    simulation, exact = paper["simulation"], paper["precision"]["check"]
    # A cycle at the design's size was timed at the true rank, and grows as the forest's does.
    ranks = at_rank(simulation["ranks"]).sum() / at_rank(paper["design"]["rank"])
    one = per_cycle(table("precision_fits").query("role == 'exact'")).mean() * ranks
    seconds = {
        f"simulation_fit/{i}-{i}": one * cycles(simulation["sampling"])
        for i in range(1, simulation["datasets"] + 1)
    }
    for rank in table("fig4_ternary_search")["rank"]:
        seconds[f"forest_fit/{rank}"] = at_rank(rank) * cycles(paper["forest"]["sampling"])
    nested, longer = paper["precision"]["nested"], exact["chains"] * exact["draws"]
    in_both = cycles(paper["precision"]) + paper["precision"]["datasets"] * (
        nested["warmup"] + nested["draws"] * nested["thin"]
    )
    for row in table("precision_fits").query("role == 'exact'").itertuples():
        seconds[f"precision_fit/{row.omega}"] = one / ranks * in_both
    # A cycle is tried from every exact draw.
    for name, fits in (
        ("precision_knots", table("acceptance").query(f"knots != {paper['design']['knots']}")),
        ("skew_fit", table("skew_acceptance").query("proposal == 'skew-mh'")),
    ):
        costs = fits["seconds"] + fits["cycle_seconds"] * longer
        by = fits["knots" if name == "precision_knots" else "omega"]
        seconds |= {f"{name}/{key}": cost for key, cost in costs.groupby(by).sum().items()}
    return seconds


def core_hours(results: Results, records: Mapping[str, Record]) -> dict[str, Any]:
    """Of each profile, and of the `large` rules.

    Where `literal` only lengthens `hmc`, the time grows with the iterations.
    """
    jobs = {job["outputs"][0]: job for each in records.values() for job in each.get("jobs", [])}
    paper, rows = settings.load({"profile": "literal"})[1], []
    longer = {"auto_rank_fit": "simulation", "auto_rank_forest": "forest", "explorer_map": "forest"}

    def iterations(sampling: Mapping[str, int]) -> int:
        return sampling["chains"] * (sampling["warmup"] + sampling["draws"])

    for job in jobs.values():
        hours, growth = job["seconds"] * job["threads"] / 3600, 1.0
        if section := longer.get(job["rule"]):
            growth = iterations(paper[section]["sampling"]) / iterations(
                job["settings"]["sampling"]
            )
        rows.append({"rule": job["rule"], "full": hours, "literal": hours * growth})
    table = pd.DataFrame(rows).groupby("rule").sum()
    estimates = pd.Series(literal_seconds(results)).groupby(lambda name: name.split("/")[0]).sum()
    table.update(estimates.rename("literal") / 3600)
    large = table[table["literal"] >= LARGE_HOURS].sort_values("literal", ascending=False)
    return {**table.sum().to_dict(), "large": large.reset_index()}

"""What the book says of the three papers' methods on the same maps."""

from __future__ import annotations

from typing import Any

from compendium.results import Results

from .figures import TITLES


def quotes(results: Results) -> dict[str, Any]:
    scores = results.table("head_to_head").replace({"method": TITLES})
    scores["best"] = scores["behind"] == 0
    scores["near"] = scores["behind"] <= 2 * scores["behind_se"]
    methods = scores.groupby("method", sort=False).agg(
        cases=("best", "size"),
        best=("best", "sum"),
        near=("near", "sum"),
        mean=("behind", "mean"),
        worst=("behind", "max"),
        seconds=("seconds", "median"),
    )
    winners = scores[scores["best"]].groupby(["map", "split"], sort=False)["method"].agg(", ".join)
    by_map = winners.unstack().rename(columns={"published": "random"}).T.groupby(level=0).first().T
    return {
        "methods": methods.reset_index(),
        "winners": by_map.reindex(scores["map"].unique()).reset_index(),
    }

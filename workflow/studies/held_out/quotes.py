"""What the book says of the held-out study."""

from __future__ import annotations

from typing import Any

from compendium.results import Results

from .figures import TITLES


def quotes(results: Results) -> dict[str, Any]:
    scores = results.table("held_out").replace({"method": TITLES})
    best = scores.loc[scores.groupby(["map", "split"])["log_score"].idxmax(), "method"]
    return {
        "scores": dict(list(scores.groupby("map", sort=False))),
        "cases": len(best),
        "best": best.isin(TITLES.values()).sum(),
    }

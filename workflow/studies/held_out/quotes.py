"""What the book says of the held-out study."""

from __future__ import annotations

from typing import Any

import pandas as pd

from compendium.results import Results

from .figures import TITLES


def quotes(results: Results) -> dict[str, Any]:
    scores = results.table("held_out").replace({"method": TITLES})
    rivals = scores[~scores["method"].isin(TITLES.values())]
    blocked = rivals["split"] == "blocked"
    return {
        "scores": dict(list(scores.groupby("map", sort=False))),
        "standing": {"random": _standing(rivals[~blocked]), "blocked": _standing(rivals[blocked])},
    }


def _standing(rivals: pd.DataFrame) -> dict[str, float]:
    leads = -rivals.groupby("map")["log_score_gap"].max()
    return {
        "maps": len(leads),
        "best": (leads > 0).sum(),
        "least": leads.min(),
        "most": leads.max(),
    }

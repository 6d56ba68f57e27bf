"""What the book says of one fit in place of a search over ranks."""

from __future__ import annotations

from typing import Any

from compendium import ROOT
from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    fits = results.table("auto_rank_fits")
    # Every book shows this study as published, so its rival must be the published one too.
    ranks = Results.within(ROOT / "figures" / "forest").table("waic_by_rank")
    return {
        "loss": results.table("auto_rank").set_index("method").to_dict("index"),
        "datasets": len(fits) - 1,
        "forest": fits.iloc[-1].to_dict(),
        "ranks_deviance": ranks["deviance"].min(),
    }

"""What the book says of one fit in place of a search over ranks."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    fits = results.table("auto_rank_fits")
    return {
        "loss": results.table("auto_rank").set_index("method").to_dict("index"),
        "datasets": len(fits) - 1,
        "forest": fits.iloc[-1].to_dict(),
        "ranks_deviance": results.table("waic_by_rank")["deviance"].min(),
    }

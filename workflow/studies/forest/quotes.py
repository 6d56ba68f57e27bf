"""What the course and the reviewer's summary say of the forest study."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    plots = results.table("fig3_plots").set_index("class")["plots"]
    tried, cells = results.table("fig4_ternary_search"), results.table("fig5a_one_class")
    best, width = tried.loc[tried["deviance"].idxmin()], cells["upper"] - cells["lower"]
    is_close = (
        tried["deviance"] - best["deviance"] < 2 * (tried["mcse"] ** 2 + best["mcse"] ** 2) ** 0.5
    )
    ranks = results.table("waic_by_rank")
    lowest = ranks.loc[ranks["deviance"].idxmin()]
    return {
        "ranks_fitted": len(ranks),
        "lowest_rank": lowest["rank"],
        "waic_lost": best["deviance"] - lowest["deviance"],
        "classes": len(plots),
        "control": plots.index[0],
        "commonest": plots.max(),
        "rarest": plots.min(),
        "under_fifty": (plots < 50).sum(),
        "candidates": len(tried),
        "best_rank": best["rank"],
        "close_ranks": sorted(tried["rank"][is_close]),
        "median_width": width.median(),
        "northernmost_width": width[cells["y_km"].idxmax()],
        "maps": results.record("forest_maps"),
    }

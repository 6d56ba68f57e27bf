"""What the book says of the paper's sampler."""

from __future__ import annotations

from typing import Any

from compendium.results import Results

from . import claims


def quotes(results: Results) -> dict[str, Any]:
    chains, fits = claims.both_studies(results)
    chains["gap"] = claims.waic_gap(chains)
    runs = fits[fits["role"] == "paper"]
    keys, of_chains = ["data", "rank"], ["shift", "map_error", "held", "gap", "accept_w"]
    medians = chains.groupby(keys)[of_chains].median()
    medians = medians.join(runs.groupby(keys)[["r_hat", "ess"]].median())
    unusable = chains[~claims.usable(chains)]
    below_true_rank = unusable["rank"] < results.settings()["design"]["rank"]
    return {
        "unusable_at_low_ranks": unusable[below_true_rank],
        "medians": medians.reset_index(),
        "accept_phi": chains["accept_phi"].mean(),
        "most_waic_gap": claims.MOST_WAIC_GAP,
        "most_shift": claims.MOST_SHIFT,
        "most_miscoverage": claims.MOST_MISCOVERAGE,
    }

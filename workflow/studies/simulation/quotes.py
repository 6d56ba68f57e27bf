"""What the book says of the simulation study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from compendium.results import Results

from .choices import fixed_losses, losses


def quotes(results: Results) -> dict[str, Any]:
    fits, design = results.table("simulation_fits"), results.settings()["design"]
    waic = fits.pivot(index="dataset", columns="rank", values="waic").to_numpy(copy=True)
    waic.sort(axis=1)
    loss, fixed = losses(fits, design["rank"]), fixed_losses(fits)
    over_waic = fixed.sub(loss["WAIC"], axis=0)
    by_rank = {"loss": -fixed.mean(), "over_waic": over_waic.mean(), "se": over_waic.sem()}
    return {
        "datasets": len(waic),
        "training_sites": design["grid_side"] ** 2 - design["test_sites"],
        "unreliable_sites": fits["high_pareto_k"].mean(),
        "waic_loss": -loss["WAIC"].mean(),
        "full_rank_loss": -loss["Full rank"].mean(),
        "fixed": pd.DataFrame(by_rank).reset_index(),
        "beat_waic": list(fixed.columns[over_waic.mean() > 0]),
        "waic_margin": np.median(waic[:, -1] - waic[:, -2]),
        "waic_error": fits["waic_mcse"].median(),
    }

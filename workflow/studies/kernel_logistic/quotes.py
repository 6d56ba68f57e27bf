"""What the book says of the kernel logistic study."""

from __future__ import annotations

from typing import Any

import pandas as pd

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    scores, jura = results.table("truncated_scores"), results.table("jura_scores")
    kriged = scores[scores["method"] == "indicator-kriging"]
    tuned = scores["method"].map({"kernel-logistic": "Kernel logistic", "bme": "BME"})
    both = {"Stated": results.table("truncated_stated"), "Tuned": scores.assign(method=tuned)}
    means = pd.concat(both, names=["settings"]).groupby(["range", "settings", "method"])
    return {
        "by_settings": means[["accuracy", "transiogram_error"]].mean().reset_index(),
        "shown_range": f"{results.settings()['kernel_logistic']['ranges'][0]:g}",
        "maps": scores["dataset"].nunique(),
        "kriging_outside": kriged["outside"].mean(),
        "kriging_unbalanced": kriged["unbalanced"].mean(),
        "has_jura": not jura.empty,
    }

"""How the default fit stands against its rivals, from the benchmark on real maps."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gmean

from rrsm.chains.diagnostics import MAX_R_HAT, MIN_ESS

from .results import Results

BENCHMARKS = ("benchmark_real_maps", "benchmark_embryo")
OURS, FORMER, FOREST = "Default", "Former default", "Random forest"


def all_scores(results: Results) -> pd.DataFrame:
    """A row for each method and case, which is a map with or without its covariates."""
    names = [name for name in BENCHMARKS if f"{name}.csv" in results.paths]
    table = pd.concat(map(results.table, names), ignore_index=True)
    return table.assign(case=table["map"] + np.where(table["covariates"], ", covariates", ""))


def cases(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each case. `rival` is the best other method there."""
    ours, former, forest = (
        table[table["method"] == name].set_index("case") for name in (OURS, FORMER, FOREST)
    )
    rivals = table[~table["method"].isin([OURS, FORMER])].sort_values("lead")
    best = rivals.groupby("case").first()
    return ours.assign(
        rival=best["method"],
        lead=best["lead"],
        lead_se=best["lead_se"],
        over_former=former["lead"],
        ratio=ours["seconds"] / forest["seconds"],
        converged=(ours["r_hat"] <= MAX_R_HAT) & (ours["ess"] >= MIN_ESS),
    ).reset_index()


def quotes(results: Results) -> dict[str, Any]:
    table = cases(scores := all_scores(results))
    lead, error = table["lead"], table["lead_se"]
    by_method = scores.pivot(index="case", columns="method", values="log_score")
    return {
        "table": table,
        "scores": by_method.loc[table["case"]].reset_index(),
        "cases": len(table),
        "maps": table["map"].nunique(),
        "ahead": (lead > 0).sum(),
        "well_ahead": (lead > 2 * error).sum(),
        "behind_former": (table["over_former"] < 0).sum(),
        "level": ((lead <= 0) & (lead >= -error)).sum(),
        "behind": table[lead < -error].to_dict("records"),
        "strongest": table["rival"].mode()[0],
        **{name: table[name].agg(["min", "max"]) for name in ("lead", "over_former")},
        "ratio": table["ratio"].agg(["min", "max", gmean]),
        "unconverged": table.loc[~table["converged"], "case"].tolist(),
    }

"""What the book says of the precision study."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from compendium.results import Results
from compendium.verdicts import meets_standard

from .papers_chains import papers_chains
from .replicates import at_smallest, mixed_in_all, pulled_to, replicates
from .tables import over_datasets


def quotes(results: Results) -> dict[str, Any]:
    fits = results.table("precision_fits")
    paper, exact, nested = (fits[fits["role"] == role] for role in ("exact", "check", "nested"))
    slopes = results.table("precision_slopes").sort_values("omega").groupby("reference")
    both = replicates(fits)
    smallest = at_smallest(both)
    halves = _by_pull(smallest)
    columns = ["posterior_omega", "nested_omega", "slope", "accept_w", "accept_gamma", "accept_mu"]
    first = nested[nested["dataset"] == 1].sort_values("omega")
    return {
        "precisions": len(paper),
        "datasets": fits["dataset"].nunique(),
        "at_equilibrium": over_datasets(both, columns),
        "paper_fits": papers_chains(results),
        "paper_converged": meets_standard(paper).sum(),
        "runs": len(exact),
        "exact_converged": meets_standard(exact).sum(),
        "nested_converged": meets_standard(nested).sum(),
        "nested_mixed": mixed_in_all(nested).sum(),
        "spread_at_smallest": smallest["slope"].agg(["min", "max"]),
        "smallest": exact["omega"].min(),
        "pulled_to": pulled_to(both).iloc[0],
        "by_pull": halves,
        "halves_alike": np.ptp(halves["slope"]) < 2 * np.linalg.norm(halves["se"]),
        "first_slope_at_smallest": first["slope"].iloc[0],
        "slope_at_smallest": slopes["slope"].first().to_dict(),
        "slope_at_largest": slopes["slope"].last().to_dict(),
    }


def _by_pull(smallest: pd.DataFrame) -> pd.DataFrame:
    """The replicates in two halves, by how far the prior has pulled their precision up."""
    rows = smallest.sort_values("posterior_omega")
    halves = rows.groupby(np.arange(len(rows)) >= len(rows) / 2)
    return halves.agg(
        replicates=("slope", "size"),
        lowest=("posterior_omega", "min"),
        highest=("posterior_omega", "max"),
        slope=("slope", "mean"),
        se=("slope", "sem"),
        accept_w=("accept_w", "mean"),
    )

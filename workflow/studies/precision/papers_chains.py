"""What this study's few chains of the paper's sampler show of that sampler."""

from __future__ import annotations

import pandas as pd

from compendium.results import Results


def papers_chains(results: Results) -> pd.DataFrame:
    """A row for each precision.

    `gap` is the root mean square of its mean logits less the converged ones, and `nested_gap` the
    same for nested Laplace.
    """
    points = results.table("fig2_nested_laplace").set_index("omega")
    squares = points[["paper", "nested"]].sub(points["exact"], axis=0) ** 2
    gaps = (squares.groupby("omega").mean() ** 0.5).set_axis(["gap", "nested_gap"], axis=1)
    return results.table("precision_fits").query("role == 'exact'").join(gaps, on="omega")


def at_precisions_below(results: Results, precision: float) -> str:
    """A sentence on the chains whose exact posterior precision is below that, if there are any."""
    exact = results.table("precision_fits").query("role == 'check' and dataset == 1")
    small = exact[exact["posterior_omega"] < precision].set_index("omega")["posterior_omega"]
    if small.empty:
        return ""
    slopes = papers_chains(results).set_index("omega")["slope"]
    each = (f"{slopes[omega]:.0%} at {posterior:.2f}" for omega, posterior in small.items())
    return (
        "At smaller ones we have only the single chains of Figure 2's experiment, whose logits "
        f"have these shares of their converged size: {' and '.join(each)}."
    )

"""What the book says of the lessons on Gaussian data."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    return {**_woodbury(results), **_nugget(results), **_outcomes(results), **_others(results)}


def _woodbury(results: Results) -> dict[str, Any]:
    times = results.table("benchmark_woodbury")
    dense = times["process"] == "full"
    ms = times[~dense].set_index("sites")["ms"]
    return {"ms": ms.to_dict(), "speedup_at_5000": times["ms"][dense].iloc[0] / ms[5000]}


def _nugget(results: Results) -> dict[str, Any]:
    fits = results.table("lecture_table")
    knots = fits["knots"][fits["knots"] > 0].iloc[0]
    main = fits[fits["knots"].isin([0, knots])]
    means = main.groupby("process", sort=False).mean(numeric_only=True)
    return {
        "datasets": fits["dataset"].nunique(),
        "knots": knots,
        "means": means.reset_index(),
        "plain": means.loc["predictive"].to_dict(),
        "modified": means.loc["modified-predictive"].to_dict(),
    }


def _outcomes(results: Results) -> dict[str, Any]:
    fits = results.table("coregional_fits")
    known = fits[fits["data"] == "simulated"]
    first = known[known["dataset"] == 1].set_index("model")
    means = known.groupby("model")[["rmse", "coverage"]].mean()
    others = known[(known["model"] == "varying-full") & (known["dataset"] > 1)]
    return {
        "outcome_fits": fits[fits["dataset"] == 1].sort_values("data", kind="stable"),
        "has_soil": (fits["data"] == "soil").any(),
        "first": first.to_dict("index"),
        "outcome_means": means.to_dict("index"),
        "other_coverage": others["coverage"].agg(["min", "max"]).to_dict(),
    }


def _others(results: Results) -> dict[str, Any]:
    bridge = results.table("bridge_fits").set_index("seen")
    return {
        "relevance_error": results.table("relevance_fits").groupby("model")["rmse"].mean(),
        "bridge_gap": bridge["covariance_gap"].max(),
        "bridge_error": bridge["rmse"].to_dict(),
    }

"""What the book says of the forms of the covariates' effects."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    forms = results.table("covariates").set_index("form")
    gap = -forms["loo_less_best"]
    return {
        "tied": forms.index[(gap > 0) & (gap < 2 * forms["paired_se"])].tolist(),
        "unconverged": (~forms["converged"]).sum(),
        "plots": forms["plots"].iloc[0],
        "best": forms["loo"].idxmax(),
        "gain": forms["loo"].max() - forms["loo"]["none"],
    }

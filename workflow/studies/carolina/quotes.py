"""What the book says of North Carolina's plots."""

from __future__ import annotations

from typing import Any

from compendium.results import Results
from compendium.verdicts import firm_or_inconclusive
from studies.forest.claims import search_claim

from .tables import searched


def quotes(results: Results) -> dict[str, Any]:
    ranks = results.table("carolina")
    return {
        **ranks.iloc[0][["plots", "classes"]].to_dict(),
        "search": firm_or_inconclusive(search_claim(searched(ranks), True).resting_on(ranks)),
        "acceptance": results.table("carolina_acceptance").iloc[0].to_dict(),
    }

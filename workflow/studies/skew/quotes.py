"""What the book says of the skew-normal proposals."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    rates = results.table("skew_acceptance").pivot_table("accept_w", "omega", "proposal")
    return {"at_smallest": rates.iloc[0].to_dict(), "at_largest": rates.iloc[-1].to_dict()}

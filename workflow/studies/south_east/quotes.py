"""What the book says of the south-eastern fit."""

from __future__ import annotations

from typing import Any

from compendium.results import Results


def quotes(results: Results) -> dict[str, Any]:
    return {name: values[0] for name, values in results.table("south_east_fit").items()}

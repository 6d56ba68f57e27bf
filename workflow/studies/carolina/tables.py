"""The ternary search, replayed on the table of every rank."""

from __future__ import annotations

import pandas as pd

from rrsm.selection import Score, ternary_search


def searched(ranks: pd.DataFrame) -> pd.DataFrame:
    """With the `order` in which the search tries them. Those that it skips have none."""
    scores = {row.rank: Score(row.deviance, row.mcse) for row in ranks.itertuples()}
    tried = ternary_search(scores.__getitem__, min(scores), max(scores))
    return ranks.assign(order=ranks["rank"].map({rank: i + 1 for i, rank in enumerate(tried)}))

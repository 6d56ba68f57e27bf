"""Rebuilding each summary from the tables behind it, and seeing that no table is passed over."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .. import summary
from ..accounts import Account, Rebuilt, Unchecked
from ..catalogue import Study
from ..refits import AGREES, MISMATCH, UNCHECKED, Finding
from .published import Published
from .sampling import accounts

ROUNDING = 1e-6  # of a column's greatest number, since the tables keep eight digits
OF_NO_STUDY = [
    Rebuilt("convergence", lambda results: summary.summarise(results)["convergence"]),
    Unchecked("settings", "is what the refits are run with, and follows from no other table"),
]


def summaries(published: Published) -> Iterator[Finding]:
    own = [account for study in published.studies for account in accounts(study)]
    for account in own if published.only else [*own, *OF_NO_STUDY]:
        if isinstance(account, Rebuilt):
            yield _rebuild(published, account)
        elif isinstance(account, Unchecked):
            yield Finding(UNCHECKED, f"{account.table}.csv", account.reason)
    for study in published.studies:
        # A refit.py with its own `refits` does not say which tables those cover.
        outcome = MISMATCH if accounts(study) else UNCHECKED
        for table in unaccounted(published, study):
            yield Finding(outcome, f"{table}.csv", f"is not covered by {study.name}'s TABLES")


def unaccounted(published: Published, study: Study) -> list[str]:
    """The study's tables that have a row which is neither measured, rebuilt nor excused."""
    results = published.results
    whole = [each for each in accounts(study) if not (isinstance(each, Rebuilt) and each.columns)]

    def covered(name: str, own: list[Account]) -> bool:
        try:
            if not own:
                return name in summary.verdict_tables(study, results)  # checked with the verdicts
            table = results.table(name)
            return len({row for each in own for row in each.rows(table).index}) == len(table)
        except Exception:  # whatever a damaged table raises
            return False

    names = [path.stem for path in sorted((published.folder / study.name).glob("*.csv"))]
    return [n for n in names if not covered(n, [each for each in whole if each.table == n])]


def _rebuild(published: Published, account: Rebuilt) -> Finding:
    subject, results = f"{account.table}.csv", published.results
    try:
        stated, built = account.rows(results.table(account.table)), account.build(results)
        if account.columns:
            stated, built = stated[list(account.columns)], built[list(account.columns)]
        difference = first_difference(stated, built, account.within)
    except Exception as error:
        if published.lacks_data(error):
            return Finding(UNCHECKED, subject, "cannot be rebuilt without the public data")
        return Finding(MISMATCH, subject, f"cannot be rebuilt: {error!r}")
    if difference:
        return Finding(MISMATCH, subject, difference)
    return Finding(AGREES, subject, "follows from the tables behind it")


def first_difference(stated: pd.DataFrame, built: pd.DataFrame, within: float) -> str | None:
    if len(stated) != len(built):
        return f"has {len(stated)} rows where the tables behind it give {len(built)}"
    for column in dict.fromkeys([*stated, *built]):
        old, new = (each.reindex(columns=[column])[column] for each in (stated, built))
        if all(map(pd.api.types.is_numeric_dtype, (old, new))):
            first, second = (each.to_numpy(float, na_value=np.nan) for each in (old, new))
            room = within + ROUNDING * np.abs(second[np.isfinite(second)]).max(initial=0)
            # A count or a seed is never rounded.
            room = 0 if pd.api.types.is_integer_dtype(new) else room
            same = np.isclose(first, second, rtol=0, atol=room, equal_nan=True)
        else:
            same = np.equal(*(each.astype(object).fillna("").to_numpy() for each in (old, new)))
        if not same.all():
            row = int(same.argmin())
            return (
                f"line {stated.index[row] + 2} has {old.iloc[row]} as its {column}, where the "
                f"tables behind it give {new.iloc[row]}"
            )
    return None

"""Picking the fits that an audit runs again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from ..accounts import Account, Fits
from ..catalogue import STUDIES, Study
from ..results import Results

METHOD_COLUMNS = ("sampler", "proposal", "method")
Item = TypeVar("Item")


@dataclass(frozen=True)
class Refit:
    """What is run at once: a fit, or a case of several."""

    study: str
    place: int
    """Of its account in the study's `TABLES`, whose functions could not go to another process."""
    name: str
    seconds: float
    """As recorded. NaN for a fit that broke down."""
    samplers: frozenset[str]

    @property
    def account(self) -> Fits:
        return STUDIES[self.study].hook("refit", "TABLES")[self.place]

    def rows(self, results: Results) -> pd.DataFrame:
        return _by_name(self.account, results)[self.name]


def accounts(study: Study) -> list[Account]:
    return study.hook("refit", "TABLES") or []


def _by_name(account: Fits, results: Results) -> dict[str, pd.DataFrame]:
    rows = account.rows(account.read(results, account.table))
    if not account.by:
        return {account.table: rows}
    return {str(name): each for name, each in rows.groupby(account.by, sort=False)}


def refits_of(study: Study, results: Results) -> Iterator[Refit]:
    for place, account in enumerate(accounts(study)):
        if isinstance(account, Fits):
            for name, rows in _by_name(account, results).items():
                named = [each for column in METHOD_COLUMNS for each in rows.get(column, [])]
                samplers = filter(pd.notna, named) if account.samplers is None else account.samplers
                seconds = rows["seconds"].sum(skipna=False) if "seconds" in rows else 0
                yield Refit(study.name, place, name, float(seconds), frozenset(samplers))


def drawable(refits: Sequence[Refit]) -> list[Refit]:
    """The short ones. The shortest of each study and sampler counts as one, however long."""
    allowed = [each for each in refits if each.account.longest and each.seconds >= 0]
    shortest: dict[str, Refit] = {}
    for each in sorted(allowed, key=lambda each: each.seconds):
        for name in (each.study, *each.samplers):
            shortest.setdefault(name, each)
    kept = set(shortest.values())
    return [each for each in allowed if each.seconds < each.account.longest or each in kept]


def sample(refits: Sequence[Refit], count: int, seed: int) -> list[Refit]:
    """A fit by each sampler, and then others until each study has `count`."""
    rng, left = np.random.default_rng(seed), drawable(refits)
    drawn: list[Refit] = []

    def any_of(items: Sequence[Item]) -> Item:
        return items[int(rng.integers(len(items)))]

    def draw(among: list[Refit]) -> None:
        """A table first, so that a long one does not crowd out the others."""
        table = any_of(sorted({(each.study, each.place) for each in among}))
        drawn.append(any_of([each for each in among if (each.study, each.place) == table]))
        left.remove(drawn[-1])

    samplers = sorted({sampler for each in left for sampler in each.samplers})
    by_sampler = [[each for each in left if sampler in each.samplers] for sampler in samplers]
    # The rarest first, since its fit may bring a commoner one along.
    for sampler, among in sorted(zip(samplers, by_sampler, strict=True), key=lambda x: len(x[1])):
        if not any(sampler in each.samplers for each in drawn):
            draw(among)
    for study in dict.fromkeys(each.study for each in refits):
        for _ in range(count - sum(each.study == study for each in drawn)):
            if among := [each for each in left if each.study == study]:
                draw(among)
    return drawn

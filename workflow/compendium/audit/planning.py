"""Which refits an audit makes, and which it leaves out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rrsm import InputError

from ..refits import MISMATCH, UNCHECKED, Finding, Sample
from .published import Published
from .refitting import Trial
from .sampling import Refit, accounts, drawable, refits_of, sample
from .weighing import FALSE_ALARMS

Check = tuple[str, Callable[[], Finding]]
"""With the name of its study."""


class Request(NamedTuple):
    fits: int = 1
    seed: int = 0
    reseed: int = 0
    names: Sequence[str] = ()
    """Fits to run in place of a sample."""


def trials(published: Published, refits: Sequence[Refit], request: Request) -> list[Trial]:
    if unknown := set(request.names) - {each.name for each in refits}:
        raise InputError(f"There is no fit {min(unknown)}; give a table's `fit` or `case`.")
    named = [each for each in refits if each.name in request.names]
    drawn = named or sample(refits, request.fits, request.seed)
    shared = request.seed % 2**32, request.reseed, bool(named)
    return [Trial(published.results, each, FALSE_ALARMS / len(drawn), *shared) for each in drawn]


def plan(published: Published, request: Request) -> tuple[list[Check], list[Finding]]:
    """The refits to run, and what none of them reaches."""
    left_out = [Finding(UNCHECKED, "the benchmarks", "hold times, which no other run repeats")]
    if request.fits <= 0 and not request.names:
        return [], [*left_out, Finding(UNCHECKED, "the fits", "none was asked for")]
    picker = Sample(published.results, np.random.default_rng(request.seed), request.fits)
    checks: list[Check] = []
    refits: list[Refit] = []
    for study in published.studies:
        name, own = study.name, study.hook("refit", "refits")
        try:
            refits += refits_of(study, published.results)
            checks += [(name, each) for each in own(picker)] if own and not request.names else []
        except Exception as error:
            detail = f"has no fits to list: {error!r}"
            checks.append((name, partial(Finding, MISMATCH, name, detail)))
        if study.fits and not own and not accounts(study):
            left_out.append(Finding(UNCHECKED, name, "has no refit.py"))
    checks += [(each.refit.study, each.finding) for each in trials(published, refits, request)]
    return checks, [*_too_long(refits), *left_out]


def _too_long(refits: list[Refit]) -> Iterator[Finding]:
    short = set(drawable(refits))
    for table, group in groupby(refits, lambda each: each.account.table):
        own = list(group)
        if long := [each.name for each in own if each not in short]:
            detail = f"{len(long)} of {len(own)} run only by name, as with --refit {long[0]}"
            yield Finding(UNCHECKED, table, detail)

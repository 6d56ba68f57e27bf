"""Labelled points from a user's table."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, notify
from .atomic import PathLike
from .numbers import NotANumber
from .tables import Dialect, Table, read_table, spelling_key, tidy

_NUMBER_START = re.compile(r"\W*\d")
_SUSPECT_LABELS = {"na", "n/a", "#n/a", "nan", "null", "?", "-"}


def read_points(
    path: PathLike,
    x: str = "x",
    y: str = "y",
    label: str = "label",
    *,
    classes: Sequence[str] | None = None,
    missing: Sequence[str] = (),
    keep_spellings: bool = False,
    dialect: Dialect | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The coordinates and the labels, ready for `rrsm.fit`, from a CSV, TSV or xlsx file.

    Rows that lack a coordinate or a label are left out, with a notice.

    Args:
        path: The file.
        x, y, label: The names of its columns, in any case.
        classes: Spellings to prefer when labels are merged.
        missing: Labels that mean "not known". Otherwise only an empty cell does.
        keep_spellings: Treat labels that differ only by case or spaces as different classes.
        dialect: The encoding, separator, decimal mark or sheet, where the file leaves it unclear.
    """
    options: Any = {"classes": classes, "missing": missing, "keep_spellings": keep_spellings}
    table = read_columns(path, (x, y), label, dialect=dialect, **options)
    return table[[x, y]], list(table[label])


def read_columns(
    path: PathLike,
    numbers: Sequence[str],
    label: str | None,
    categories: Sequence[str] = (),
    either: Sequence[str] = (),
    *,
    classes: Sequence[str] | None = None,
    missing: Sequence[str] = (),
    keep_spellings: bool = False,
    dialect: Dialect | None = None,
) -> pd.DataFrame:
    """The complete rows of columns of numbers, a label, and other categories. See `read_points`.

    A column in `either` holds categories if none of its cells starts as a number does.
    """
    texts = [*filter(None, [label]), *categories]
    names = [*numbers, *texts, *either]
    if len(set(map(spelling_key, names))) < len(names):
        raise InputError(f"These must all be different columns: {', '.join(names)}.")
    table = read_table(path, names, dialect)
    texts += [name for name in either if not any(map(_NUMBER_START.match, table.text(name)))]
    numbers = [name for name in names if name not in texts]
    try:
        frame = pd.DataFrame(table.numbers(*numbers), columns=list(numbers))
    except NotANumber as error:
        if (name := numbers[error.cell % len(numbers)]) in either:
            raise InputError(f"{error} If it holds categories: --categorical {name}") from None
        raise
    unknown = {"", *map(spelling_key, missing)}
    for name in texts:
        blank = {text for text in set(table.text(name)) if spelling_key(text) in unknown}
        frame[name] = pd.Series([None if t in blank else t for t in table.text(name)], dtype=object)
    complete = frame.notna().all(axis=1).to_numpy()
    if not complete.any():
        raise InputError(f"No row of {table.name} has all of {', '.join(names)}.")
    if not complete.all():
        lines = np.array(table.lines)[~complete]
        notify(f"{count_of(len(lines), 'row')} left out for an empty cell: {name_lines(lines)}.")
    frame = frame[complete].reset_index(drop=True)
    for name in texts:
        cells, preferred = list(frame[name]), (classes or ()) if name == label else ()
        cells = list(map(tidy, cells)) if keep_spellings else _merge_spellings(cells, preferred)
        _notify_of_doubtful(sorted(set(cells)))
        frame[name] = pd.Series(cells, dtype=object)
    return frame


def covariates_in(table: Table, levels: Mapping[str, list[str] | None]) -> pd.DataFrame:
    """A fit's covariates, with each category spelt as the fit knows it. Gaps stay."""
    columns: dict[str, Any] = {}
    for name, known in levels.items():
        if known is None:
            continue
        spelt = {"": None, **{spelling_key(level): level for level in known}}
        cells = {
            text: tidy(text) if tidy(text) in known else spelt.get(spelling_key(text), text)
            for text in set(table.text(name))
        }
        columns[name] = pd.Series([cells[text] for text in table.text(name)], dtype=object)
    if numeric := [name for name, known in levels.items() if known is None]:
        columns |= dict(zip(numeric, table.numbers(*numeric).T, strict=True))
    return pd.DataFrame(columns)


def _notify_of_doubtful(names: list[str]) -> None:
    """These may well be classes of their own, so they are pointed out and left alone."""
    first_like: dict[str, str] = {}
    for name in names:
        if name.casefold() in _SUSPECT_LABELS:
            notify(f"The label {name!r} is kept as a class. If it means unknown: --missing {name}")
        bare = spelling_key(unicodedata.normalize("NFKC", name)).rstrip(".,;:")
        twin = first_like.setdefault(bare, name)
        if spelling_key(twin) != spelling_key(name):
            notify(f"{twin!r} and {name!r} are kept as two classes. If they are one, correct it.")


def _merge_spellings(labels: list[str], preferred: Sequence[str]) -> list[str]:
    """Each class takes its most frequent spelling."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for text, times in Counter(labels).items():
        spellings[spelling_key(text)][text] += times
    declared = {spelling_key(name): name for name in preferred}
    chosen = {}
    for key, seen in sorted(spellings.items()):
        totals: Counter[str] = Counter()
        for text, times in sorted(seen.items()):
            totals[tidy(text)] += times
        name = declared.get(key) or totals.most_common(1)[0][0]
        chosen.update(dict.fromkeys(seen, name))
        if others := sorted(set(totals) - {name}):
            notify(f"Merged {', '.join(map(repr, others))} into the class {name!r}.")
    return [chosen[text] for text in labels]


def count_of(count: int, noun: str) -> str:
    return f"1 {noun} was" if count == 1 else f"{count:,} {noun}s were"


def name_lines(lines: Sequence[int] | np.ndarray) -> str:
    more = f" and {len(lines) - 20:,} more" if len(lines) > 20 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:20]))}{more}"

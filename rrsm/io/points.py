"""Labelled points from a user's table."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError, notify
from .atomic import PathLike
from .tables import Dialect, read_table, spelling_key, tidy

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
    if len({spelling_key(name) for name in (x, y, label)}) < 3:
        raise InputError(f"x, y and label must be three different columns, not {x}, {y}, {label}.")
    table = read_table(path, (x, y, label), dialect)
    coords, labels = table.numbers(x, y), table.text(label)
    unknown = {"", *map(spelling_key, missing)}
    unlabelled = {text for text in set(labels) if spelling_key(text) in unknown}
    complete = np.array([text not in unlabelled for text in labels]) & ~np.isnan(coords).any(axis=1)
    if not complete.any():
        raise InputError(f"No row of {table.name} has all of {x}, {y} and {label}.")
    if not complete.all():
        lines = np.array(table.lines)[~complete]
        notify(f"{count_of(len(lines), 'row')} left out for an empty cell: {name_lines(lines)}.")
    labels = [text for text, kept in zip(labels, complete, strict=True) if kept]
    labels = list(map(tidy, labels)) if keep_spellings else _merge_spellings(labels, classes or ())
    _notify_of_doubtful(sorted(set(labels)))
    return pd.DataFrame(coords[complete], columns=[x, y]), labels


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

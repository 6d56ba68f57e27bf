"""Comparing what two runs wrote, times and rounding aside."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rrsm._types import Array

from ..jobs import read_json

TIME = re.compile(r"(^|_)seconds?(_|$)")
"""The name of a column that holds a time or a speed."""
COMPARED = (".csv", ".json", ".npz", ".png")

ROUNDING = 1e-5
"""Of a column's largest number. Predictions are made in single precision."""

Columns = dict[str, Any]


def columns(path: Path) -> Columns:
    return dict(_contents(path))


def digest(table: Columns) -> str:
    return _digest(json.dumps(table, sort_keys=True).encode())


def gap(then: Any, now: Any) -> float:
    """The largest change, as a share of the largest number. Words and integers must be equal."""
    if json.dumps(then) == json.dumps(now):
        return 0.0
    before, after = _decimals(then), _decimals(now)
    if before is None or after is None or before.shape != after.shape:
        return math.inf
    finite = np.isfinite(before) & np.isfinite(after)
    if not np.array_equal(before[~finite], after[~finite], equal_nan=True):
        return math.inf
    before, after = before[finite], after[finite]
    change = np.abs(after - before).max(initial=0)
    return float(change and change / np.abs([before, after]).max())


def gaps(then: Columns, now: Columns, *, is_published: bool) -> dict[str, float]:
    """By column. A file that only passes between jobs may gain or lose one."""
    names = then | now if is_published else [name for name in then if name in now]
    return {name: gap(then.get(name), now.get(name)) for name in names}


def differing(by_column: dict[str, float]) -> list[str]:
    return [name for name, size in by_column.items() if size > ROUNDING]


def largest(*sizes: float) -> float:
    """As the evidence keeps it."""
    return float(f"{max(sizes, default=0):.2g}")


def _decimals(column: Any) -> Array | None:
    try:
        texts = np.asarray(column, dtype=str)
        numbers = np.where(texts == "", "nan", texts).astype(float)
    except ValueError:
        return None
    finite = numbers[np.isfinite(numbers)]
    return None if (finite == finite.round()).all() else numbers


def _contents(path: Path) -> Iterator[tuple[str, Any]]:
    if path.suffix == ".csv":
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        yield from _leaves(table.to_dict("list"))
    elif path.suffix == ".json":
        yield from _leaves(read_json(path))
    elif path.suffix == ".npz":
        with np.load(path) as arrays:
            yield from _leaves({name: _unpacked(arrays[name].tolist()) for name in arrays})
    else:
        yield "content", _digest(path.read_bytes())


def _unpacked(value: Any) -> Any:
    """An archive of arrays holds a row of a table as JSON."""
    return json.loads(value) if isinstance(value, str) and value.startswith("{") else value


def _leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        yield name, [_untimed(row) for row in value] if isinstance(value, list) else value
        return
    for key, inner in _untimed(value).items():
        yield from _leaves(inner, f"{name}/{key}".removeprefix("/"))


def _untimed(row: Any) -> Any:
    if not isinstance(row, dict):
        return row
    return {key: value for key, value in row.items() if not TIME.search(key)}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]

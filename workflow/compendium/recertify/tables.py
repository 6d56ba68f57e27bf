"""Comparing what two runs wrote, times aside."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..jobs import read_json

TIME = re.compile(r"(^|_)seconds?(_|$)")
"""The name of a column that holds a time or a speed."""
COMPARED = (".csv", ".json", ".npz", ".png")

Columns = dict[str, str]
"""A digest of each column of a file."""


def columns(path: Path) -> Columns:
    return {name: _digest(content) for name, content in _contents(path)}


def digest(table: Columns) -> str:
    return _digest(json.dumps(table, sort_keys=True).encode())


def differing(then: Columns, now: Columns, *, is_published: bool) -> list[str]:
    """A file that only passes between jobs may gain or lose a column."""
    names = then | now if is_published else [name for name in then if name in now]
    return [name for name in names if then.get(name) != now.get(name)]


def _contents(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.suffix == ".csv":
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        yield from _leaves(table.to_dict("list"))
    elif path.suffix == ".json":
        yield from _leaves(read_json(path))
    elif path.suffix == ".npz":
        with np.load(path) as arrays:
            yield from _leaves({name: _unpacked(arrays[name].tolist()) for name in arrays})
    else:
        yield "content", path.read_bytes()


def _unpacked(value: Any) -> Any:
    """An archive of arrays holds a row of a table as JSON."""
    return json.loads(value) if isinstance(value, str) and value.startswith("{") else value


def _leaves(value: Any, name: str = "") -> Iterator[tuple[str, bytes]]:
    if not isinstance(value, dict):
        yield name, json.dumps(value).encode()
        return
    for key in (key for key in value if not TIME.search(key)):
        yield from _leaves(value[key], f"{name}/{key}".removeprefix("/"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]

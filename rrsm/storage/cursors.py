"""Where chains stopped, as JSON. Floats are written in full, so a resumed chain is unchanged."""

from __future__ import annotations

import base64
import json
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..chains.runner import Cursor


def encode(cursors: list[Cursor]) -> NDArray[np.uint8]:
    text = json.dumps([asdict(cursor) for cursor in cursors], default=_as_json)
    return np.frombuffer(text.encode(), dtype=np.uint8)


def decode(encoded: NDArray[np.uint8]) -> list[Cursor]:
    cursors = [Cursor(**item) for item in json.loads(encoded.tobytes())]
    for cursor in cursors:
        cursor.state.update({name: _from_json(value) for name, value in cursor.state.items()})
    return cursors


def _as_json(array: np.ndarray) -> Any:
    """A float32 array has a row for each site, and would be slow and large as text."""
    if array.dtype != np.float32:
        return array.tolist()
    return {
        "shape": array.shape,
        "float32": base64.b64encode(array.astype("<f4").tobytes()).decode(),
    }


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        flat = np.frombuffer(base64.b64decode(value["float32"]), "<f4")
        return flat.astype(np.float32).reshape(value["shape"])
    return np.array(value) if isinstance(value, list) else value

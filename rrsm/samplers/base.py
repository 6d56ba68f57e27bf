"""What the chain runner asks of a sampler."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..basis import Array
from ..model import Model, Parameters


@dataclass(frozen=True)
class Draw:
    """The outcome of one step."""

    parameters: Parameters
    log_likelihood: Array
    """Of each site, less `Model.log_constant`."""
    stats: dict[str, Any]
    """Acceptance, times and the like: numbers, or one number for each factor."""
    beta: Array | None = None
    """The covariates' coefficients, shape (J-1, p), if there are any."""


class Sampler(Protocol):
    """A state is a frozen dataclass of arrays and numbers, so that it can be saved and resumed.

    A sampler may cache what it derives from a state, but nothing that it keeps may alter a draw.
    """

    model: Model
    state_type: type

    def start(self, rng: np.random.Generator) -> Any: ...

    def warm_up(self, rng: np.random.Generator, state: Any, iteration: int, warmup: int) -> Any:
        """One step that may also tune the sampler."""
        ...

    def step(self, rng: np.random.Generator, state: Any) -> tuple[Any, Draw]: ...

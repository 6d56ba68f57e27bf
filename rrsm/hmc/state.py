"""What a chain carries from step to step: its position, and what warm-up has learnt."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from .._types import Array
from .dynamics import Scales
from .tuning import SHORTEST

MAX_STEPS = 400


@dataclass(frozen=True)
class HmcState:
    position: Array
    centre_scale: Array
    loadings_scale: Array
    rest_scale: Array
    pattern_range: float
    """The range at which the field's neighbours were chosen."""
    level: int = 0
    """The field's accuracy: an index into `LEVELS`."""
    step_size: float = 0.05
    length: float = SHORTEST
    flip_acceptance: float = 0.0
    flip_cost: float = 3.0
    """In trajectories. Both are running means over warm-up."""
    trace: Array = field(default_factory=lambda: np.empty(0))
    """The slow coordinates since the last retuning, flattened."""
    errors: Array = field(default_factory=lambda: np.empty(0))
    """The surrogate's errors in the steps just before a retuning."""

    @property
    def scales(self) -> Scales:
        return Scales(self.centre_scale, self.loadings_scale, self.rest_scale)

    @property
    def steps(self) -> int:
        return min(MAX_STEPS, math.ceil(self.length / self.step_size))

    @property
    def flip_effort(self) -> float:
        """The share of the time that goes to flips. They pay only if there is another mode."""
        return float(np.clip(20 * self.flip_acceptance, 0.1, 0.5))

"""The sampler, length and seed of a run."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """How the chains were run."""

    sampler: str
    draws: int
    warmup: int
    chains: int
    seed: int
    thin: int = 1
    """The steps to each stored draw. It exceeds 1 only if memory would otherwise run short."""

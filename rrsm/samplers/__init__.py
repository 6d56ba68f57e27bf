"""The samplers, and the runner that they share."""

from __future__ import annotations

from ..model import Model
from .base import Sampler
from .laplace import LaplaceSampler

SAMPLERS = ("hmc", "laplace-mh", "nested-laplace", "skew-mh")


def make_sampler(name: str, model: Model) -> Sampler:
    if name == "hmc":
        from .hmc.sampler import HmcSampler  # importing Numba takes most of a second

        return HmcSampler(model)
    return LaplaceSampler(model, exact=name != "nested-laplace", skew=name == "skew-mh")

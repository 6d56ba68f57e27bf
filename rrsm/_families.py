"""The samplers, and the runner that they share."""

from __future__ import annotations

import importlib
from dataclasses import replace
from functools import partial

import numpy as np

from .chains.plan import Plan, Sampler
from .choices import NEAREST
from .model import Model
from .paper.laplace import LaplaceSampler
from .paper.model import Draw
from .paper.priors import Priors


def make_sampler(name: str, model: Model) -> Sampler:
    if model.nearest:
        from .nearest.sampler import NearestSampler

        return NearestSampler(model)
    if name == "hmc":
        from .hmc.sampler import HmcSampler  # importing Numba takes most of a second

        return HmcSampler(model)
    return LaplaceSampler(model, exact=name != "nested-laplace", skew=name == "skew-mh")


def compile_for(name: str, model: Model) -> None:
    """Before any worker starts, so that what there is to say of it is said here, and once."""
    if model.nearest:
        corners, counts = np.eye(2), np.eye(2)
        tiny = Model(corners, counts, corners, 1, Priors(phi=(2, 20)), basis_kind=NEAREST)
        make_sampler(name, tiny).start(np.random.default_rng(0))
    elif name == "hmc":  # importing it finds, or makes, a folder for the compiled code
        importlib.import_module(".hmc.sampler", __package__)


def chain_plan(name: str, model: Model, warmup: int, draws: int) -> Plan:
    build = partial(make_sampler, name, replace(model))  # a copy, whose caches die with the run
    return Plan(build, warmup, draws, partial(Draw.row, log_constant=model.log_constant))

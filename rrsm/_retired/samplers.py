"""The names of the package `rrsm.samplers`."""

from dataclasses import replace
from functools import partial

from .._families import family_of, make_sampler
from .._moved import old_members
from ..chains.plan import Plan, Sampler
from ..choices import NEAREST, SAMPLERS
from ..model import Model
from ..paper.laplace import LaplaceSampler
from ..paper.model import Draw
from ..paper.priors import Priors

__all__ = [
    "NEAREST",
    "SAMPLERS",
    "Draw",
    "LaplaceSampler",
    "Model",
    "Plan",
    "Priors",
    "Sampler",
    "chain_plan",
    "compile_for",
    "make_sampler",
]
__path__: list[str] = []
__getattr__ = old_members("rrsm.samplers")


def compile_for(name: str, model: Model) -> None:
    family_of(model.basis_kind).compile(name)


def chain_plan(name: str, model: Model, warmup: int, draws: int) -> Plan:
    build = partial(make_sampler, name, replace(model))
    return Plan(build, warmup, draws, partial(Draw.row, log_constant=model.log_constant))

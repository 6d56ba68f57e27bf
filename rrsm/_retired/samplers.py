"""The names of the package `rrsm.samplers`."""

from .._families import chain_plan, compile_for, make_sampler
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

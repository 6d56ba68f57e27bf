"""The names of `rrsm.samplers.base`."""

from .._types import Array
from ..chains.plan import Plan, Sampler
from ..paper.model import Draw, Parameters

__all__ = ["Array", "Draw", "Parameters", "Plan", "Sampler"]

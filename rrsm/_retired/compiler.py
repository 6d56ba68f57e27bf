"""The names of `rrsm.samplers.hmc.compiler`."""

from .._jit.compiler import Function, compilable, compiled
from .._jit.lanes import WIDTH, load, splat, store, total

__all__ = ["WIDTH", "Function", "compilable", "compiled", "load", "splat", "store", "total"]

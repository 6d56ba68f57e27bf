"""The names of `rrsm.draws`."""

from ..chains.draws import as_chains, class_index, stacked
from ..posterior.datasets import DIMENSIONS, as_datasets

__all__ = ["DIMENSIONS", "as_chains", "as_datasets", "class_index", "stacked"]

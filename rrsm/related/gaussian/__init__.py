"""Low-rank Gaussian processes and coregionalisation, after Guhaniyogi's lectures (2018).

    y(s) = beta' x(s) + w(s) + noise of variance tau2

phi is a range here, as everywhere in rrsm. The lectures' phi is a decay, its reciprocal.
"""

from .data import Priors
from .fitting import fit, fit_outcomes, fit_relevance
from .matern import ParsimoniousMatern
from .results import Criteria, Result
from .simulation import Simulation, simulate, simulate_outcomes

__all__ = [
    "Criteria",
    "ParsimoniousMatern",
    "Priors",
    "Result",
    "Simulation",
    "fit",
    "fit_outcomes",
    "fit_relevance",
    "simulate",
    "simulate_outcomes",
]

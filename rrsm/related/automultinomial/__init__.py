"""The automultinomial model of Duenas-Herrera, Berg and Haran (2026), on any neighbour graph.

    P(y) is proportional to exp(sum_i x_i' beta_{y_i} + gamma S(y))

S(y) counts the pairs of neighbours that share a class, and the first class has beta = 0. With two
classes this is the autologistic model, and with a column of ones as X it is the Potts model.
"""

from .curvature import Curvature
from .gibbs import simulate
from .lattice import grid_adjacency
from .posterior import Result, fit
from .pseudo import Estimate, pseudolikelihood

__all__ = [
    "Curvature",
    "Estimate",
    "Result",
    "fit",
    "grid_adjacency",
    "pseudolikelihood",
    "simulate",
]

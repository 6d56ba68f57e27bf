"""The kernel logistic model of Cao, Kyriakidis and Goodchild (2011), and its rivals."""

from .covariograms import Covariogram, empirical_covariograms, fit_covariograms, mixture
from .fitting import METHODS, Model, fit
from .transiograms import empirical_transiograms, smoothed_transiograms

__all__ = [
    "METHODS",
    "Covariogram",
    "Model",
    "empirical_covariograms",
    "empirical_transiograms",
    "fit",
    "fit_covariograms",
    "mixture",
    "smoothed_transiograms",
]

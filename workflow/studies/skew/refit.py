"""How the audit checks this study's tables."""

from compendium.accounts import Fits, Rebuilt
from studies.precision.refit import RATES, at_main_knots, rates

TABLES = [
    Fits("skew_acceptance", rates, RATES, keys=["fit", "proposal"], where="proposal == 'skew-mh'"),
    Rebuilt("skew_acceptance", at_main_knots, where="proposal == 'laplace-mh'"),
]

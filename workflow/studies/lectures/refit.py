"""How the audit checks this study's tables."""

from compendium.accounts import Beside, Fits, case_of

from . import compute

again = case_of(compute)
FIT: dict[str, str | float] = {"tau2": "tau2_mcse", "D": "D_mcse", "DIC": 0}
SCORED = FIT | {"rmse": 0}
XY, MAP = ["x", "y"], {"mean": 1e-4}
SURFACES = dict.fromkeys(("convolution", "predictive", "modified-predictive"), 1e-3)

TABLES = [
    Fits("lecture_table", again, FIT | {"variance_kept": 0}, by="case"),
    Beside("lecture_surfaces", "lecture_table", SURFACES, [*XY, "truth"]),
    Fits("adaptive_fits", again, SCORED, by="case"),
    Beside("adaptive_sine", "adaptive_fits", MAP, ["way", "x"]),
    Beside("adaptive_surface", "adaptive_fits", MAP, ["way", *XY]),
    Fits("coregional_fits", again, SCORED, by="case"),
    Beside("correlation_maps", "coregional_fits", MAP, ["data", "model", "pair", *XY]),
    Fits("relevance_fits", again, SCORED, by="case"),
    Beside("relevance", "relevance_fits", {"median": 0}, ["dataset", "input"]),
    Fits("bridge_fits", lambda results, _: again(results, {"case": "bridge"}), SCORED, by=""),
    Beside("bridge", "bridge_fits", {"gaussian": 1e-4, "softmax": 1e-4}, ["outcome", *XY]),
]

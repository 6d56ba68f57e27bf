"""How the audit checks this study's tables."""

from compendium.accounts import Beside, Fits, Unchecked, case_of

from . import compute

# These fits draw nothing, so they must agree within a few steps: a site, or a printed digit.
MAPS, JURA, KEYS, XY = "truncated_scores", "jura_scores", ["case", "method"], ["x", "y"]
STATED = dict.fromkeys(("accuracy", "transiogram_error"), 3e-4) | {"patch_ratio": 0.05}
SCORES = STATED | dict.fromkeys(("log_score", "outside"), 3e-4)
COUNTS = {"correct": 0.25, "correct_held_out": 0.25, "over_bme": 0.25, "log_score": 3e-4}

TABLES = [
    Fits(MAPS, case_of(compute), SCORES, by="case", keys=KEYS),
    Beside("truncated_stated", MAPS, STATED, ["method", "range", "dataset"]),
    Beside("truncated_maps", MAPS, {f"{name}_first": 0.01 for name in compute.STATED}, XY),
    Fits(JURA, case_of(compute), COUNTS, by="case", keys=KEYS),
    Beside("jura_maps", JURA, dict.fromkeys(compute.PUBLISHED, 0), XY),
    Unchecked("transiograms", "is the mean of each map's curves, which are not published"),
]

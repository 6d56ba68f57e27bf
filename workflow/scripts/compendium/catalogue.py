"""Every study and every figure, by name. The rules, the book and the audit all read this."""

from __future__ import annotations

from typing import NamedTuple

from .jobs import ROOT

CAPTIONS = ROOT / "workflow" / "captions"


class Study(NamedTuple):
    """Its key is also its target."""

    chapter: str
    sections: tuple[str, ...]
    """Of the settings that it reads."""
    figures: dict[str, str | None]
    """Each with the table that holds its fits' diagnostics, if it rests on any."""
    beyond: bool = False
    """Outside the default target. Every book shows its published results."""


STUDIES = {
    "simulation": Study(
        "rank", ("design", "simulation"), {"fig1_rank_selection": "simulation_fits"}
    ),
    "precision": Study(
        "laplace",
        ("design", "precision"),
        {"fig2_nested_laplace": "precision_fits", "acceptance": "acceptance"},
    ),
    "forest": Study(
        "forest",
        ("forest",),
        {
            "fig3_plots": None,
            **dict.fromkeys(
                ("fig4_ternary_search", "fig5a_one_class", "fig5b_union", "fig5c_occurrence"),
                "fig4_ternary_search",
            ),
            "cycle_time": None,
        },
    ),
    "exactness": Study(
        "hmc",
        ("calibration", "agreement"),
        {"calibration": "calibration", "agreement": "agreement_fits"},
    ),
    "tutorial": Study("manual/tutorial", ("tutorial",), {}),
    "automultinomial": Study(
        "automultinomial",
        ("automultinomial",),
        {
            "lattice_maps": "lattice_curvature",
            "lattice_curvature": "lattice_curvature",
            "lattice_gamma": "lattice_curvature",
            "land_cover": "lattice_curvature",
        },
    ),
    "kernel_logistic": Study(
        "kernel_logistic",
        ("kernel_logistic",),
        dict.fromkeys(("truncated_maps", "truncated_scores", "transiograms", "jura_maps")),
    ),
    "lectures": Study(
        "knots",
        ("lectures",),
        {
            "lecture_surfaces": "lecture_table",
            "lecture_table": "lecture_table",
            "adaptive_sine": "adaptive_fits",
            "adaptive_surface": "adaptive_fits",
            "correlation_maps": "coregional_fits",
            "relevance": "relevance_fits",
            "bridge": "bridge_fits",
        },
    ),
    "sketch": Study("sampler", (), {"laplace_sketch": None}),
    "dag": Study("manual/workflow", (), {"dag": None}),
    "recovery": Study("extensions", ("recovery",), {"recovery": "recovery_fits"}, True),
    "skew": Study("extensions", (), {"skew_acceptance": "skew_acceptance"}, True),
    "auto_rank": Study("defaults", (), {"auto_rank": "auto_rank_fits"}, True),
    "covariates": Study("extensions", ("covariates",), {"covariates": "covariates"}, True),
    "held_out": Study("defaults", ("held_out",), {"held_out": "held_out_fits"}, True),
    "head_to_head": Study("choosing", ("held_out",), {"head_to_head": "head_to_head_fits"}, True),
    "sensitivity": Study(
        "sensitivity", ("sensitivity",), {"sensitivity": "sensitivity_fits"}, True
    ),
    "explorer": Study("explorer", ("explorer",), {}, True),
}
FIGURES = {figure: name for name, study in STUDIES.items() for figure in study.figures}

# The studies that `cases.py` runs, and the tables that they write beside their figures' own.
CASE_TABLES = {
    "automultinomial": ("lattice_estimates",),
    "kernel_logistic": ("jura_scores",),
    "lectures": ("adaptive_fits", "coregional_fits", "relevance_fits", "bridge_fits"),
    "sensitivity": (
        "sensitivity_fits",
        "sensitivity_slopes",
        "sensitivity_runs",
        "sensitivity_forest",
    ),
}
RELATED_FILES = ("DatasetCAR.RData", "DatasetGP.RData", "eberg_grid.rda", "jura.rda", "camg.rda")


def caption(figure: str) -> str:
    return " ".join((CAPTIONS / f"{figure}.rst").read_text(encoding="utf-8").split())

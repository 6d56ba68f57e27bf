"""How the audit checks this study's tables."""

from studies.held_out.refit import comparison

TABLES = comparison("head_to_head")

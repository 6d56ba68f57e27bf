"""How the audit checks this study's tables."""

from compendium.accounts import Rebuilt, by_rule

from .compute import tabulate

TABLES = [Rebuilt("laplace_sketch", lambda _: by_rule(tabulate, {}))]

"""The package `rrsm.extensions`, whose modules are now in `rrsm.hmc` and `rrsm.data`."""

from .._moved import old_members

__path__: list[str] = []
__getattr__ = old_members("rrsm.extensions")

"""Reading and writing the user's files."""

from .._moved import old_members

__getattr__ = old_members(__name__)

"""Compiled code: the compiler's cache, and vector lanes."""

"""Heuristics and their compiled kernels."""

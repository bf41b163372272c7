"""Heuristics for site counts and forced sites."""

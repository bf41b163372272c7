"""Heuristics for problems with capacities and split volumes."""

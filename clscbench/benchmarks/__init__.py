"""Solver registry, suites, runner, store, scores and the regression check."""

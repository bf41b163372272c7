"""Processes that run solvers, so that no solver can take the harness down."""

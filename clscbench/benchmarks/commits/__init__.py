"""Runs a plug-in as it was at each commit of its repository. See docs/regressions.md."""

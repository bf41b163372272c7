"""The heuristic for several periods."""

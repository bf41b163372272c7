"""The computations behind chapters 3 and 4."""

"""Chapter 2 again under other guesses, to show which differences from it come from ours."""

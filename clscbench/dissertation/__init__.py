"""The reproduction: its experiment, published figures, claims and report."""

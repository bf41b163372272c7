"""A benchmark suite for closed-loop supply chain models."""

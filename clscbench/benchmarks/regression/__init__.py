"""Did anything get worse between two results folders? See docs/regressions.md."""

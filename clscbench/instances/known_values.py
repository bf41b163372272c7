"""The best values known of constrained problems, found by their content and kind."""

from clscbench.models.case import Known


def known_value(key: str) -> Known | None:
    return None

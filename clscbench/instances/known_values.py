"""The best values known of public files and of our suites, found by a case's content and kind."""

from functools import cache

from clscbench.core.case import Known
from clscbench.instances.shipped import shipped_rows

PUBLISHED, RECORD = "published", "record"


def known_value(key: str) -> Known | None:
    """`key` is a case's."""
    if row := shipped("published_values").get(key):
        return Known(float(row["value"]), row["status"] == "proven", PUBLISHED)
    if row := shipped("records").get(key):
        is_proven = row["status"] == "proven"
        return Known(float(row["value"]), is_proven, RECORD, float(row["lower_bound"]))
    return None


@cache
def shipped(name: str) -> dict[str, dict[str, str]]:
    return {row["key"]: row for row in shipped_rows(name)}

"""The three things that a reproduction may say of a published result."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """None says that a result is wrong: our data are not the author's."""

    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced on our data"
    NOT_TESTABLE = "not testable"

    @classmethod
    def of(cls, agrees: bool) -> "Verdict":
        return cls.REPRODUCED if agrees else cls.NOT_REPRODUCED


def tally(verdicts: Iterable[Verdict]) -> str:
    """Such as "5 are reproduced and 1 is not testable"."""
    counts = Counter(verdicts)
    *others, last = (
        f"{counts[verdict]} {'is' if counts[verdict] == 1 else 'are'} {verdict}"
        for verdict in Verdict
        if counts[verdict]
    )
    return f"{', '.join(others)} and {last}" if others else last


def rounds_to(ours: float, published: float, unit: float) -> bool:
    """Whether `ours` could be printed as `published`, whose last digit counts in `unit`s."""
    return abs(ours - published) <= unit / 2

"""The order of labels without a year.

Counters, such as January, Q3, Week 7 or 12, may start again. Bands of age are such as 0-3 and 25+.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from clscbench.importers.periods.labels import split_label
from clscbench.importers.periods.ordering import (
    DAYS_IN,
    UNEVENNESS,
    Fault,
    Ordering,
    faults_in,
    smallest_step,
)
from clscbench.importers.periods.vocabulary import month_named
from clscbench.importers.tables.headers import words

_COUNTER = re.compile(r"[^\W\d]* ?(\d{1,9})([.,]0+)?")
_LAST_OF_A_ROUND = {
    "day": (7, 28, 29, 30, 31, 365, 366),
    "week": (52, 53),
    "month": (12, 13),
    "quarter": (4,),
    "year": (),
    "part": (4, 12, 13, 52, 53, 365, 366),
}

_BAND = re.compile(
    r"(?:[^\W\d]+ ?)??(?P<below>(?:[<≤]=?|under|up to) ?)?(?P<above>(?:[>≥]=?|over) ?)?"
    r"(?P<start>\d{1,4})(?: ?(?:-|–|to|bis) ?(?P<end>\d{1,4}))?(?P<plus> ?\+)?(?: ?[^\W\d]+\.?)?",
    re.IGNORECASE,
)


def counter_of(text: str, header_unit: str | None) -> tuple[str, int] | None:
    """A label's unit and number. A bare number needs the `header_unit`, and so does P1."""
    if header_unit and text.isascii() and text.isdigit() and len(text) < 10:
        return header_unit, int(text)
    if label := split_label(text):
        if label.month and [int(number) for number in label.numbers] in ([], [label.month]):
            return "month", label.month
        is_counted = len(label.numbers) == 1 and len(label.numbers[0]) < 10 and not label.month
        if is_counted and label.unit not in (None, "part"):
            return label.unit, int(label.numbers[0])
    counter = _COUNTER.fullmatch(text)
    return (header_unit, int(counter[1])) if counter and header_unit else None


def order_undated(texts: Sequence[str], header_unit: str | None) -> Ordering | None:
    """None if the labels count nothing."""
    if not any(counter_of(text, header_unit) for text in texts[:5]):
        return None
    rows = np.arange(len(texts))
    counters = [counter_of(text, header_unit) for text in texts]
    if odd := [Fault("unreadable", k) for k, counter in enumerate(counters) if not counter]:
        is_mostly_read = len(odd) < 0.4 * len(texts)
        return Ordering(rows, tuple(odd), is_dated=False) if is_mostly_read else None
    units, numbers = zip(*(counter for counter in counters if counter), strict=True)
    in_file_order = in_turn(np.array(numbers), rows, units[0])
    # Bare numbers may count down, so only names are evidence for another order.
    is_named = all((label := split_label(t)) and (label.month or label.unit) for t in texts)
    if in_file_order.faults and is_named:
        return _reordered(texts, np.array(numbers), units[0]) or in_file_order
    return in_file_order


def in_turn(numbers: np.ndarray, rows: np.ndarray, unit: str, caveat: str = "") -> Ordering:
    """The `rows`, with a fault wherever their `numbers` neither go on nor start again."""
    ordered = numbers[rows]
    steps = np.diff(ordered)
    step = smallest_step(steps)
    starts_again = (ordered[1:] == 1) & np.isin(ordered[:-1], _LAST_OF_A_ROUND[unit])
    if unit == "month" and step <= 6:
        starts_again |= steps == step - 12
    faults = faults_in(rows, steps, (steps != step) & ~starts_again)
    days = step * DAYS_IN[unit] if unit in DAYS_IN else None
    return Ordering(rows, faults, caveat, is_dated=False, days_per_row=days)


def _reordered(texts: Sequence[str], numbers: np.ndarray, unit: str) -> Ordering | None:
    """Newest first, or sorted as text. None where the labels do not show their order."""
    backwards = in_turn(numbers, np.arange(len(texts))[::-1], unit)
    if not backwards.faults or (np.diff(numbers) < 0).mean() > 0.8:
        return backwards
    folded = [text.casefold() for text in texts]
    if folded != sorted(folded):
        return None
    rows = np.argsort(numbers, kind="stable")
    caveat = (
        f"the rows are sorted as text and have no year, so {texts[rows[0]]!r} was taken to come "
        "first. If it does not, add the years"
    )
    return in_turn(numbers, rows, unit, caveat)


def order_bands(texts: Sequence[str]) -> Ordering | None:
    """None if the labels are no bands. Read as bands, 01-25 and 02-25 would overlap."""
    matches = []
    for text in texts:
        match = _BAND.fullmatch(text)
        if match is None or any(map(month_named, words(text).split())):  # 1-7 Jan is a date
            return None
        matches.append(match)
    bands = [_ends(match) for match in matches]
    distinct = sorted(set(bands))
    if len(distinct) < 2 or not any(match["end"] for match in matches):
        return None
    if any(a > b for a, b in distinct) or any(a[1] > b[0] for a, b in pairwise(distinct)):
        return None
    starts, ends = np.array(bands).T
    rows = np.lexsort((ends, starts))
    between = starts[rows][1:] - ends[rows][:-1]
    # After 1-3 comes 4-6, which spans the time from 3 to 6, as 3-6 does after 0-3.
    widths = ends - np.maximum(starts - int(0 not in between), 0)
    is_repeat = np.diff(starts[rows]) == 0
    faults = faults_in(rows, np.where(is_repeat, 0, between), is_repeat | (between > 1))
    narrowest = int(widths.argmin())
    wide = (k for k in rows if widths[k] > UNEVENNESS * widths[narrowest])
    return Ordering(rows, (*(Fault("wide", k, narrowest) for k in wide), *faults), is_dated=False)


def _ends(band: re.Match[str]) -> tuple[float, float]:
    number = float(band["start"])
    if band["below"]:
        return 0, number
    return number, math.inf if band["above"] or band["plus"] else float(band["end"] or number)

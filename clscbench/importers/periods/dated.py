"""The order of labels that name a place in the calendar."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate, product
from statistics import mode

import numpy as np

from clscbench.importers.periods.labels import (
    FIELD_ORDERS,
    Label,
    Period,
    day,
    period_of,
    split_label,
)
from clscbench.importers.periods.ordering import (
    DAYS_IN,
    UNEVENNESS,
    Fault,
    Ordering,
    Rows,
    faults_in,
    smallest_step,
)
from clscbench.importers.periods.undated import in_turn

_SAMPLE = 30  # labels by which a column is screened
_DAY = 86_400
_USUAL_STEPS = {"month": (1, 3, 6, 12), "week": (1, 2, 4)}
_WORKING_WEEKS = ("Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "Mon Tue Wed Thu Fri Sat")
_YEARS_OF_EVERY_SHAPE = range(2021, 2009, -1)  # leap years, and a start on each day of the week
_GUESSED = (
    "the periods follow one another but their years do not, so these were taken for fiscal years "
    "and the rows were not sorted. If they are calendar years, sort the rows"
)


def order_dated(texts: Sequence[str], header_unit: str | None) -> Ordering | None:
    """None if the labels are no dates. Of 01/02/2025, the reading that leaves no gap is taken."""
    sample = [split_label(text) for text in texts[:_SAMPLE]]
    if not _are_most([label and label.numbers for label in sample]):
        return None
    found = list(_orderings(texts, sample, header_unit))
    even = [ordering for ordering in found if not ordering.faults]
    if not even:
        return min(found, key=_badness, default=None)
    even = [ordering for ordering in even if ordering.is_exact] or even
    even = [ordering for ordering in even if ordering.is_exact and not ordering.moves_rows] or even
    even = [ordering for ordering in even if ordering.is_monotone] or even
    for other in even[1:]:
        if (differing := np.flatnonzero(other.rows != even[0].rows)).size:
            return replace(other, faults=(Fault("ambiguous", other.rows[differing[0]]),))
    even = [ordering for ordering in even if not ordering.caveat] or even
    if len({ordering.days_per_row for ordering in even}) > 1:  # 1/1, 2/1, 3/1: days or months
        return replace(even[0], days_per_row=DAYS_IN["month"] if header_unit == "month" else None)
    return even[0]


def _badness(ordering: Ordering) -> tuple[int, int]:
    return sum(fault.kind == "unreadable" for fault in ordering.faults), len(ordering.faults)


def _are_most(found: Sequence[object]) -> bool:
    return sum(map(bool, found)) > 0.6 * len(found)


def _orderings(
    texts: Sequence[str], sample: list[Label | None], header_unit: str | None
) -> Iterator[Ordering]:
    def periods(labels: Sequence[Label | None], order: str) -> list[Period | None]:
        return [period_of(label, order, header_unit) if label else None for label in labels]

    orders = [order for order in FIELD_ORDERS if _are_most(periods(sample, order))]
    lack_years = all(one and (one.month or header_unit) and _lacks_year(one) for one in sample)
    labels = [split_label(text) for text in texts] if orders or lack_years else []
    for order in orders:
        yield _ordering(periods(labels, order), labels)
    if lack_years:
        yield from _without_years(labels)


def _ordering(periods: list[Period | None], labels: Sequence[Label | None]) -> Ordering:
    unit = mode(period.unit for period in periods if period)
    if odd := [k for k, period in enumerate(periods) if not period or period.unit != unit]:
        return Ordering(np.arange(len(periods)), tuple(Fault("unreadable", k) for k in odd))
    known, split = [p for p in periods if p], [label for label in labels if label]
    if unit == "part":
        unit = "month" if max(period.number for period in known) <= 13 else "week"
    if fiscal := order_fiscal(known, unit, all(label.is_fiscal and label.month for label in split)):
        return fiscal
    if unit == "day":
        return _of_days([period.number for period in known], [label.seconds for label in split])
    positions = _positions(known, unit, all(label.is_iso_week for label in split))
    rows = np.argsort(positions, kind="stable")
    steps = np.diff(positions[rows])
    step = smallest_step(steps)
    caveat = "" if step in _USUAL_STEPS.get(unit, (1,)) else f"each row stands for {step} {unit}s"
    if unit == "week" and step == 1 and (year := _year_without_week_53(known)):
        caveat = f"{year} has no week 53 here. If these are ISO weeks, that row is missing"
    faults = faults_in(rows, steps, steps != step)
    return Ordering(rows, faults, caveat, days_per_row=step * DAYS_IN[unit])


def _year_without_week_53(weeks: list[Period]) -> int | None:
    ended = sorted({week.year for week in weeks})[:-1]
    long = (year for year in ended if _iso_weeks(year) == 53)
    return next((year for year in long if Period(weeks[0].unit, year, 53) not in weeks), None)


def _iso_weeks(year: int) -> int:
    return date(year, 12, 28).isocalendar().week


def _positions(periods: list[Period], unit: str, is_iso: bool) -> np.ndarray:
    """Counted from the first year's start. A year may have a 53rd week, or a 13th fiscal month."""
    years = range(min(p.year for p in periods), max(p.year for p in periods) + 1)
    usual = {"week": 52, "month": 12, "quarter": 4, "year": 1}[unit]
    lengths = {y: _iso_weeks(y) if is_iso else usual for y in years}
    for period in periods:
        lengths[period.year] = max(lengths[period.year], period.number)
    starts = dict(zip(years, accumulate(lengths.values(), initial=0), strict=False))
    return np.array([starts[period.year] + period.number for period in periods])


def _of_days(days: list[int], seconds: list[int]) -> Ordering:
    times = np.array(days) * _DAY
    if len(set(days)) < len(days):  # otherwise the time of day is beside the point
        times += seconds
    rows = np.argsort(times, kind="stable")
    steps = np.diff(times[rows])
    forward = np.sort(steps[steps > 0])
    step = forward[(len(forward) - 1) // 2] if len(forward) else _DAY
    wrong = (steps > UNEVENNESS * step) | (steps < step / UNEVENNESS)
    if step == _DAY and wrong.any() and (working := _of_working_days(days, rows)):
        return working
    is_exact = bool((steps == step).all())
    if step > 20 * _DAY:
        dates = [date.fromordinal(days[k]) for k in rows]
        is_exact |= len({d.day for d in dates}) == 1 or all(map(_ends_month, dates))
        if (np.diff([12 * d.year + d.month for d in dates]) == 1).all():
            wrong[:] = False
    caveat = "each row stands for 2 months" if 55 * _DAY < step < 65 * _DAY else ""
    faults, length = faults_in(rows, steps, wrong), step / _DAY
    return Ordering(
        rows, faults, caveat, is_daily=step <= _DAY, is_exact=is_exact, days_per_row=length
    )


def _of_working_days(days: list[int], rows: Rows) -> Ordering | None:
    """None unless every weekend is left out. The rarer kinds of weekend need more evidence."""
    dates = np.array([date.fromordinal(days[k]) for k in rows], "datetime64[D]")
    for week in _WORKING_WEEKS if len(days) > 7 else _WORKING_WEEKS[:1]:
        if np.is_busday(dates, week).all():
            steps = np.busday_count(dates[:-1], dates[1:], week)
            caveat = "the dates skip weekends, so a period is a working day; give costs to match"
            faults = faults_in(rows, steps, steps != 1)
            return Ordering(rows, faults, caveat, is_daily=True, days_per_row=1)
    return None


def _ends_month(when: date) -> bool:
    return when.day == monthrange(when.year, when.month)[1]


def _lacks_year(label: Label) -> bool:
    count = 1 if label.month else 2
    return (
        not label.unit and len(label.numbers) == count and len("".join(label.numbers)) <= 2 * count
    )


def _without_years(labels: list[Label | None]) -> Iterator[Ordering]:
    """Days such as 6-Jan or 1/6, in the file's order or against it."""
    known = [label for label in labels if label and _lacks_year(label)]
    if len(known) < len(labels):
        return
    pairs = [(label.month or int(label.numbers[0]), int(label.numbers[-1])) for label in known]
    for month_days in [pairs] if known[0].month else [pairs, [(b, a) for a, b in pairs]]:
        for direction, first_year in product((1, -1), _YEARS_OF_EVERY_SHAPE):
            days = _days_in_turn(month_days[::direction], first_year)
            if days and _are_days_and_no_years(days):
                yield _of_days(days[::direction], [0] * len(days))


def _days_in_turn(month_days: list[tuple[int, int]], year: int) -> list[int] | None:
    days = []
    for k, (month, number) in enumerate(month_days):
        year += k > 0 and month < month_days[k - 1][0]
        if (period := day(year, month, number)) is None:
            return None
        days.append(period.number)
    return days


def _are_days_and_no_years(days: list[int]) -> bool:
    """Jan-25, Feb-25 are months of 2025, but 1-Jan, 1-Feb and 31-Jan, 28-Feb are days."""
    dates = [date.fromordinal(number) for number in days]
    are_bounds = all(d.day == 1 for d in dates) or all(map(_ends_month, dates))
    return len(days) > 1 and bool(0 < np.median(np.diff(days)) < (100 if are_bounds else 20))


def order_fiscal(periods: Sequence[Period], unit: str, is_declared: bool) -> Ordering | None:
    """The file's order or its reverse, if that is the order of a fiscal year. Otherwise None.

    Such a year does not begin in January, so sorting would scramble its months.
    `is_declared` says that the labels pair a month's name with a fiscal year, as Apr FY25 does.
    """
    years = np.array([period.year for period in periods])
    numbers = np.array([period.number for period in periods])
    if unit == "day":  # a date may stand for its month
        unit, numbers = "month", np.array([date.fromordinal(p.number).month for p in periods])
    if len(set(zip(years.tolist(), numbers.tolist(), strict=True))) < len(periods):
        return None
    failures = []
    for rows in (np.arange(len(periods)), np.arange(len(periods))[::-1]):
        ordering, year_steps = in_turn(numbers, rows, unit), np.diff(years[rows])
        skips = np.flatnonzero(~np.isin(year_steps, (0, 1)))
        faults = [*ordering.faults, *(Fault("gap", rows[k + 1], rows[k]) for k in skips)]
        starts_again_within_a_year = ((np.diff(numbers[rows]) < 0) & (year_steps == 0)).any()
        if not faults and (is_declared or starts_again_within_a_year):
            return replace(ordering, is_dated=True, caveat="" if is_declared else _GUESSED)
        failures.append(faults)
    if not is_declared:
        return None
    first_fault = min(failures, key=len)[0]
    return Ordering(np.arange(len(periods)), (first_fault._replace(kind="fiscal"),))

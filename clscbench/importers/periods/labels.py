"""One period's label, such as Jan-25, 31.01.2025 or 2025-W01.

`split_label` takes it apart. `period_of` gives the period that it stands for, once the order of its
day, month and year is assumed.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from clscbench.importers.periods.vocabulary import month_named, unit_named

_TIME = re.compile(
    r"(?:t|\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap])?(?:\.?m\.?)?"
    r"\s*(?:z|utc|gmt|[a-z]{1,3}t)?\s*(?:[+-]\d\d:?(?:\d\d)?)?(?=\s+\d{4}$|$)"
)
_RANGE = re.compile(r"(?<=\d{4}-\d\d-\d\d)/|(?<=.{6})\s+(?:-|–|to|bis)\s+(?=.{6})")
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|del|cy|ending|starting|beginning|commencing|[年月日]"
    r"|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
)
_TWO_YEARS = re.compile(r"(\d{4}|(?<=fy)\d\d|(?<=fy )\d\d)[/–-](?:\d\d)?(\d\d)(?![/-]?\d)")
_TWO_DAYS = re.compile(r"\d\d?[–-]\d\d? [^\W\d]+|[^\W\d]+ \d\d?[–-]\d\d?")
_WEEK_OF = re.compile(r"^w/?[ecb]\b\.?")

FIELD_ORDERS = ("dmy", "mdy", "ymd")
_MOST_IN_A_YEAR = {"week": 53, "month": 13, "quarter": 4, "part": 53}
_SPREADSHEET_DAY_0 = date(1899, 12, 30)


@dataclass(frozen=True)
class Label:
    numbers: tuple[str, ...]
    """Its runs of digits, without the time of day."""
    month: int | None = None
    """If it has a month's name."""
    unit: str | None = None
    """If it has a word such as "week", or the W of W01."""
    after_unit: int = 0
    """Which of `numbers` follows that word."""
    seconds: int = 0
    is_fiscal: bool = False
    is_iso_week: bool = False


@lru_cache(maxsize=1 << 12)
def split_label(text: str) -> Label | None:
    """None if it has a word that no date has. Of a range of dates, the first counts."""
    if len(text) > 80:
        return None
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(c for c in letters if not unicodedata.combining(c))
    text, seconds = _without_time(_RANGE.split(_WEEK_OF.sub("", text))[0])
    text = re.sub(r"^(\d+)[.,]0$", r"\1", text)  # a whole number that was saved as a float
    label = _with_two_years(text) or _from_tokens(text, seconds)
    is_range_of_days = label and label.month and not label.is_fiscal and _TWO_DAYS.fullmatch(text)
    return None if is_range_of_days else label  # 15-21 Feb is not 15 February 2021


def _with_two_years(text: str) -> Label | None:
    """Apr 2024/25 and 2024-25 Q1, as parts of the fiscal year 2024."""
    years = _TWO_YEARS.search(text)
    if years is None or (int(years[1]) + 1) % 100 != int(years[2]):
        return None
    label = _from_tokens(text[: years.end(1)] + text[years.end() :], 0)
    if label and (
        len(label.numbers) == 1 if label.month else label.unit and len(label.numbers) == 2
    ):
        return replace(label, is_fiscal=True)
    return None


def _from_tokens(text: str, seconds: int) -> Label | None:
    numbers: list[str] = []
    month, unit, after_unit, is_fiscal = None, None, 0, False
    for token in re.findall(r"[0-9]+|[^\W0-9_]+", text):
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif token == "fy":
            is_fiscal = True
        elif _FILLER.fullmatch(token):
            continue
        elif named := unit_named(token):
            unit, after_unit = named, len(numbers)
        elif month is not None or (month := month_named(token)) is None:
            return None
    is_iso_week = bool(re.fullmatch(r"\d{4}-?w\d\d", text))
    return Label(tuple(numbers), month, unit, after_unit, seconds, is_fiscal, is_iso_week)


def _without_time(text: str) -> tuple[str, int]:
    time = _TIME.search(text)
    if time is None:
        return text, 0
    hour, minute, second = (int(part or 0) for part in time.groups()[:3])
    if time[4]:
        hour = hour % 12 + (12 if time[4] == "p" else 0)
    return text[: time.start()] + text[time.end() :], 3600 * hour + 60 * minute + second


class Period(NamedTuple):
    unit: str
    """day, week, month, quarter, year, or part: a numbered share of a year, of unknown length."""
    year: int
    number: int
    """Within the year; for a day, its ordinal in the calendar."""


def period_of(label: Label, order: str, header_unit: str | None) -> Period | None:
    """None if the label names no period with a year.

    A label that could as well be an amount, such as 1.25, needs a `header_unit`.
    """
    numbers = label.numbers
    if label.month is not None:
        return _with_month_name(numbers, label.month, order)
    if len(numbers) == 3:
        return _day_from_three(numbers, order)
    if len(numbers) == 2:
        return _year_and_part(label, order, header_unit)
    if len(numbers) == 1 and label.is_fiscal:
        return _checked("year", _year(numbers[0]), 1)
    if len(numbers) == 1 and label.unit in (None, "year"):
        return _from_digits(numbers[0], order, header_unit)
    return None


def day(year: int | None, month: int, number: int) -> Period | None:
    try:
        return Period("day", year, date(year, month, number).toordinal()) if year else None
    except (ValueError, OverflowError):
        return None


def _with_month_name(numbers: tuple[str, ...], month: int, order: str) -> Period | None:
    if len(numbers) == 1:
        return _checked("month", _year(numbers[0]), month)
    if len(numbers) != 2:
        return None
    is_year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) != 4)
    year, number = numbers if is_year_first else reversed(numbers)
    return day(_year(year), month, int(number))


def _day_from_three(numbers: tuple[str, ...], order: str) -> Period | None:
    field = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return day(_year(field["y"]), int(field["m"]), int(field["d"]))


def _year_and_part(label: Label, order: str, header_unit: str | None) -> Period | None:
    first, second = label.numbers
    if 4 in (len(first), len(second)):
        is_year_first = len(first) == 4
    elif label.unit is not None:
        is_year_first = label.after_unit == 1 and len(first) == 2  # 25Q1, but 1Q25 and Q1-25
    elif header_unit is not None:
        is_year_first = order == "ymd"
    else:
        return None
    year, part = (first, second) if is_year_first else (second, first)
    unit = label.unit or header_unit
    return _checked(unit if unit in _MOST_IN_A_YEAR else "part", _year(year), int(part))


def _from_digits(digits: str, order: str, header_unit: str | None) -> Period | None:
    if len(digits) == 8:
        return day(_year(digits[:4]), int(digits[4:6]), int(digits[6:]))
    unit = header_unit if header_unit in _MOST_IN_A_YEAR else "part"
    if len(digits) == 6 and int(digits[:2]) <= 12:  # 032025
        return _checked(unit, _year(digits[2:]), int(digits[:2]))
    if len(digits) == 6 or (len(digits) == 5 and header_unit == "quarter"):
        return _checked(unit, _year(digits[:4]), int(digits[4:]))
    if len(digits) == 4 and header_unit == unit and order == "ymd":  # 2503
        return _checked(unit, _year(digits[:2]), int(digits[2:]))
    if len(digits) in (4, 5) and header_unit == "month" and order == "mdy":  # 0325 and 32025
        month, year = (digits[:2], digits[2:]) if len(digits) == 4 else (digits[0], digits[1:])
        return _checked(unit, _year(year), int(month))
    if len(digits) == 5 and 30_000 < int(digits) < 80_000:
        shown = _SPREADSHEET_DAY_0 + timedelta(int(digits))
        return day(shown.year, shown.month, shown.day)
    return _checked("year", _year(digits), 1) if len(digits) == 4 else None


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 69 else 1900)  # as POSIX has it
    return int(digits) if len(digits) == 4 and 1900 <= int(digits) < 2200 else None


def _checked(unit: str, year: int | None, number: int) -> Period | None:
    is_valid = 1 <= number <= _MOST_IN_A_YEAR.get(unit, 1)
    return Period(unit, year, number) if year and is_valid else None

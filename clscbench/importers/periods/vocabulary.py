"""The words for months and for lengths of time, in lower case and without accents."""

import re
from functools import cache, lru_cache

from clscbench.importers.tables.headers import words

_ENGLISH = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_LANGUAGES = ("de", "de_AT", "fr", "es", "pt", "it", "nl", "sv", "da", "nb", "pl", "tr", "ru", "id")
# From the finest unit up, so that "year_month" is a month. "part" is any other share of a year.
_UNITS = {
    "day": "days?|dates?|datetime|timestamp|datum|tag|jour|fecha|dia|giorno",
    "week": "weeks?|wk|w|kw|cw|woche|kalenderwoche|semaine|semana|settimana|yearweek|yyyyww",
    "month": "months?|mo|mth|m|monat|mois|mes|mese|maand|yearmonth|yyyymm",
    "quarter": "quarters?|qtr|q|quartal|trimestre|kwartaal",
    "part": "periods?|p|t|time|periode|periodo|zeitraum",
    "year": "years?|yr|fy|jahr|annee|ano|anno|jaar",
}
# Words of a header such as "sales per week" or "days in repair", whose column holds amounts.
_AMOUNT = re.compile(r"\b(per|by|each|in|this|last|days|weeks|months|years|lead|cost|sales|sold)\b")


@lru_cache(maxsize=1 << 10)
def unit_named(word: str) -> str | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, word)), None)


def header_unit(header: str) -> str | None:
    """The unit of time that a header speaks of. A single letter counts only if it stands alone."""
    if _AMOUNT.search(words(header)):
        return None
    spelled = words(header).split()
    named = {unit_named(word) for word in spelled if len(word) > 1 or spelled == ["t"]}
    return next((unit for unit in _UNITS if unit in named), None)


def month_named(word: str) -> int | None:
    """From a name, or from three or more of its first letters."""
    if len(word) < 3:
        return None
    for number, name in enumerate(_ENGLISH, 1):
        if name.startswith(word):
            return number
    return _foreign_months().get(word)


@cache
def _foreign_months() -> dict[str, int]:
    from babel.dates import get_month_names

    meanings = {"mrz": {3}}  # German Excel's abbreviation, which is not Unicode's
    for language in _LANGUAGES:
        for names in (
            get_month_names("wide", "format", language),
            get_month_names("wide", "stand-alone", language),
            get_month_names("abbreviated", "format", language),
        ):
            for number, name in names.items():
                for length in range(3, len(plain := words(name)) + 1):
                    meanings.setdefault(plain[:length], set()).add(number)
    return {word: min(numbers) for word, numbers in meanings.items() if len(numbers) == 1}

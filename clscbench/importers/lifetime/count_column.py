"""Which column of a table counts the returns. A date, a rate or a sum of money never does.

Such other kinds of column are known by their header or by their cells.
"""

import re
import unicodedata
from datetime import date
from functools import cache
from itertools import accumulate

from clscbench.errors import InputError
from clscbench.importers.periods.columns import candidates, in_column
from clscbench.importers.periods.dated import order_dated
from clscbench.importers.periods.ordering import DAYS_IN, UNEVENNESS
from clscbench.importers.periods.undated import counter_of
from clscbench.importers.periods.vocabulary import header_unit, unit_named
from clscbench.importers.tables.headers import Role, column_flag, words
from clscbench.importers.tables.numbers import readings
from clscbench.importers.tables.table import InputTable

RETURN_WORDS = "returns?|returned|retouren|retours?|devoluciones"
RETURNS = Role(
    "returns", ("^returns?$", RETURN_WORDS), unless="cumulative|cum|running|date|id|cost|reason"
)
_FAILURES = re.compile(r"((no|number) of |warranty )?(claims|failures|rmas?)( count)?")
_UNITS = re.compile(r"qty|quantity|units|count|pieces|pcs|menge|anzahl")
_GOES_WITH_A_COUNT = re.compile(
    rf"{RETURN_WORDS}|{_UNITS.pattern}|n|no|nr|num|number|nombre|of|de|total|actual|received"
    r"|items|parts|products?|warranty|customer|per|daily|weekly|monthly|quarterly|\d{4}"
)
_ADD_A_HEADER = "add a row above it that names the columns, with 'returns' over the counts"

RATE, RUNNING_TOTAL, SALES = "a rate", "a running total", "sales"
_KINDS = {
    RATE: "rates?|ratio|percent|percentage|pct|share|fraction|ppm|quote|taux|tasa"
    "|per (unit|sale|order|100|1 ?000|hundred|thousand|million)",
    RUNNING_TOTAL: "cumulative|cumulated|accumulated|cum|cumul|running|[yql]td|fytd|so far"
    "|(?<!month )(?<!week )to date|kumuliert|acumulad[ao]s?",
    "money": "values?|amounts?|costs?|price|revenue|refunds?|credits?|fees?|spend|dollars?|euros?"
    "|wert|betrag|montant|valeur|valor|importe|kr|zł|kc|rs|rp|lei|руб",
    "a weight": "weight|kgs?|lbs?|tons?|tonnes?|gewicht|poids",
    "a duration": "(hours|days|weeks|months|time) (to|until|since)|lead time|lag|delay|turnaround",
    "a code": "(returns?|reason) (codes?|ids?|reasons?|status|type)$",
    "periods": "returned (on|at)$",
}
_SALES = re.compile(r"\b(sold|sales|shipped|shipments|installed)\b")
_PER_PERIOD = re.compile(r"(?:\b(?:per|pro|par|por) |/ ?)([a-z]{2,})")
_ADVERBS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
# Currency codes that are also words or names. The first are money only as in "(TRY)" or "in TRY".
_WORDLIKE_CODES = frozenset(
    ("bam", "bob", "cop", "cup", "gel", "mad", "mop", "pen", "php", "ron", "rub", "sos", "try")
)
_NEVER_CODES = frozenset(("all", "amd", "top"))
_SAMPLE = 30  # rows by which a running total is recognised


def find_counts(table: InputTable, chosen: str | None) -> int:
    """The column that the user has `chosen`, or else the one for which there is evidence."""
    if chosen is not None:
        _warn_of_choice(table, column := table.column_called(chosen))
        return column
    ranked = [(rank, k) for rank, k in table.candidates(RETURNS) if not other_kind(table, k)]
    found = [k for rank, k in ranked if rank == ranked[0][0]] or _by_other_words(table)
    if len(found) != 1:
        raise _rivals(table, found) if found else _none_found(table)
    title = table.header[found[0]]
    read = f"{title!r} was read as the number of returns."
    if not ranked:
        table.warn(f"{read} If it is not, name the column with --column returns=HEADER.")
    elif not _is_plainly_a_count(title) and (others := _possible_counts(table, but=found[0])):
        flag = column_flag(RETURNS, others[0])
        table.warn(f"{read} If that is under {others[0]!r} instead, give {flag}.")
    return found[0]


def _warn_of_choice(table: InputTable, chosen: int) -> None:
    title = table.header[chosen]
    if kind := other_kind(table, chosen):
        table.warn(f"{title!r} looks like {kind}, but was read as the number of returns, as asked.")
    elif _lacks_header(table):
        table.warn(
            f"the row with {title!r} was read as the header. If it is a period, {_ADD_A_HEADER}."
        )


def _by_other_words(table: InputTable) -> list[int]:
    """Claims are returns. So are units in a table of returns; beside a rate they may be sales."""
    titles = [words(title) for title in table.header]
    kinds = [other_kind(table, k) for k in range(len(titles))]
    usable = [k for k, kind in enumerate(kinds) if not kind]
    if failures := [k for k in usable if _FAILURES.fullmatch(titles[k])]:
        return failures
    of_returns = {kinds[k] for k, title in enumerate(titles) if speaks_of_returns(title)}
    if of_returns and of_returns.isdisjoint((None, RATE, RUNNING_TOTAL)):
        return [k for k in usable if _UNITS.fullmatch(titles[k])]
    return []


def _is_plainly_a_count(title: str) -> bool:
    spelled = words(title)
    return bool(_FAILURES.fullmatch(spelled)) or all(
        _GOES_WITH_A_COUNT.fullmatch(word) or unit_named(word) for word in spelled.split()
    )


def _possible_counts(table: InputTable, but: int | None = None) -> list[str]:
    """The titles of the numeric columns that nothing rules out, the likeliest first."""
    titles = [
        title
        for k, title in enumerate(table.header)
        if title and k != but and not (header_unit(title) or other_kind(table, k))
        if any(map(readings, table.texts(k))) and not in_column(table, k, None)
    ]
    return sorted(titles, key=lambda title: not _is_plainly_a_count(title))


def _lacks_header(table: InputTable) -> bool:
    """Numbers may be titles beside a name for the periods, as in month, 2024, 2025."""
    names_periods = any(header_unit(t) and not re.search(r"\d", t) for t in table.header)
    return any(map(readings, table.header)) and not (
        names_periods or any(map(speaks_of_returns, table.header))
    )


def _rivals(table: InputTable, columns: list[int]) -> InputError:
    titles = [table.header[k] for k in columns]
    likeliest = max(titles, key=_is_plainly_a_count)
    flag = column_flag(RETURNS, likeliest)
    cure = f"Choose with {flag}" if titles.count(likeliest) == 1 else "Rename one"
    return table.refusal(
        f"{' and '.join(map(repr, titles))} could each be the returns column. {cure}."
    )


def _none_found(table: InputTable) -> InputError:
    start = f"{table.source}: no returns column among {table.listing()}."
    across = table.header[1:]
    if len(across) > 2 and (order_dated(across, None) or all(counter_of(t, None) for t in across)):
        return InputError(f"{start} The periods run across; give one row for each instead.")
    if _lacks_header(table):
        return InputError(f"{start} That row looks like a period, not a header: {_ADD_A_HEADER}.")
    kinds = {
        title: kind
        for k, title in enumerate(table.header)
        if (kind := other_kind(table, k)) and (kind in (RATE, SALES) or speaks_of_returns(title))
    }
    causes = [
        f"{title!r} looks like {kind}, not a count of returns." for title, kind in kinds.items()
    ]
    cure = _cure(_possible_counts(table), set(kinds.values()))
    return InputError(" ".join([start, *causes, cure]))


def _cure(possible: list[str], kinds: set[str]) -> str:
    add = "Add a column headed 'returns'"
    if not possible and RUNNING_TOTAL in kinds:
        return f"{add}, with each period's own: its total less the one before."
    if not possible:
        return f"{add}, with the number that came back in each period."
    title = possible[0] if len(possible) == 1 else "HEADER"
    if len(possible) > 1 or not (RATE in kinds or _UNITS.fullmatch(words(title))):
        return f"Name the number of returns, not of units sold, with {column_flag(RETURNS, title)}."
    return (
        f"{title!r} may be the units sold. If so, {add.lower()}. "
        f"Only if it counts the returns, give {column_flag(RETURNS, title)}."
    )


def speaks_of_returns(title: str) -> bool:
    return bool(re.search(rf"\b({RETURN_WORDS})\b", words(title)))


def other_kind(table: InputTable, column: int) -> str | None:
    """In words that follow "looks like", or None if the column may count the returns."""
    title, cells = table.header[column], " ".join(table.texts(column))
    if "%" in cells:
        return RATE
    for kind, pattern in _KINDS.items():
        if re.search(rf"\b({pattern})\b", words(title)):
            return kind
    if _names_a_currency(title) or _names_a_currency(re.sub(r"[\d .,]+", " ", cells)):
        return "money"
    if _holds_periods(table, column):
        return "periods"
    if not speaks_of_returns(title):
        return SALES if _SALES.search(words(title)) else None
    if _is_per_another_period(table, column):
        return RATE
    return RUNNING_TOTAL if _adds_up_another_column(table, column) else None


def _names_a_currency(text: str) -> bool:
    if any(unicodedata.category(character) == "Sc" for character in set(text)):
        return True
    set_apart = {code.lower() for code in re.findall(r"(?:[(\[]|\bin )([A-Z]{3})\b", text)}
    named = (set(words(text).split()) - _WORDLIKE_CODES | set_apart) - _NEVER_CODES
    return any(len(word) == 3 and word in _currency_codes() for word in named)


@cache
def _currency_codes() -> frozenset[str]:
    """Of this decade: older ones, such as ESP and BEL, now rather stand for countries."""
    from babel.core import get_global
    from babel.numbers import get_territory_currencies

    return frozenset(
        code.lower()
        for territory in get_global("territory_currencies")
        for code in get_territory_currencies(territory, date(2020, 1, 1), date.max)
    )


def _holds_periods(table: InputTable, column: int) -> bool:
    title = table.header[column]
    unit = header_unit(title)
    periods = in_column(table, column, unit)
    if periods is None:
        return False
    if unit is None:  # counts may pass for years, but hardly for dates
        return len(periods.labels[0]) > 4 and periods.ordering.is_dated
    # "Return month" names a period, while "returns (month)" may count them.
    is_even = len(periods.labels) > 2 and not periods.ordering.faults
    is_dates = periods.ordering.is_dated and len(periods.labels[0]) > 5
    return is_even or is_dates or "return" in words(title).split()


def _is_per_another_period(table: InputTable, column: int) -> bool:
    """Returns per day are a count in daily rows, but a rate in monthly ones."""
    title = table.header[column]
    per = _PER_PERIOD.search(title.casefold()) or _PER_PERIOD.search(words(title))
    adverbs = (_ADVERBS[word] for word in words(title).split() if word in _ADVERBS)
    stated = DAYS_IN.get((unit_named(per[1]) if per else next(adverbs, None)) or "")
    if stated is None:
        return False
    even = (found.ordering for found in candidates(table, column) if not found.ordering.faults)
    actual = next((ordering.days_per_row for ordering in even), None)
    return actual is not None and not 1 / UNEVENNESS < actual / stated < UNEVENNESS


def _adds_up_another_column(table: InputTable, column: int) -> bool:
    def first_numbers(k: int) -> list[float]:
        return [min(readings(text).values(), default=0) for text in table.texts(k)[:_SAMPLE]]

    totals = first_numbers(column)
    if len(set(totals)) < 4 or totals != sorted(totals):
        return False
    others = (k for k in range(len(table.header)) if k != column)
    return any(list(accumulate(first_numbers(k))) == totals for k in others)

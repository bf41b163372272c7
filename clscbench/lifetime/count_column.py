"""Which column of a table counts the returns. A date, a rate or a sum of money never does."""

import re
import shlex
import unicodedata

from clscbench.errors import InputError
from clscbench.lifetime.periods.columns import header_unit, in_column
from clscbench.lifetime.periods.dated import order_dated
from clscbench.lifetime.periods.undated import counter_of
from clscbench.tables.headers import Role, words
from clscbench.tables.numbers import readings
from clscbench.tables.table import Table

_RETURN_WORDS = "returns?|returned|retouren|retours?|devoluciones"
RETURNS = Role(
    "returns", ("^returns?$", _RETURN_WORDS), unless="cumulative|cum|running|date|id|cost|reason"
)
_RATE = re.compile(
    r"\b(rates?|ratio|percent|percentage|pct|share|fraction|ppm|quote|taux|tasa"
    r"|per (unit|sale|order|100|1 ?000|hundred|thousand|million))\b"
)
_MOMENT = re.compile(r"\breturned (on|at)$")
_MONEY = re.compile(
    r"\b(values?|amounts?|costs?|price|revenue|refunds?|credits?|fees?|spend|dollars?|euros?"
    r"|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|wert|betrag|montant|valeur|valor|importe)\b"
)
_FAILURES = re.compile(r"((no|number) of |warranty )?(claims|failures|rmas?)( count)?")
_UNITS = re.compile(r"qty|quantity|units|count|pieces|pcs|menge|anzahl")


def find_counts(table: Table, chosen: int | None) -> int:
    """The column that the user has `chosen`, or else the one for which there is evidence."""
    if chosen is not None:
        if kind := _other_kind(table, chosen):
            table.warnings.append(
                f"{table.source}: {table.header[chosen]!r} looks like {kind}, but was read as the "
                "number of returns, as asked."
            )
        return chosen
    ranked = [(rank, k) for rank, k in table.candidates(RETURNS) if not _other_kind(table, k)]
    found = [k for rank, k in ranked if rank == ranked[0][0]] or _by_other_words(table)
    if len(found) != 1:
        raise _rivals(table, found) if found else _none_found(table)
    if not ranked:
        table.warnings.append(
            f"{table.source}: {table.header[found[0]]!r} was read as the number of returns. "
            "If it is not, name the column with --column returns=HEADER."
        )
    return found[0]


def _other_kind(table: Table, column: int) -> str | None:
    title, cells = table.header[column], "".join(table.texts(column))
    if "%" in cells or _RATE.search(words(title)):
        return "a rate"
    has_sign = any(unicodedata.category(character) == "Sc" for character in {*title, *cells})
    if has_sign or _MONEY.search(words(title)) or _MONEY.search(words(re.sub(r"\d", " ", cells))):
        return "money"
    if _MOMENT.search(words(title)):
        return "periods"
    unit = header_unit(title)
    periods = in_column(table, column, unit)
    if periods is None:
        return None
    if unit is None:  # counts may pass for years, but hardly for dates
        return "periods" if len(periods.labels[0]) > 4 and periods.ordering.is_dated else None
    # "Return month" names a period, while "returns (month)" may count them.
    is_even = len(periods.labels) > 2 and not periods.ordering.faults
    is_dates = periods.ordering.is_dated and len(periods.labels[0]) > 5
    return "periods" if is_even or is_dates or "return" in words(title).split() else None


def _by_other_words(table: Table) -> list[int]:
    """Claims are returns. So are units in a table of returns; beside a rate they may be sales."""
    titles = [words(title) for title in table.header]
    usable = [k for k in range(len(titles)) if not _other_kind(table, k)]
    if failures := [k for k in usable if _FAILURES.fullmatch(titles[k])]:
        return failures
    about_returns = [k for k, t in enumerate(titles) if re.search(rf"\b({_RETURN_WORDS})\b", t)]
    if about_returns and all(_other_kind(table, k) in ("periods", "money") for k in about_returns):
        return [k for k in usable if _UNITS.fullmatch(titles[k])]
    return []


def _flag(title: str) -> str:
    return f"--column {shlex.quote(f'returns={title}')}"


def _rivals(table: Table, columns: list[int]) -> InputError:
    titles = [table.header[k] for k in columns]
    cure = f"Choose with {_flag(titles[0])}" if titles.count(titles[0]) == 1 else "Rename one"
    return InputError(
        f"{table.source}: {' and '.join(map(repr, titles))} could each be the returns column. "
        f"{cure}."
    )


def _none_found(table: Table) -> InputError:
    start = f"{table.source}: no returns column among {table.listing()}."
    across = table.header[1:]
    if len(across) > 2 and (order_dated(across, None) or all(counter_of(t, None) for t in across)):
        return InputError(f"{start} The periods run across; give one row for each instead.")
    kinds = {k: _other_kind(table, k) for k in range(len(table.header))}
    passed_over = [
        f" {table.header[k]!r} looks like {kinds[k]}, not a count."
        for _, k in table.candidates(RETURNS)
    ]
    numeric = [
        title
        for k, title in enumerate(table.header)
        if title and not (kinds[k] or header_unit(title)) and any(map(readings, table.texts(k)))
    ]
    if not numeric and not passed_over:
        return InputError(f"{start} Add one, headed 'returns'.")
    flag = _flag(numeric[0] if len(numeric) == 1 else "HEADER")
    return InputError(f"{start}{''.join(passed_over)} Name the number of returns with {flag}.")

"""Amounts whose header or size casts doubt on their unit."""

import re
import unicodedata

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.importers.networks import roles
from clscbench.importers.tables.headers import Role, column_flag, says_percent, words
from clscbench.importers.tables.table import InputTable

_MONEY = "(usd|eur|gbp|chf|sek|nok|dkk)"
_MULTIPLES = {
    10**9: f"billions?|bn|mrd|b{_MONEY}",
    10**7: "crores?",
    10**6: rf"millions?|millionen|mio|mill?|mln|mn|mm|m{_MONEY}|m(?! \d)|000 000s?|1000000|10 6",
    10**5: "lakhs?",
    10**3: f"thousands?|tausend|tsd|k|[kt]{_MONEY}|1?000s?|10 3",
}
_IN_A_TITLE = {10**6: "millions", 10**3: "thousands|1?000s"}
_PER_MANY = {100: "per (100|hundred)", 1000: "per (1 ?000|thousand|mille)|permille", 10**6: "ppm"}
_SHARE = re.compile(r"\b(percent|pct|share|ratio|fraction)\b")
_PER_YEAR = {
    1: "years?|yearly|yr|annual|annum",
    4: "quarter|quarterly",
    12: "month|monthly",
    52: "week|weekly",
    365: "day|daily",
}


def read_amounts(
    table: InputTable, column: int, role: Role, scale: float | None
) -> tuple[Floats, str]:
    """A column's values, times any `scale`, and what to tell the user that they were read as."""
    if role is roles.RETURN_RATE:
        return _read_rates(table, column, scale)
    values, title = table.numbers(column), table.header[column]
    marks = set("".join(table.texts(column)))
    if len(signs := sorted(c for c in marks if unicodedata.category(c) == "Sc")) > 1:
        table.warn(f"{title!r} mixes {' and '.join(signs)}, read as one currency.")
    if scale is not None:
        return values * scale, f"{role.name} × {scale:.15g}"
    start = f"{table.source}: {title!r} is used as it stands, though"
    confirm = f"If it is right as it is, add --{role.name}-scale 1."
    in_header = _stated(_MULTIPLES, title)
    if multiple := in_header or _stated(_IN_A_TITLE, table.title):
        table.warnings.append(
            f"{start} {'its header' if in_header else 'the title above it'} suggests units of "
            f"{multiple:,}. To multiply it, add --{role.name}-scale {multiple}. {confirm}"
        )
    elif "%" in marks or _SHARE.search(words(title)):
        table.warnings.append(
            f"{start} it seems to hold shares, and the {role.name} is an amount. Give the amounts, "
            f"in this column or in one that you name with {column_flag(role, 'HEADER')}. {confirm}"
        )
    return values, role.name


def warn_of_periods(table: InputTable, role: Role, title: str, demand_title: str) -> None:
    """A monthly rent or a daily capacity does not go with a year's demand."""
    stated, demanded = (_stated(_PER_YEAR, header) for header in (title, demand_title))
    if stated and demanded and stated != demanded:
        factor = stated / demanded * (_stated(_MULTIPLES, title) or 1)
        amount = "cost" if role is roles.FIXED_COST else "capacity"
        table.warn(
            f"{title!r} and {demand_title!r} cover different periods. To put the {amount} in the "
            f"demand's period, add --{role.name}-scale {factor:.12g}."
        )


def warn_of_capacity_unit(table: InputTable, role: Role, title: str, demand_title: str) -> None:
    warn_of_periods(table, role, title, demand_title)
    has_period = _stated(_PER_YEAR, title) or _stated(_PER_YEAR, demand_title)
    units = [re.search(r"[(\[]([^\d()\[\]]+)[)\]]", header) for header in (title, demand_title)]
    named = {words(unit[1]).removesuffix("s") for unit in units if unit}
    if len(named) > 1 and not (has_period or _stated(_MULTIPLES, title)):
        table.warn(
            f"{title!r} and {demand_title!r} seem to be in different units, and were compared as "
            f"they stand. To convert the capacity, add --{role.name}-scale FACTOR."
        )


def _read_rates(table: InputTable, column: int, scale: float | None) -> tuple[Floats, str]:
    values, title = table.numbers(column), table.header[column]
    bare = np.array(["%" not in text for text in table.texts(column)])
    if scale is not None:
        # Dividing by 100 gives the very number that "12%" does; multiplying by 0.01 may not.
        return np.where(bare, values / (1 / scale), values), f"return-rate × {scale:.15g}"
    if bare.all() and says_percent(title):
        if 0 < values.max() < 1:
            table.warn(
                f"{title!r} was read in percent, so no rate is above {values.max():g}%. If its "
                "numbers are fractions, add --return-rate-scale 1."
            )
        return values / 100, "return-rate in percent"
    if many := _stated(_PER_MANY, title):
        table.warn(
            f"{title!r} was read as returns per unit delivered, though its header says per "
            f"{many:,}. To divide it, add --return-rate-scale {1 / many:g}."
        )
    elif (highest := values[bare].max(initial=0)) > (0 if says_percent(title) else 1):
        table.warn(
            f"{title!r} was read as returns per unit delivered, so {highest:g} is "
            f"{100 * highest:,g}%. If it is in percent, add --return-rate-scale 0.01. If it is "
            "right as it is, add --return-rate-scale 1."
        )
    return values, "return-rate"


def _stated(spellings: dict[int, str], title: str) -> int | None:
    spelled = words(title)
    return next((n for n, text in spellings.items() if re.search(rf"\b({text})\b", spelled)), None)

"""The columns and rows of a matrix that stand for no place."""

import csv
import re
from collections.abc import Collection, Iterable

from clscbench.errors import InputError
from clscbench.importers.networks.options import csv_line
from clscbench.importers.tables.headers import quoted, words
from clscbench.importers.tables.table import InputTable, listed

_NEVER_A_NAME = re.compile(
    r"\b(demands?|demanda|nachfrage|bedarf|population|latitude|longitude|capacity|kapazitat"
    r"|fixed costs?|fixkosten|return rate|^unnamed \d+)\b"
)
# "Sales Office" and "Max Depot" are sites, so these count only among the fillers below.
_DATA_WORDS = re.compile(
    "volume|quantity|qty|sales|orders|weight|units|pop|inhabitants|pallets|supply|revenue|returns"
    "|rent|fixed|opening|setup|savings?|lat|lon|lng|long|id|code|index|no|nr|number|zip|postcode"
    "|rank|min|minimum|max|maximum|mean|average|avg|median|sum|summe|gesamt|totals?|count|std"
    "|nearest|closest|shortest|cheapest|best|farthest|longest"
)
_FILLERS = re.compile(
    r"distances?|dist|costs?|time|km|mi|miles|m|minutes|hours|t|kg|tons|tonnes|usd|eur|per|of|to|in"
    r"|annual|yearly|monthly|weekly|daily|year|month|week|day|grand|row|column|customer|\d+"
)
_SITE_WORDS = re.compile("site|hub|depot|warehouse|facility|plant|dc|store")


def is_extra(label: str) -> bool:
    """Whether a label, such as "Annual demand" or "Min distance", speaks of data."""
    spelled = words(label)
    if _NEVER_A_NAME.search(spelled):
        return not re.search(r"\bdemand (point|node|zone)", spelled)
    telling = [word for word in spelled.split() if not _FILLERS.fullmatch(word)]
    if telling[:1] in (["nearest"], ["closest"]):
        telling = [word for word in telling if not _SITE_WORDS.fullmatch(word)]
    numbered = re.fullmatch(r"(id|no|nr|number|zip|code|supply) \d+", spelled)
    return bool(telling) and not numbered and all(map(_DATA_WORDS.fullmatch, telling))


def ignored(text: str | None, table: InputTable, labels: Iterable[str]) -> set[str]:
    """The case-folded labels that --matrix-ignore lists, each of which must be in `labels`."""
    if not text:
        return set()
    known = {label.casefold(): label for label in labels if label}
    if text.strip().casefold() in known:
        return {text.strip().casefold()}
    cells = (c for row in csv.reader(text.splitlines(), skipinitialspace=True) for c in row)
    wanted = [cell.strip() for cell in cells if cell.strip()]
    for label in wanted:
        if label.casefold() not in known:
            raise InputError(
                f"--matrix-ignore: {table.source} has no {label!r} among "
                f"{listed(list(known.values()))}"
            )
    return {label.casefold() for label in wanted}


def ignore_flag(labels: Iterable[str], already: str | None) -> str:
    """The flag that leaves out `labels` too, ready to paste into a shell."""
    return "--matrix-ignore " + quoted(",".join(filter(None, (already, csv_line(labels)))))


def drop_rows(table: InputTable, column: int, labels: Collection[str]) -> None:
    """Remove the rows whose case-folded text in `column` is one of `labels`."""
    if labels:
        table.drop([k for k, text in enumerate(table.texts(column)) if text.casefold() in labels])

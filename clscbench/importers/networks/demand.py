"""The customers' demand: one number, a column, or another table joined by name and summed."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from clscbench.core.arrays import Floats
from clscbench.importers.networks import roles
from clscbench.importers.networks.options import TableOptions
from clscbench.importers.networks.places import Places
from clscbench.importers.networks.sheets import Merit, Sheet, best_sheet, plays, sheets_of
from clscbench.importers.networks.units import read_amounts
from clscbench.importers.tables.headers import Role, column_flag, quoted, words
from clscbench.importers.tables.reading import read_table
from clscbench.importers.tables.sources import Source
from clscbench.importers.tables.table import Cell, InputTable

_OTHERWISE = ", give every customer the same with --demand 1, or join --demand-table FILE"
_SUBTOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt)|all( products)?")
_ALTERNATIVES = Role("alternatives", ("year|period|scenario|version|unit|uom",))


class Demand(NamedTuple):
    values: Floats
    title: str = ""
    notes: tuple[str, ...] = ()
    table: InputTable | None = None
    """The table that was joined, if one was."""


def read_demand(customers: Places, options: TableOptions) -> Demand:
    """A workbook whose customers have no demand is searched for the one sheet that has."""
    if options.demand is not None:
        note = f"Every customer has a demand of {options.demand:g}."
        return Demand(np.full(len(customers), float(options.demand)), notes=(note,))
    if options.demand_table is not None:
        return _joined(customers, options.demand_table, options.demand_sheet, options)
    if options.demand_sheet is not None:
        workbook = customers.workbook("--demand-sheet", "--demand-table")
        return _joined(customers, workbook, options.demand_sheet, options)
    if customers.path and customers.find(roles.DEMAND) is None:
        sheets = [sheet for sheet in customers.other_sheets if _merit(sheet, options)[0]]
        if sheet := best_sheet(sheets, lambda _: (), "--demand-sheet"):
            customers.table.warnings.append(
                f"{customers.table.source} has no demand column, so the demand was taken from "
                f"sheet {sheet!r}. If that is right, add --demand-sheet {quoted(sheet)}."
            )
            return _joined(customers, customers.path, sheet, options)
    values = customers.required(roles.DEMAND, _OTHERWISE)
    return Demand(values, customers.title(roles.DEMAND))


def _merit(sheet: Sheet, options: TableOptions, taken: str | None = None) -> Merit:
    titles = sheet.titles(lambda title: _recognise(title, options))
    has_demand = len(titles) > 1 and any(plays(t, [roles.DEMAND], options) for t in titles)
    return has_demand, sheet.name.casefold() != (taken or "").casefold()


def _recognise(title: str, options: TableOptions) -> bool:
    is_title = not any(character.isdigit() for character in title)  # "Customer 7" is a name
    wanted = [roles.DEMAND, roles.DEMAND_NAME] if is_title else [roles.DEMAND]
    return plays(title, wanted, options)


def _read(source: Source, sheet: str | None, options: TableOptions) -> InputTable:
    dialect = options.dialect(sheet)
    table = read_table(source, lambda title: _recognise(title, options), dialect)
    if len(table.header) > 1:
        return table
    # A title such as "Orders of 2025" can pass for the header of a single column.
    lines = {*table.header, *table.texts(0)}
    return read_table(source, lambda text: text not in lines and _recognise(text, options), dialect)


def _joined(customers: Places, source: Source, sheet: str | None, options: TableOptions) -> Demand:
    if sheet is None:
        taken = customers.sheet_in(source)
        sheet = best_sheet(sheets_of(source), lambda s: _merit(s, options, taken), "--demand-sheet")
    table = _read(source, sheet, options)
    column = table.require(roles.DEMAND, options.columns.get(roles.DEMAND.name))
    amounts, read_as = read_amounts(table, column, roles.DEMAND, options.demand_scale)
    key, own_key = _keys(table, column, customers, options)
    owners = _owners(table, customers.table, key, own_key)
    counts = np.bincount(owners, minlength=len(customers))
    if (absent := np.flatnonzero(counts == 0)).size:
        table.warnings.append(
            f"{table.source} has no row for {absent.size:,} of {len(customers):,} customers, such "
            f"as {customers.table.texts(own_key)[absent[0]]!r}. Their demand is 0."
        )
    if counts.max() > 1:
        _check_summing(table, [k for k in range(len(table.header)) if k not in (key, column)])
    customers.read_as.setdefault(own_key, "the key to the demand")
    meanings = {key: f"the customer's {customers.table.header[own_key]!r}", column: read_as}
    summed = f"Its {len(owners):,} rows were summed for {np.count_nonzero(counts):,} customers."
    totals = np.bincount(owners, amounts, len(customers)).astype(np.float64)
    return Demand(totals, table.header[column], (table.summary(meanings), summed), table)


def _keys(
    table: InputTable, demand: int, customers: Places, options: TableOptions
) -> tuple[int, int]:
    """The column that names the customer in the demand table, and the same in their own."""
    header = options.columns.get(roles.DEMAND_NAME.name)
    chosen = table.columns_named(header) if header else []
    own_names = {k: _folded(customers.table, k) for k in customers.name_columns()}
    merits = {}
    for key in chosen or [k for k in range(len(table.header)) if k != demand]:
        names, title = _folded(table, key), table.header[key]
        for own_key, known in own_names.items():
            same_title = words(title) == words(customers.table.header[own_key])
            # Any column of small numbers matches numbered customers, so it needs a title too.
            credible = chosen or same_title or roles.DEMAND_NAME.fits(title)
            if names & known and (credible or table.holds_words(key)):
                says_customer = roles.CUSTOMER_SHEET.fits(title)
                merits[key, own_key] = says_customer, len(names & known), names <= known
    if not merits:
        raise table.refusal(
            f"none of {table.listing()} holds the names of the customers in "
            f"{customers.table.source}. Name the two columns with --column demand-name=HEADER "
            "--column name=HEADER."
        )
    best, *rivals = (pair for pair, merit in merits.items() if merit == max(merits.values()))
    for key, own_key in rivals:
        if _owners(table, customers.table, key, own_key) != _owners(table, customers.table, *best):
            raise table.refusal(
                f"{table.header[best[0]]!r} and {table.header[key]!r} match the customers in "
                "different ways. Choose with "
                f"{column_flag(roles.DEMAND_NAME, table.header[best[0]])} "
                f"{column_flag(roles.NAME, customers.table.header[best[1]])}."
            )
    return best


def _folded(table: InputTable, column: int) -> set[str]:
    return {text.casefold() for text in table.texts(column)} - {""}


def _owners(table: InputTable, customers: InputTable, key: int, own_key: int) -> list[int]:
    """For each row of demand, the position of its customer."""
    names = [name.casefold() for name in customers.texts(own_key)]
    counts, positions = Counter(filter(None, names)), {name: k for k, name in enumerate(names)}
    owners = []
    for row, name in enumerate(table.texts(key)):
        if (count := counts[name.casefold()]) != 1:
            cause = f"names {count} customers" if count else "is not the name of a customer"
            cause = f"{name!r} {cause} in {customers.source}" if name else "the name is empty"
            padded = [known for known in names if known.lstrip("0") == name.lstrip("0") != ""]
            if padded and not count:
                cause += f", which has {padded[0]!r}. Write the two with the same leading zeros"
            raise table.error(row, key, cause)
        owners.append(positions[name.casefold()])
    return owners


def _check_summing(table: InputTable, columns: list[int]) -> None:
    """Subtotals would count twice, and years or scenarios may not be meant to add up."""
    first_rows: dict[tuple[Cell, ...], int] = {}
    for row, cells in enumerate(zip(*table.columns, strict=True) if columns else ()):
        if (first := first_rows.setdefault(cells, row)) != row:
            table.warn(
                f"{table.place(row)} repeats {table.place(first)}, and both were summed. If it was "
                "copied by mistake, remove it."
            )
            break
    for column in columns:
        texts = table.texts(column)
        if len(kinds := set(texts)) == 1:
            continue
        if totals := {text for text in kinds if _SUBTOTAL.fullmatch(words(text))}:
            row = next(k for k, text in enumerate(texts) if text in totals)
            cause = f"{texts[row]!r} marks a subtotal, which would count twice. Remove such rows."
            raise table.error(row, column, cause)
        if _ALTERNATIVES.fits(table.header[column]):
            table.warn(
                f"the demand was summed over all {len(kinds):,} values of "
                f"{table.header[column]!r}. If only one is meant, keep only its rows."
            )
